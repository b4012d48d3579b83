"""How many segments a state is from the goal, and which way to walk."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from locomanip import _core
from locomanip.search.node import Point
from locomanip.search.space import ReferenceSpace

_LOOK_AHEAD = 1.3  # segments
_TURN_SHARE = 0.3  # turning happens while walking, so it counts for less


class Estimate(NamedTuple):
    segments: float
    waypoint: tuple[float, float] | None = None  # on the way to a base goal


class Heuristic:
    """Holds scratch memory: each thread has its own."""

    def __init__(self, model: _core.Model, space: ReferenceSpace, follow_routes: bool) -> None:
        self._space = space
        self._indices = model.reference_indices
        self._routes = _core.RouteEstimator(model) if space.base_goal and follow_routes else None

    def __call__(self, state: NDArray[np.float64], holds_object: bool) -> Estimate:
        space, point = self._space, tuple(state[self._indices].tolist())
        segments = self._object_segments(point)
        turn = abs(math.remainder(point[2] - space.mean[2], math.tau))
        segments += _TURN_SHARE * max(0.0, turn / space.turn_step - 1)
        if self._routes:
            route = self._routes.estimate(state, holds_object, _LOOK_AHEAD * space.base_step)
            return Estimate(segments + route.length / space.base_step, route.waypoint)
        if space.base_goal:
            return Estimate(segments + math.dist(point[:2], space.base_goal) / space.base_step)
        return Estimate(segments + max(0.0, math.dist(point[:2], space.mean[:2]) / space.base_step - 1))

    def _object_segments(self, point: Point) -> float:
        steps = self._space.object_steps
        return sum(abs(point[i] - target) / steps[i - 3] for i, target in self._space.object_goal.items())
