"""How many segments a state is from the goal, and which way to go."""

import math
import random
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from locomanip import _core
from locomanip.search.node import Point
from locomanip.search.space import ReferenceSpace

_LOOK_AHEAD = 1.3  # segments
_TURN_SHARE = 0.3  # turning happens while walking, so it counts for less
_CLEARING_SAMPLES = 200
_CLEARING_EFFORT = 2.5  # segments for each one in which the object moves: limbs must be placed too
_OPENING_EFFORT = 1.5  # likewise for an object with one joint


class Estimate(NamedTuple):
    segments: float
    aim: Point  # the mean of goal-directed samples from here
    needs_object: bool = True  # false where the robot can simply walk to the goal


def find_clearings(model: _core.Model, space: ReferenceSpace) -> list[Point]:
    """Where an object with several joints is out of the base's way, on the side of the scenario's mean.

    With one joint, the mean itself says which way to go.
    """
    start = model.nominal_state[model.reference_indices[3:]]
    if len(start) < 2 or not space.base_goal or space.object_goal:
        return []
    routes, rng = _core.RouteEstimator(model), random.Random(0)
    samples = (space.uniform_sample(rng)[3:] for _ in range(_CLEARING_SAMPLES))
    wanted = space.mean[3:] - start
    return [q for q in samples if (q - start) @ wanted >= 0 and routes.clears_the_way(q)]


class Heuristic:
    """Holds scratch memory: each thread has its own."""

    def __init__(
        self, model: _core.Model, space: ReferenceSpace, clearings: Sequence[Point], follow_routes: bool
    ) -> None:
        self._space = space
        self._indices = model.reference_indices
        self._clearings = clearings
        self._opening = float(space.mean[3] - model.nominal_state[self._indices[3]])
        self._routes = _core.RouteEstimator(model) if space.base_goal and follow_routes else None

    def __call__(self, state: NDArray[np.float64], holds_object: bool) -> Estimate:
        space, point = self._space, tuple(state[self._indices].tolist())
        segments = sum(abs(point[i] - at) / space.object_steps[i - 3] for i, at in space.object_goal.items())
        turn = abs(math.remainder(point[2] - space.mean[2], math.tau))
        segments += _TURN_SHARE * max(0.0, turn / space.turn_step - 1)
        if not self._routes:
            away = math.dist(point[:2], space.base_goal or space.mean[:2]) / space.base_step
            return Estimate(segments + (away if space.base_goal else max(0.0, away - 1)), space.mean)

        route = self._routes.estimate(state, holds_object, _LOOK_AHEAD * space.base_step)
        segments += route.length / space.base_step
        object_aim = space.mean[3:]
        if self._clearings and route.blockage > 0:
            object_aim = min(self._clearings, key=lambda clearing: math.dist(clearing, point[3:]))
            way = math.dist(object_aim, point[3:]) / max(space.object_steps)
            segments += route.blockage * _CLEARING_EFFORT * way
        elif len(object_aim) == 1 and not space.object_goal:
            way = math.copysign(1.0, self._opening) * (object_aim[0] - route.object_positions[0])
            segments += route.blockage * _OPENING_EFFORT * max(0.0, way) / space.object_steps[0]
            if way < 0:  # further open than the mean is no reason to close
                object_aim = point[3:]
        aim = (*route.waypoint, space.mean[2], *object_aim)
        return Estimate(segments, aim, route.blockage > 0.5 or bool(space.object_goal))
