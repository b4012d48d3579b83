"""Runs a controller against the simulated robot, and judges the result."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, Protocol

import numpy as np

from locomanip.control import (
    PERIOD,
    Controller,
    ControlMode,
    Fault,
    JointCommand,
    RobotState,
    align,
    describe,
)
from locomanip.errors import InputError
from locomanip.plans.file import Plan
from locomanip.run import Run
from locomanip.scene.goal import MOST_MISS
from locomanip.sim.conditions import Conditions
from locomanip.sim.robot import SimulatedRobot

_PERIODS_PER_SAMPLE = 8
_AFTER_FINISH, _AFTER_FAULT = 0.5, 2.5  # s for which the robot must go on standing
_LONGEST_APPROACH, _LONGEST_PLAN = 90.0, 3600.0  # s


class Progress(Protocol):
    @property
    def mode(self) -> ControlMode: ...
    @property
    def fault(self) -> Fault: ...
    @property
    def plan_time(self) -> float: ...


Driver = Callable[[RobotState], tuple[JointCommand, Progress]]


def simulate(plan: Plan, conditions: Conditions | None = None, **controller_options: Any) -> Run:
    """Tracks the plan in lock step, so that the same conditions give the same run on any machine load.

    The options are `Controller`'s. A moved scene is found by the pose of the object's first contact.
    """
    controller = Controller(plan, threaded=False, **controller_options)
    robot = SimulatedRobot(plan, conditions)
    placement = robot.conditions.placement
    if any(placement):
        placement = align(plan, plan.contact_names[0], robot.contact_pose(0))
    controller.follow(plan, robot.state, placement)
    return drive(
        plan, robot, lambda state: (controller.update(state), controller.status), lambda: controller.timings
    )


def drive(
    plan: Plan, robot: SimulatedRobot, driver: Driver, timings: Callable[[], dict[str, float]] = dict
) -> Run:
    """Steps the robot until it has stood for a while after the plan or a fault, or has fallen."""
    if plan.duration > _LONGEST_PLAN:
        raise InputError(f"the plan lasts {plan.duration:g} s, beyond the simulator's {_LONGEST_PLAN:g} s")
    samples = []
    end, has_stopped, plan_time, period = plan.duration + _LONGEST_APPROACH, False, 0.0, 0
    while True:
        command, status = driver(robot.state)
        if status.mode in (ControlMode.TRACKING, ControlMode.FINISHED):
            plan_time = status.plan_time + robot.time - robot.state.time
        if not has_stopped and (status.fault != Fault.NONE or status.mode == ControlMode.FINISHED):
            has_stopped = True
            end = robot.time + (_AFTER_FINISH if status.fault == Fault.NONE else _AFTER_FAULT)
        is_over = robot.fell or robot.time > end - PERIOD / 2
        if period % _PERIODS_PER_SAMPLE == 0 or is_over:
            samples.append(_sample(robot, plan_time))
        if is_over:
            break
        robot.step(command)
        period += 1

    arrays = {name: np.array([sample[name] for sample in samples]) for name in samples[0]}
    return Run(
        plan=plan,
        **arrays,
        success=not robot.fell and status.fault == Fault.NONE and robot.goal_miss() <= MOST_MISS,
        fell=robot.fell,
        fault=describe(status.fault),
        mpc_ms_p99=timings().get("mpc_ms_p99", math.nan),
        wbc_ms_p99=timings().get("wbc_ms_p99", math.nan),
    )


def _sample(robot: SimulatedRobot, plan_time: float) -> dict[str, Any]:
    """In the plan's frame."""
    return {
        "time": robot.time,
        "plan_time": plan_time,
        "base_pose": robot.scene_base_pose,
        "joint_positions": robot.joint_positions,
        "joint_torques": robot.joint_torques,
        "object_positions": robot.object_positions,
        "contact_forces": robot.in_scene_axes(robot.contact_forces()),
    }
