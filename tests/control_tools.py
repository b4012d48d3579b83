"""What the tracker's tests share."""

import math

import numpy as np

from locomanip import Plan, _core
from locomanip.control import key_frame


def beginning(plan, duration):
    """The plan's first seconds."""
    knots, motion = np.searchsorted(plan.time, duration + 1e-6), plan.motion
    at_knots = ("time", "momentum", "base", "joints", "object_positions", "object_velocities")
    arrays = {name: getattr(motion, name)[:knots] for name in at_knots}
    arrays |= {name: getattr(motion, name)[: knots - 1] for name in ("contacts", "wrenches")}
    return Plan(plan.scene, _core.Motion(**arrays), {})


def moved_door(plan):
    """The placement that shifts the handle by 0.3 m and turns the door about it by 20 degrees."""
    yaw = math.radians(20)
    turn = np.array([[math.cos(yaw), -math.sin(yaw)], [math.sin(yaw), math.cos(yaw)]])
    handle = key_frame(plan, "handle")[:2, 3]
    return (*(handle + np.array([0.18, 0.24]) - turn @ handle), yaw)


def run_for(robot, controller, duration, until=lambda: False, has_states=True):
    end = robot.time + duration
    while robot.time < end and not until():
        robot.step(controller.update(robot.state if has_states else None))


def stands_still(robot):
    """Level, at rest, and with its weight on all four feet."""
    level = np.abs(robot.base_pose[3:5]).max() < 0.05
    at_rest = np.linalg.norm(robot.state.base_linear_velocity) < 0.08
    return not robot.fell and level and at_rest and robot.contact_forces()[:4, 2].min() > 20
