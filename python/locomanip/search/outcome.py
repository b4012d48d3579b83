"""What a search tells its caller, apart from a plan."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from locomanip import _core
from locomanip.search.node import Action, Node


@dataclass(frozen=True)
class Progress:
    elapsed: float  # s
    stage: str  # "searching" or "refining"
    extensions: int
    nodes: int
    distance: (
        float  # of the closest node from the goal: the base's metres plus the object's radians or metres
    )
    best_cost: float | None


class Setback(NamedTuple):
    """A segment that failed, kept for the diagnosis."""

    node: Node
    action: Action
    segment: _core.Segment


class NoPlanFound(Exception):
    """The message says how close the search came and what stopped it; `info` has its statistics."""

    def __init__(self, message: str, info: Mapping[str, Any] | None = None) -> None:
        super().__init__(message)
        self.info = dict(info or {})
