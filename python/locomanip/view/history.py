"""What a plan records of its contacts and of its search, in the form in which it is drawn."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import groupby
from typing import TYPE_CHECKING, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from locomanip.plans.file import Plan


class Schedule(Protocol):
    """What a plan and the story of a task share."""

    @property
    def time(self) -> NDArray[np.float64]: ...
    @property
    def duration(self) -> float: ...
    @property
    def contacts(self) -> NDArray[np.int32]: ...
    @property
    def limb_names(self) -> list[str]: ...
    @property
    def contact_names(self) -> list[str]: ...


class Stretch(NamedTuple):
    limb: int
    contact: int  # -1 for the ground, or an object contact from 1
    start: float
    end: float


def interval_at(times: NDArray[np.float64], time: float) -> int:
    """The interval that holds `time`; the first or last one outside the motion."""
    return max(0, min(int(np.searchsorted(times, time, side="right")) - 1, len(times) - 2))


def contact_stretches(plan: Schedule) -> Iterator[Stretch]:
    """Each span in which a limb stays on the ground or on one object contact."""
    for limb, contacts in enumerate(plan.contacts.T.tolist()):
        last = 0
        for contact, intervals in groupby(contacts):
            first, last = last, last + len(list(intervals))
            if contact != 0:
                yield Stretch(limb, contact, float(plan.time[first]), float(plan.time[last]))


def tree_edges(plan: Plan) -> NDArray[np.float64]:
    """N x 2 x 2: the base's x and y at the parent and the child of each edge of the search tree."""
    nodes = _table(plan, "tree", columns=4)
    parents = nodes[:, 0]
    has_parent = (parents >= 0) & (parents < len(nodes))
    return np.stack([nodes[parents[has_parent].astype(int), 1:3], nodes[has_parent, 1:3]], axis=1)


def cost_history(plan: Plan) -> NDArray[np.float64]:
    """N x 2: the search time and the cost of each plan that the search found."""
    return _table(plan, "history", columns=2)


def _table(plan: Plan, key: str, columns: int) -> NDArray[np.float64]:
    """A plan file's `info` is free-form, so an entry that is missing or malformed counts as empty."""
    try:
        table = np.array(plan.info.get(key), dtype=float, ndmin=2)
    except (ValueError, TypeError, OverflowError):
        table = np.zeros(0)
    if table.shape[1:] != (columns,) or not np.isfinite(table).all():
        return np.zeros((0, columns))
    return table
