"""The paper's door mission (Section S8), in simulation.

Given the handle's pose and the hinge's side, the robot walks up, tries the door, and runs the library's plan
for what it found. After a deviation it backs away and starts again.

    locomanip plan door-push -o doors/push-left.plan
    locomanip plan door-pull -o doors/pull-left.plan
    python examples/door_mission.py doors pull-left
"""

from __future__ import annotations

import math
import sys

import numpy as np
from numpy.typing import NDArray

from locomanip.control import Controller, ControlMode, Fault, MotionLibrary, align, describe, probe
from locomanip.sim import Conditions, SimulatedRobot

ATTEMPTS = 3
YIELDS = 0.012  # m: a door that gives way further than this opens that way
AT_REST = 100  # states, from the grasp to the first push
BACK_OFF = 0.4  # m


class DoorMission:
    def __init__(self, robot: SimulatedRobot, library: MotionLibrary, hinge: str) -> None:
        self.robot = robot
        self.plans = {way: library[f"{way}-{hinge}"] for way in ("push", "pull")}
        self.controller = Controller(self.plans["pull"], threaded=False)

    def run(self, handle: NDArray[np.float64]) -> bool:
        """`handle` is a 4 x 4 pose: x along the bar, z out of the door."""
        for _ in range(ATTEMPTS):
            if way := self.try_door(handle):
                print(f"it is a {way} door")
                self.controller.follow(
                    self.plans[way], self.robot.state, align(self.plans[way], "handle", handle)
                )
                self.carry_out()
                if self.controller.status.mode == ControlMode.FINISHED:
                    return True
            print(f"backing away: {describe(self.controller.status.fault) or 'the door does not open'}")
            self.back_away()
        return False

    def try_door(self, handle: NDArray[np.float64]) -> str | None:
        """Walks up, grasps, pushes and pulls. Says which of the two moved the hand."""
        motion = probe(self.plans["pull"])
        self.controller.follow(motion, self.robot.state, align(motion, "handle", handle))
        outward = self.carry_out() @ handle[:3, 2]
        if self.controller.status.fault != Fault.NONE:
            return None
        pushed, pulled = np.quantile(outward - outward[:AT_REST].mean(), (0.05, 0.95))  # past the noise
        if max(-pushed, pulled) < YIELDS:
            return None
        return "pull" if pulled > -pushed else "push"

    def back_away(self) -> None:
        state = self.robot.state
        (x, y, _), (_, _, sine, cosine) = state.base_position, state.base_orientation
        yaw = 2 * math.atan2(sine, cosine)
        self.controller.walk_to((x - BACK_OFF * math.cos(yaw), y - BACK_OFF * math.sin(yaw), yaw), state)
        self.carry_out()

    def carry_out(self) -> NDArray[np.float64]:
        """The control loop, until the robot is at rest. Returns where a hand was while it held something."""
        held = []
        while not self.controller.is_ready:
            if self.controller.status.mode == ControlMode.DAMPING:
                raise RuntimeError("the robot fell")
            state = self.robot.state
            self.robot.step(self.controller.update(state))
            if state.holding:
                held.append(self.controller.tip_position(state.holding.bit_length() - 1))
        return np.reshape(held, (-1, 3))


def main(folder: str, door: str) -> int:
    library = MotionLibrary(folder)
    robot = SimulatedRobot(library[door], Conditions(placement=(0.5, -0.2, 0.3)))
    handle = robot.contact_pose(library[door].contact_names.index("handle"))  # a detector's part
    is_through = DoorMission(robot, library, hinge=door.partition("-")[2]).run(handle)
    print("through the door" if is_through else "gave up")
    return 0 if is_through else 1


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]) if len(sys.argv) == 3 else __doc__)
