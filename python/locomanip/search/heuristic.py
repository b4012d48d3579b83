"""How many segments a state is from the goal, and which way to go."""

import math
import random
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from locomanip import _core
from locomanip.search.approach import approach
from locomanip.search.node import Estimate, Point
from locomanip.search.passage import Passage, is_through
from locomanip.search.space import ReferenceSpace

_LOOK_AHEAD = 1.3  # segments
_TURN_SHARE = 0.3  # turning happens while walking, so it counts for less
_CLEARING_SAMPLES = 200
_CLEARING_EFFORT = 2.5  # segments for each one in which the object moves: limbs must be placed too
_OPENING_EFFORT = 1.5  # likewise for an object with one joint
_SHUTTING_EFFORT = 3.0
_WALKING_SHARE = 0.5  # of the way to a roaming object's next stance
_WAY_ROUND = 15.0  # segments, at most, from passing an object to standing behind it


def find_clearings(model: _core.Model, space: ReferenceSpace) -> list[Point]:
    """Where an object with several joints is out of the base's way, on the side of the scenario's mean.

    With one joint, the mean itself says which way to go.
    """
    start = model.nominal_state[model.reference_indices[3:]]
    if len(space.main_joints) < 2 or not space.base_goal or space.object_goal:
        return []
    routes, rng = _core.RouteEstimator(model), random.Random(0)
    samples = (space.uniform_sample(rng)[3:] for _ in range(_CLEARING_SAMPLES))
    wanted = space.mean[3:] - start
    return [q for q in samples if (q - start) @ wanted >= 0 and routes.clears_the_way(q)]


class Heuristic:
    """Holds scratch memory: each thread has its own."""

    def __init__(
        self,
        model: _core.Model,
        space: ReferenceSpace,
        clearings: Sequence[Point],
        follow_routes: bool,
        stance: Point | None = None,
        passage: Passage | None = None,
    ) -> None:
        self._space = space
        self._indices = model.reference_indices
        self._clearings = clearings
        self._stance = stance
        self._passage = passage
        self._latches = space.latches
        first = space.main_joints[0]
        opened = passage.opened if passage else space.mean[first]
        closed = passage.shut if passage else model.nominal_state[self._indices[first]]
        self._opened, self._opening = opened, math.copysign(1.0, opened - closed)
        self._routes = (
            _core.RouteEstimator(model)
            if follow_routes and (space.base_goal or stance or space.is_roaming)
            else None
        )
        self._stances = _core.StanceFinder(model) if passage or space.is_roaming else None
        self._whole_way = math.dist(model.nominal_state[self._indices[:2]], space.base_goal or (0, 0))

    def __call__(self, state: NDArray[np.float64], holds_object: bool) -> Estimate:
        space, point = self._space, tuple(state[self._indices].tolist())
        if self._routes and self._passage:
            return self._through_and_shut(self._routes, self._passage, state, point, holds_object)
        segments = sum(abs(point[i] - at) / space.object_steps[i - 3] for i, at in space.object_goal.items())
        if self._routes and self._stances and space.is_roaming:
            return self._to_pose(self._routes, self._stances, state, point, holds_object)
        if self._routes and space.base_goal:
            return self._to_base_goal(
                self._routes, state, point, holds_object, segments, bool(space.object_goal)
            )
        if self._routes and self._stance and not holds_object:
            away, base_aim = approach(self._routes, space, state, point, self._stance)
            estimate = Estimate(segments + away, (*base_aim, *space.mean[3:]), away < 1)
        else:
            away = math.dist(point[:2], space.base_goal or space.mean[:2]) / space.base_step
            segments += self._turning(point)
            estimate = Estimate(segments + (away if space.base_goal else max(0.0, away - 1)), space.mean)
        return self._unlatch(estimate, point[3:], space.directions_to_goal(point))

    def _turning(self, point: Point) -> float:
        turn = abs(math.remainder(point[2] - self._space.mean[2], math.tau))
        return _TURN_SHARE * max(0.0, turn / self._space.turn_step - 1)

    def _unlatch(self, estimate: Estimate, positions: Sequence[float], directions: list[float]) -> Estimate:
        if self._latches.rests:
            return self._latches.free(estimate, positions, directions)
        return estimate._replace(directions=tuple(directions)) if self._passage else estimate

    def _to_base_goal(
        self,
        routes: _core.RouteEstimator,
        state: NDArray[np.float64],
        point: Point,
        holds_object: bool,
        segments: float,
        has_object_goal: bool,
    ) -> Estimate:
        """`segments` is what the way to the base's goal is added to."""
        space = self._space
        route = routes.estimate(state, holds_object, _LOOK_AHEAD * space.base_step)
        segments += self._turning(point)
        segments += route.length / space.base_step
        aim = [*route.waypoint, *space.mean[2:]]
        directions = space.directions_to_goal(point)
        if self._clearings and route.blockage > 0:
            aim[3:] = min(self._clearings, key=lambda clearing: math.dist(clearing, point[3:]))
            way = math.dist(aim[3:], point[3:]) / max(space.object_steps)
            segments += route.blockage * _CLEARING_EFFORT * way
            directions = [(aim[i] - point[i]) * (i in space.main_joints) for i in range(3, len(point))]
        elif len(space.main_joints) == 1 and not has_object_goal:
            (i,) = space.main_joints
            way = self._opening * (self._opened - route.object_positions[i - 3])
            segments += route.blockage * _OPENING_EFFORT * max(0.0, way) / space.object_steps[i - 3]
            aim[i] = point[i] if way < 0 else self._opened  # further open than the mean is no reason to close
            directions[i - 3] = self._opening * (route.blockage > 0 or way < 0 or holds_object)
        estimate = Estimate(segments, tuple(aim), route.blockage > 0.5 or has_object_goal, tuple(directions))
        return self._unlatch(estimate, route.object_positions.tolist(), directions)

    def _to_pose(
        self,
        routes: _core.RouteEstimator,
        stances: _core.StanceFinder,
        state: NDArray[np.float64],
        point: Point,
        holds_object: bool,
    ) -> Estimate:
        """A roaming object's stance moves with it, to suit the joint that has furthest to go."""
        space = self._space
        ways = space.directions_to_goal(point)
        steps = space.steps_left(point)
        segments = sum(steps)
        joint = steps.index(max(steps))
        directions = tuple(way * (i == joint) for i, way in enumerate(ways))
        lead = space.step_object(point, (*point[:3], *np.add(point[3:], np.multiply(directions, 2))))
        stance = stances.find(
            state, lead if holds_object else np.add(point[3:], np.multiply(directions, 0.01))
        )
        goal = [space.object_goal.get(i, point[i]) for i in range(3, len(point))]
        if stance is None:
            return Estimate(segments + 1, (*point[:3], *goal))
        away, base_aim = approach(routes, space, state, point, stance.tolist())
        if holds_object:
            base_aim = tuple(stance.tolist())
        return Estimate(
            segments + _WALKING_SHARE * away * min(1.0, 2 * segments),
            (*base_aim, *goal),
            holds_object or away < 1,
            directions,
        )

    def _through_and_shut(
        self,
        routes: _core.RouteEstimator,
        passage: Passage,
        state: NDArray[np.float64],
        point: Point,
        holds_object: bool,
    ) -> Estimate:
        space, i = self._space, passage.joint
        assert space.base_goal and self._stances
        step, way_back = space.object_steps[i - 3], self._whole_way / space.base_step
        if not is_through(passage, routes, self._indices, space.base_goal, state):
            shutting = _WAY_ROUND + way_back + _SHUTTING_EFFORT * abs(passage.opened - passage.shut) / step
            return self._to_base_goal(routes, state, point, holds_object, shutting, False)
        left = passage.shut - point[i]
        wanted = list(point[3:])
        wanted[i - 3] += max(-step, min(step, left))
        is_done = passage.shuts_itself or abs(left) < space.object_tolerance / 2
        stance = None if is_done else self._stances.find(state, wanted)
        if stance is None:
            segments = abs(left) / step + (0 if is_done else _WAY_ROUND + way_back)
            estimate = self._to_base_goal(routes, state, point, holds_object, segments, True)
            aim = (*estimate.aim[:i], passage.shut, *estimate.aim[i + 1 :])
            return estimate._replace(aim=aim, needs_object=not is_done)
        away, base_aim = approach(routes, space, state, point, stance.tolist())
        aim = (*base_aim, *point[3:i], passage.shut, *point[i + 1 :])
        estimate = Estimate(way_back + away + _SHUTTING_EFFORT * abs(left) / step, aim, away < 1.5)
        return self._unlatch(estimate, point[3:], [q - now for q, now in zip(wanted, point[3:], strict=True)])
