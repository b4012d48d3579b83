"""The way to a stance from which the object is in reach."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from locomanip import _core
from locomanip.search.node import Point
from locomanip.search.space import ReferenceSpace

_LOOK_AHEAD = 1.3  # segments
_TURN_SHARE = 0.6  # turning happens while walking, so it counts for less
_SIDESTEP = 1.5  # segments: a stance further away is walked to face first
_NEARBY = 0.5  # segments, within which a stance counts as reached


def approach(
    routes: _core.RouteEstimator,
    space: ReferenceSpace,
    state: NDArray[np.float64],
    point: Point,
    stance: Sequence[float],
) -> tuple[float, Point]:
    """How many segments away the stance is, and the base's x, y and yaw to aim for."""
    route = routes.approach(state, stance[:2], _LOOK_AHEAD * space.base_step)
    (x, y), away = route.waypoint, route.length / space.base_step
    yaw = math.atan2(y - point[1], x - point[0]) if away > _SIDESTEP else stance[2]
    turn = abs(math.remainder(yaw - point[2], math.tau)) + abs(math.remainder(stance[2] - yaw, math.tau))
    segments = max(0.0, away - _NEARBY) + _TURN_SHARE * max(0.0, turn / space.turn_step - _NEARBY)
    return segments, (x, y, yaw)


def choose_stance(model: _core.Model, space: ReferenceSpace) -> Point | None:
    """For a task with no goal for the base: where to walk first. None if the robot starts there."""
    state = model.initial_state
    point = tuple(state[model.reference_indices].tolist())
    wanted = list(point[3:])
    for i, target in space.object_goal.items():
        wanted[i - 3] = target
    finder, stance = _core.StanceFinder(model), space.mean[:3]
    if not finder.serves(stance, state, wanted):
        found = finder.find(state, wanted)
        return None if found is None else tuple(found.tolist())
    is_turned = abs(math.remainder(stance[2] - point[2], math.tau)) > space.turn_step
    return stance if is_turned or math.dist(point[:2], stance[:2]) > _NEARBY * space.base_step else None
