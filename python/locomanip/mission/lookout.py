"""Whether the rest of a plan still fits the object, as it is now believed to stand and resist."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from locomanip import _core
from locomanip.plans.file import Plan
from locomanip.plans.state import State
from locomanip.scene import Scenario, package_dirs
from locomanip.scene.felt import Felt

_FIRM_HOLD = 0.5  # s before a plan lets go, from which the robot can no longer stop and keep hold


@dataclass(frozen=True)
class Trouble:
    time: float  # s into the plan
    text: str
    last_stop: float  # when to stop at the latest if no other plan is found; infinite if it is better not to
    forecast: _core.Forecast


class Lookout:
    def __init__(self, scenario: Scenario, model: _core.Model) -> None:
        """`model` is any of the same robot."""
        self._scenario, self._model = scenario, model
        self._felt: Felt | None = None

    def _model_for(self, felt: Felt) -> _core.Model:
        if felt != self._felt:
            scene = _core.Scene.from_json(self._scenario.as_felt(felt).to_json())
            scene.package_dirs = package_dirs()
            self._model, self._felt = _core.Model(scene, self._model, 0.0), felt
        return self._model

    def look_ahead(self, plan: Plan, known: _core.Snapshot, felt: Felt) -> Trouble | None:
        now = known.status.plan_time
        forecast = _core.forecast(
            self._model_for(felt), plan.motion, now, known.object_positions, known.object_velocities
        )
        time = min(forecast.collides_at, forecast.misses_at)
        if time == math.inf:
            return None
        if forecast.misses_at == time:
            return Trouble(time, "the object will not be where the plan touches it", time, forecast)
        if not forecast.runs_into_robot:
            return Trouble(time, "the object will be in the robot's way", time, forecast)
        # Once it is let go, to stop is to stand in its way.
        ends = plan.time[1:][plan.contacts.max(axis=1) > 0]
        held = ends[(ends > now + _FIRM_HOLD) & (ends <= time)]
        last_stop = held[-1] if len(held) else math.inf
        return Trouble(time, "the object will swing into the robot", last_stop, forecast)


def state_ahead(plan: Plan, time: float, trouble: Trouble) -> State:
    """The plan's state, with the object as forecast. A limb that holds it is bringing it back to its plan."""
    state = plan.state_at(time)
    if max(state.contacts or (0,)) > 0:
        return state
    knot = int(np.abs(plan.time - time).argmin())
    positions, velocities = trouble.forecast.positions[knot], trouble.forecast.velocities[knot]
    return State(state.base, state.joint_positions, positions, velocities, state.momentum, state.contacts)
