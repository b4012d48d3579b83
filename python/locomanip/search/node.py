"""Nodes of the search tree and the actions between them."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from locomanip import _core

Point = tuple[float, ...]  # in the reference space
GROUND, OPEN = -1, 0
ContactState = tuple[int, ...]  # per limb: GROUND, OPEN or an object contact from 1


class Action(NamedTuple):
    """A limb makes a contact, or breaks its own if `contact` is OPEN."""

    limb: int
    contact: int


KEEP = Action(-1, OPEN)
_AT_REST = 0.05  # rad/s or m/s


class Estimate(NamedTuple):
    """What the heuristic makes of a state."""

    segments: float  # to the goal
    aim: Point  # the mean of goal-directed samples from here
    needs_object: bool = True  # false where the robot can simply walk to the goal
    directions: Point | None = (
        None  # in which the object's joints should move, where that depends on the state
    )
    presses_key: bool = False  # a latch must be freed before anything else can move


@dataclass(eq=False, slots=True)
class Node:
    state: NDArray[np.float64]
    point: Point
    contacts: ContactState
    parent: Node | None = None
    action: Action = KEEP
    segment: _core.Segment | None = None
    cost: float = 0.0  # from the root
    switching_cost: float = 0.0  # the part of that which paid for switches of contact
    segments_left: float = 0.0  # the heuristic's estimate
    aim: Point = ()  # the mean of its goal-directed samples
    needs_object: bool = True
    directions: Point | None = None
    presses_key: bool = False
    cell: tuple[int, ...] = ()
    failures: int = 0  # of extensions that keep its contacts
    has_idle_arm: bool = False  # one that may touch the object
    can_walk: bool = True
    tried_switches: int = 0
    index: int = 0
    retired: bool = False  # no longer extended, though its descendants may be
    condemned: bool = False  # nor are they
    untried_switches: list[Action] = field(default_factory=list)

    @property
    def holds_object(self) -> bool:
        return max(self.contacts) > OPEN

    @property
    def object_moves(self) -> bool:
        velocities = self.state[3 - len(self.point) :]
        return bool(max(map(abs, velocities)) > _AT_REST)

    def path(self) -> list[Node]:
        """From the root's child to this node."""
        nodes = []
        node = self
        while node.parent is not None:
            nodes.append(node)
            node = node.parent
        return nodes[::-1]

    def segments(self) -> list[_core.Segment]:
        return [node.segment for node in self.path() if node.segment is not None]
