"""Whether the floor has a way that is as wide as the robot."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from locomanip import _core
from locomanip.search.causes.evidence import Array, Evidence, quoted
from locomanip.search.causes.reach import helpful_contacts

_FINEST_CELL = 0.03  # m
_MOST_CELLS_ACROSS = 300
_BORDER = 3.5  # m around the start and the goal. What lies beyond counts as free.
_ROUTE_BORDER = 1.5  # m beyond the sampling bounds, as in the route estimator
_SLIT = 0.1  # m: anything narrower is no doorway
_OPPOSED = -0.5  # cosine between the sides of a gap
_BISECTIONS = 8
_LEAN = 0.15  # m that the trunk adds to a limb's reach


class Barrier(NamedTuple):
    """The widest gap on any way, and its two sides. Without a gap, the one thing that is in the way."""

    width: float
    parts: tuple[_core.Part, ...]


def walled_off(evidence: Evidence, nearby: bool = False) -> str | None:
    """What is fixed leaves no way to the base's goal, or to where the object could be touched."""
    state, goal = evidence.root.state, evidence.scene["goal"]
    if goal["base"]:
        targets, what = [(np.array(goal["base"]), goal["base_tolerance"])], "the base's goal"
    elif (contacts := helpful_contacts(evidence, state)) and evidence.must_move_object:
        roots = evidence.probe.landmarks(state)[1]
        spans = zip(roots, evidence.probe.limb_lengths, strict=True)
        reach = _LEAN + max(math.dist(root[:2], evidence.root.point[:2]) + length for root, length in spans)
        places = [evidence.contacts[number - 1] for number in contacts]
        targets = [
            (evidence.probe.contact(state, number)[0][:2], reach + math.hypot(*place["half_size"]))
            for number, place in zip(contacts, places, strict=True)
        ]
        what = quoted((place["name"] for place in places), "or")
    else:
        return None
    barrier = find_barrier(evidence, state, targets, with_object=False, nearby=nearby)
    if barrier is None:
        return None
    if len(barrier.parts) == 1:
        return f"{evidence.name(barrier.parts[0])} is in the robot's way to {what}"
    return f"the way to {what} is too narrow: {describe_gap(evidence, barrier)}"


def describe_gap(evidence: Evidence, barrier: Barrier) -> str:
    first, second = map(evidence.name, barrier.parts)
    width = evidence.probe.robot_width()
    return f"{barrier.width:.2f} m between {first} and {second}, for a robot {width:.2f} m wide"


def find_barrier(
    evidence: Evidence, state: Array, targets: list[tuple[Array, float]], with_object: bool, nearby: bool
) -> Barrier | None:
    """None if a disc as wide as the robot gets from the start to one of the circles in `targets`.

    With `nearby`, it may not go further afield than the search's routes do.
    """
    floor = _Floor(evidence, state, targets, with_object)
    if nearby:
        sampling, visited = evidence.scene["sampling"], [node.point[:2] for node in evidence.nodes]
        floor.fence_in(np.array([sampling["lower"][:2], sampling["upper"][:2], targets[0][0], *visited]))
    if floor.arrives(floor.radius):
        return None
    low, high = 0.0, floor.radius
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        low, high = (middle, high) if floor.arrives(middle) else (low, middle)
    if 2 * low > _SLIT and (gap := floor.gap(low, high)):
        return gap if gap.width < evidence.probe.robot_width() else None
    if wall := floor.first_in_line():
        return Barrier(0.0, (wall,))
    return None


class _Floor:
    """A grid of the room around each place."""

    def __init__(
        self, evidence: Evidence, state: Array, targets: list[tuple[Array, float]], with_object: bool
    ) -> None:
        self._probe, self._state, self._with_object = evidence.probe, state, with_object
        self._start, self._target = np.array(evidence.root.point[:2]), targets[0][0]
        ends = np.array([self._start, *(centre for centre, _ in targets)])
        self._corner, size = ends.min(axis=0) - _BORDER, np.ptp(ends, axis=0) + 2 * _BORDER
        self._cell = max(_FINEST_CELL, size.max() / _MOST_CELLS_ACROSS)
        columns, rows = np.ceil(size / self._cell).astype(int)
        self._places = self._corner + self._cell * np.indices((columns, rows)).transpose(1, 2, 0)
        self.radius = self._probe.robot_width() / 2
        room = self._probe.clearances(state, self._places.reshape(-1, 2), 2 * self.radius, with_object)
        self._room = room.reshape(columns, rows)
        self._room[[0, -1]] = self._room[:, [0, -1]] = math.inf
        self._origin = self._within(self._start, self.radius)
        self._goal = np.any([self._within(*target) for target in targets], axis=0)

    def fence_in(self, places: Array) -> None:
        low, high = places.min(axis=0) - _ROUTE_BORDER, places.max(axis=0) + _ROUTE_BORDER
        if (low > self._places[0, 0]).all() and (high < self._places[-1, -1]).all():
            self._room[((self._places < low) | (self._places > high)).any(axis=-1)] = 0.0

    def _within(self, centre: Array, radius: float) -> NDArray[np.bool_]:
        distances: Array = np.linalg.norm(self._places - centre, axis=-1)
        return distances <= max(radius, self._cell)

    def _flood(self, seeds: NDArray[np.bool_], radius: float) -> NDArray[np.bool_]:
        from scipy import ndimage  # takes longer to load than many a plan to find

        labels = ndimage.label(self._room >= radius, np.ones((3, 3)))[0]
        return np.isin(labels, labels[seeds & (labels > 0)])

    def arrives(self, radius: float) -> bool:
        return bool((self._flood(self._origin, radius) & self._goal).any())

    def gap(self, passes: float, sticks: float) -> Barrier | None:
        """Where a disc of the first radius gets through, and one of the second does not."""
        from scipy import ndimage

        near, far = self._flood(self._origin, sticks), self._flood(self._goal, sticks)
        if not (near.any() and far.any()):
            return None
        apart = ndimage.distance_transform_edt(~near) + ndimage.distance_transform_edt(~far)
        apart[near | far | ~self._flood(self._origin, passes)] = math.inf
        place = self._places[np.unravel_index(np.argmin(apart), apart.shape)]
        sides = self._surroundings(place, sticks + 2 * self._cell)
        for distance, normal, part in sides[1:]:
            if normal @ sides[0][1] < _OPPOSED:
                return Barrier(sides[0][0] + distance, (sides[0][2], part))
        return None

    def first_in_line(self) -> _core.Part | None:
        """What the straight line to the target meets where it last leaves the robot's part of the floor."""
        line = np.linspace(
            self._start, self._target, 2 + int(math.dist(self._start, self._target) / self._cell)
        )
        cells = tuple(np.rint((line - self._corner) / self._cell).astype(int).T)
        inside = np.flatnonzero(self._flood(self._origin, self.radius)[cells])
        beyond = inside[-1] if inside.size else 0
        room = self._room[cells][beyond:]
        place = line[beyond + np.argmax(room <= room.min() + self._cell / 2)]
        return next((part for _, _, part in self._surroundings(place, self.radius)), None)

    def _surroundings(self, place: Array, extent: float) -> list[tuple[float, Array, _core.Part]]:
        found = self._probe.surroundings(self._state, place, extent, self._with_object)
        return sorted(found, key=lambda side: side[0])
