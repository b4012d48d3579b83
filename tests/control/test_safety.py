"""Each fallback leaves the simulated robot on its feet. The C++ tests cover what triggers them."""

import pytest

from control_tools import run_for, stands_still
from locomanip.control import Controller, ControlMode, Fault
from locomanip.sim import Conditions, SimulatedRobot, simulate


def _trotting(plan, duration):
    robot, controller = SimulatedRobot(plan), Controller(plan, threaded=False)
    controller.walk_to((-0.5, 0.1, 0.3), robot.state)
    run_for(robot, controller, duration)
    return robot, controller


@pytest.mark.parametrize("moment", [1.22, 1.35, 1.47])
def test_a_robot_stopped_in_mid_step_stands(door_plan, moment):
    robot, controller = _trotting(door_plan, moment)
    controller.stop()
    run_for(robot, controller, 2.0, until=lambda: controller.is_ready)
    assert controller.status.mode == ControlMode.STANDING
    assert controller.is_ready
    assert stands_still(robot)


def test_a_trotting_robot_without_states_stays_up_and_recovers(door_plan):
    robot, controller = _trotting(door_plan, 1.3)
    run_for(robot, controller, 1.5, has_states=False)
    assert (controller.status.mode, controller.status.fault) == (ControlMode.HOLDING, Fault.STATE_LOST)
    run_for(robot, controller, 2.0)
    assert controller.status.mode == ControlMode.STANDING
    assert stands_still(robot)


def test_a_locked_door_makes_the_robot_let_go_and_stand(door_plan):
    robot, controller = SimulatedRobot(door_plan), Controller(door_plan, threaded=False)
    robot.model.joint("object 0").range = (0, 0.01)
    controller.follow(door_plan, robot.state)
    run_for(robot, controller, door_plan.duration, until=lambda: controller.is_ready)
    assert controller.status.mode == ControlMode.STANDING
    assert controller.status.fault in (Fault.OBJECT_STRAYED, Fault.CONTACT_LOST)
    assert not robot.state.holding
    assert stands_still(robot)


def test_a_door_that_is_pulled_away_is_reported(door_plan):
    robot, controller = SimulatedRobot(door_plan), Controller(door_plan, threaded=False)
    robot.data.joint("object 0").qpos = 1.8
    controller.follow(door_plan, robot.state)
    run_for(robot, controller, 2.0)
    assert controller.status.fault == Fault.OBJECT_STRAYED
    assert stands_still(robot)


def test_a_grasp_that_slips_is_reported(pull_plan):
    run = simulate(pull_plan, Conditions(slip_force=5.0))
    assert (run.success, run.fell) == (False, False)
    assert run.fault == "a limb lost its contact with the object"
