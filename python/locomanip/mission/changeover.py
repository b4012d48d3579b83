"""From one goal of a round to the next."""

from __future__ import annotations

import numpy as np

from locomanip import _core
from locomanip.mission import situation
from locomanip.mission.links import Robot
from locomanip.mission.log import LONGEST_SWING, Log
from locomanip.scene import Scenario

_UNMOVED = 0.05  # rad or m from its start, within which a joint's belief is only noise


def leave_object(robot: Robot, log: Log) -> None:
    """Lets go, stands, and waits for the object to swing back."""
    robot.controller.stop()
    log.expect(lambda: log.known.knows_rest and log.known.is_ready and not situation.holds_object(log.known))
    log.wait_until(log.object_rests, LONGEST_SWING)


def turn_to_object(robot: Robot, stage: Scenario, log: Log) -> None:
    """Begins a new belief: it has one set of felt factors, and the last object's say nothing of this one."""
    log.expect(lambda: log.known.is_ready and robot.controller.is_ready())
    known = log.known
    starts = np.array([joint["start"] for joint in stage.resolved["object"]["joints"]])
    positions = np.where(np.abs(known.object_positions - starts) < _UNMOVED, starts, known.object_positions)
    robot.controller.believe(_core.Scene.from_json(stage.to_json()), known.placement, positions)
    log.expect(lambda: log.known.belief > known.belief)
