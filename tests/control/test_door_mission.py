import runpy
from pathlib import Path

import pytest

from locomanip.control import MotionLibrary
from locomanip.sim import SimulatedRobot

EXAMPLE = runpy.run_path(str(Path(__file__).parents[2] / "examples" / "door_mission.py"))


@pytest.fixture
def folder(door_plan, pull_plan, tmp_path):
    door_plan.save(tmp_path / "push-left.plan")
    pull_plan.save(tmp_path / "pull-left.plan")
    return tmp_path


def test_the_example_finds_that_a_moved_door_pulls_and_passes_it(folder, capsys):
    assert EXAMPLE["main"](folder, "pull-left") == 0
    assert capsys.readouterr().out == "it is a pull door\nthrough the door\n"


class _JamsOnce(SimulatedRobot):
    """Something behind the door stops it at 0.2 rad, until the robot has let go of it."""

    has_jammed = False

    def step(self, command):
        self.has_jammed |= self.object_positions[0] > 0.19
        is_freed = self.has_jammed and self.object_positions[0] < 0.05
        if is_freed or self.time == 0:
            self.model.joint("object 0").range = (0, 1.9 if is_freed else 0.2)
        super().step(command)


def test_after_a_deviation_the_mission_backs_away_and_starts_again(folder, door_plan, capsys):
    robot = _JamsOnce(door_plan)
    assert EXAMPLE["DoorMission"](robot, MotionLibrary(folder), "left").run(robot.contact_pose(0))
    events = [line.partition(":")[0] for line in capsys.readouterr().out.splitlines()]
    assert events == ["it is a push door", "backing away", "it is a push door"]
    assert robot.base_pose[0] > 2.7
    assert not robot.fell
