"""The simulator against Pinocchio's own reading of the URDFs, and against the scene's stated laws."""

import mujoco
import numpy as np
import pinocchio
import pytest
from scipy.integrate import solve_ivp

from control_tools import beginning, run_for
from locomanip.control import PERIOD, Controller
from locomanip.sim import Conditions, SimulatedRobot


def test_the_robot_has_the_urdfs_inertia(door_plan):
    robot = SimulatedRobot(door_plan, Conditions(robot_mass=1.1))
    description = door_plan.resolved["robot"]
    model = pinocchio.buildModelFromXML(description["urdf"], pinocchio.JointModelFreeFlyer())
    joints = [model.joints[model.getJointId(name)] for name in description["joints"]]
    q = pinocchio.neutral(model)
    q[[joint.idx_q for joint in joints]] = robot.joint_positions
    columns = [0, *(joint.idx_v for joint in joints)]
    expected = 1.1 * pinocchio.crba(model, model.createData(), q)[np.ix_(columns, columns)]

    dofs = [robot.model.body("robot 5").dofadr[0], *robot.model.jnt_dofadr[robot.model.actuator_trnid[:, 0]]]
    inertia = np.zeros((len(dofs), robot.model.nv))
    for row, dof in zip(inertia, dofs, strict=True):
        mujoco.mj_mulM(robot.model, robot.data, row, np.eye(robot.model.nv)[dof])
    assert inertia[:, dofs] - np.diag(robot.model.dof_armature[dofs]) == pytest.approx(expected, abs=1e-5)


def test_a_released_door_follows_its_resistance_law_and_rests_on_its_stop(door_plan):
    robot = SimulatedRobot(door_plan, Conditions(object_mass=0.75, object_resistance=1.25))
    controller = Controller(door_plan, threaded=False)
    robot.data.joint("object 0").qpos = 0.6
    model = pinocchio.buildModelFromXML(door_plan.resolved["object"]["urdf"])
    inertia = 0.75 * pinocchio.crba(model, model.createData(), np.zeros(1)).item()

    def swing(_, state):
        return state[1], -1.25 * (15 * np.tanh(15 * state[0]) + 10 * state[1]) / inertia

    run_for(robot, controller, 0.8)
    expected = solve_ivp(swing, (0, robot.time), (0.6, 0), rtol=1e-8).y[0, -1]
    assert robot.object_positions[0] == pytest.approx(expected, abs=3e-3)
    run_for(robot, controller, 0.6)
    assert robot.object_positions[0] == pytest.approx(0, abs=0.01)


def test_states_are_late_and_noisy(door_plan):
    robot = SimulatedRobot(door_plan)
    controller = Controller(beginning(door_plan, 0.2), threaded=False)
    errors = []
    for _ in range(100):
        robot.step(controller.update(robot.state))
        errors.append(robot.state.base_position - robot.base_pose[:3])
    assert robot.time - robot.state.time == pytest.approx(2 * PERIOD)
    assert np.std(errors) == pytest.approx(1e-3, rel=0.3)
