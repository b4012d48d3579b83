"""Nearest neighbours in the reference space: OMPL's GNAT, or an exact scan with the same answers."""

import math
from collections.abc import Sequence
from typing import Protocol

try:
    from locomanip._gnat import Gnat

    HAS_OMPL = True
except ImportError:
    HAS_OMPL = False


class Neighbours(Protocol):
    """Points are base x, y, yaw, then the object's positions."""

    def add(self, key: int, point: Sequence[float]) -> None: ...

    def remove(self, key: int, point: Sequence[float]) -> None: ...

    def within(self, point: Sequence[float], radius: float) -> list[int]:
        """Keys in increasing order."""

    def nearest(self, point: Sequence[float], tie: float) -> int:
        """The lowest key among the points at most `tie` further than the nearest."""


class ExactScan:
    def __init__(self, yaw_weight: float, object_weight: float) -> None:
        self._yaw_weight = yaw_weight
        self._object_weight = object_weight
        self._points: dict[int, Sequence[float]] = {}

    def _distance(self, a: Sequence[float], b: Sequence[float]) -> float:
        turn = abs(math.remainder(a[2] - b[2], math.tau))
        moved = math.dist(a[3:], b[3:])
        return math.dist(a[:2], b[:2]) + self._yaw_weight * turn + self._object_weight * moved

    def add(self, key: int, point: Sequence[float]) -> None:
        self._points[key] = point

    def remove(self, key: int, point: Sequence[float]) -> None:
        del self._points[key]

    def within(self, point: Sequence[float], radius: float) -> list[int]:
        return sorted(key for key, at in self._points.items() if self._distance(point, at) <= radius)

    def nearest(self, point: Sequence[float], tie: float) -> int:
        least = min(self._distance(point, other) for other in self._points.values())
        return self.within(point, least + tie)[0]


def make_neighbours(yaw_weight: float, object_weight: float) -> Neighbours:
    return Gnat(yaw_weight, object_weight) if HAS_OMPL else ExactScan(yaw_weight, object_weight)
