"""The mission's view of the robot, one tick at a time, and the record that it keeps."""

from __future__ import annotations

import math
from collections import defaultdict, deque
from collections.abc import Callable
from typing import Any

import numpy as np

from locomanip.control import ControlMode, describe
from locomanip.mission.links import Robot
from locomanip.plans.file import Plan
from locomanip.plans.trajectory import Floats
from locomanip.recording import Event, Recording

TICK, LONGEST_SWING, _LONGEST_SETTLING = 0.02, 5.0, 8.0  # s

_STILL = 0.04  # an object that moves by less, in rad or m, is at rest
_STILL_TICKS, _SURELY_STILL_TICKS = 15, 45
_SERIES = (
    *("time", "mode", "plan_index", "plan_time", "base_pose", "base_velocity", "joint_positions"),
    *("joint_torques", "object_positions", "contact_forces", "base_force", "placement"),
)


class GiveUp(Exception):
    """The task is beyond the robot, which stands."""


class RobotLost(Exception):
    """The robot has fallen, or fallen silent."""


class Log:
    def __init__(self, robot: Robot, on_event: Callable[[Event], None] | None) -> None:
        self._robot, self._on_event = robot, on_event
        self.known = robot.controller.snapshot()
        self.time = 0.0  # s since the first state; it runs on while none comes
        self.plans: list[Plan] = []
        self._numbers: dict[int, int] = {}  # the plans' indices, by the controller's numbers
        self._events: list[Event] = []
        self._series: defaultdict[str, list[Any]] = defaultdict(list)
        self._object: deque[Floats] = deque(maxlen=_SURELY_STILL_TICKS)

    def tick(self) -> None:
        """Raises RobotLost."""
        is_there, before = self._robot.wait(TICK), self.known
        self.known = known = self._robot.controller.snapshot()
        if max(before.contacts) > 0 >= max(known.contacts):
            self._object.clear()  # that it was held still says nothing
        if known.status.mode != ControlMode.WAITING:
            passed = known.time - before.time
            self.time += passed if 0 < passed < 50 * TICK else TICK
            self._sample()
        if known.status.mode == ControlMode.DAMPING or (not is_there and self._robot.truth()):
            raise RobotLost("the robot fell")
        if not is_there:
            raise RobotLost("the robot's datagrams stopped")

    def wait_until(self, condition: Callable[[], bool], longest: float) -> bool:
        end = self.time + longest
        while not condition():
            if self.time >= end:
                return False
            self.tick()
        return True

    def expect(self, condition: Callable[[], bool]) -> None:
        """Waits for what a robot that comes to rest soon does. Raises GiveUp."""
        if not self.wait_until(condition, _LONGEST_SETTLING):
            raise GiveUp(describe(self.known.status.fault) or "the robot does not come to rest")

    def object_rests(self, surely: bool = False) -> bool:
        """By its believed place, not its speed: a door that leans on the robot is always about to move."""
        ticks = _SURELY_STILL_TICKS if surely else _STILL_TICKS
        recent = list(self._object)[-ticks:]
        return len(recent) == ticks and bool((np.ptp(recent, axis=0) < _STILL).all())

    def say(self, kind: str, text: str) -> None:
        self._events.append(Event(self.time, kind, text))
        if self._on_event:
            self._on_event(self._events[-1])

    def add_plan(self, number: int, plan: Plan) -> None:
        self._numbers[number] = len(self.plans)
        self.plans.append(plan)
        self._robot.show(plan)

    def _sample(self) -> None:
        known, series = self.known, self._series
        is_tracking = known.status.mode == ControlMode.TRACKING
        index, plan_time = self._numbers.get(known.motion, -1) if is_tracking else -1, known.status.plan_time
        if index >= 0 and plan_time < 0 and series["time"]:  # a spliced plan has not yet begun
            index, plan_time = (
                series["plan_index"][-1],
                series["plan_time"][-1] + self.time - series["time"][-1],
            )
        base = [*known.positions[:3], *_quaternion(*known.positions[3:6])]
        values: tuple[object, ...] = (
            self.time,
            known.status.mode.value,
            index,
            plan_time,
            base,
            known.base_velocity,
        )
        values += (known.positions[6:], known.torques, known.object_positions, known.forces)
        for name, value in zip(_SERIES, (*values, known.base_force, known.placement), strict=True):
            series[name].append(np.array(value))
        self._object.append(series["object_positions"][-1])
        if truth := self._robot.truth():
            series["true_base_pose"].append(truth[0])
            series["true_object_positions"].append(truth[1])

    def recording(self, outcome: str, reason: str) -> Recording:
        whole = min(len(values) for values in self._series.values()) if self._series else 0  # after Ctrl-C
        series: dict[str, Any] = {name: self._series[name][:whole] for name in {*_SERIES, *self._series}}
        return Recording(
            scene=self._robot.scenario.resolved,
            outcome=outcome,
            reason=reason,
            plans=tuple(self.plans),
            events=tuple(self._events),
            **series,
        )


def _quaternion(yaw: float, pitch: float, roll: float) -> tuple[float, float, float, float]:
    (cy, sy), (cp, sp), (cr, sr) = (
        (math.cos(angle / 2), math.sin(angle / 2)) for angle in (yaw, pitch, roll)
    )
    return (
        sr * cp * cy - cr * sp * sy,
        cr * sp * cy + sr * cp * sy,
        cr * cp * sy - sr * sp * cy,
        cr * cp * cy + sr * sp * sy,
    )
