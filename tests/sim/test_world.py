"""Drawn worlds: how they differ from their model, and what the robot senses in them."""

import math
import struct

import numpy as np
import pinocchio
import pytest
from scipy.spatial.transform import Rotation

from locomanip import InputError, load_scenario
from locomanip.control import PERIOD, ControlMode, JointCommand, key_frame
from locomanip.scene.builtin import DATA
from locomanip.sim.udp import decode_command, encode_readings, encode_sighting
from locomanip.sim.world import draw_world


@pytest.fixture(scope="module")
def door():
    return load_scenario("door-push")


def _matrix(position, orientation):
    return pinocchio.XYZQUATToSE3(np.concatenate([position, orientation])).homogeneous


def _stiffly(positions, torque=0.0):
    ones = np.ones(len(positions))
    return JointCommand(torque * ones, positions, 0 * ones, 300 * ones, 8 * ones, 0)


def test_worlds_differ_within_the_stated_ranges_and_a_seed_repeats(door, door_plan):
    exact, handle = draw_world(door, 0, exact=True), key_frame(door_plan, "handle")
    assert exact.contact_pose(0) == pytest.approx(handle, abs=1e-3)
    assert exact.goal_miss() == pytest.approx(math.hypot(3, 0.5) / 0.2, abs=0.02)
    rows = []
    for seed in range(12):
        robot = draw_world(door, seed)
        x, y, yaw = robot.placement
        scene = _matrix((x, y, 0), Rotation.from_euler("z", yaw).as_quat())
        assert scene @ _matrix(*np.split(robot.scene_base_pose, [3])) == pytest.approx(
            _matrix(*np.split(robot.base_pose, [3]))
        )
        assert np.linalg.norm([*robot.base_pose[:2], *robot.base_velocity]) < 0.01
        goal = (scene @ (3, 0.5, 0, 1))[:2]
        assert robot.goal_miss() == pytest.approx(math.dist(goal, robot.base_pose[:2]) / 0.2)
        grasp = robot.contact_pose(0)[:, 3]
        assert np.linalg.norm(robot.data.geom_xpos - grasp[:3], axis=1).min() < 1e-6, "its bar moved with it"
        bodies = "robot 5", "object 0"
        masses = [robot.model.body(b).subtreemass[0] / exact.model.body(b).subtreemass[0] for b in bodies]
        shift = math.dist(grasp, scene @ handle[:, 3])
        rows.append((x, y, yaw, *masses, robot.model.geom("floor").friction[0], shift))
    low, high = np.array(
        [(0, 0.5), (-0.25, 0.25), (-0.2, 0.2), (0.95, 1.1), (0.5, 1.7), (0.55, 1), (0, 0.016)]
    ).T
    assert ((rows >= low) & (rows <= high)).all()
    assert (np.ptp(rows, axis=0) > 0.4 * (high - low)).all()
    again = draw_world(door, 11, mishap="shove")
    assert np.array_equal(again.readings().specific_force, robot.readings().specific_force)


def test_the_scene_moves_along_the_starts_heading_and_never_into_the_robot():
    behind = {"box": [0.1, 4, 1], "position": [-1, 1.35, 0.5], "rpy": [0, 0, math.pi / 2]}
    overrides = {"start.x": -1, "start.y": 2, "start.yaw": math.pi / 2, "obstacles": [behind]}
    scenario = load_scenario("door-push", overrides=overrides)
    for seed in range(4):
        robot = draw_world(scenario, seed)
        assert robot.hardest_bump == 0
        assert np.linalg.norm(robot.base_pose[:2] - (-1, 2)) < 0.01
        assert 1.7 < robot.scene_base_pose[1] < 2.06


def test_an_imu_anywhere_on_the_trunk_integrates_to_its_true_motion(tmp_path):
    text = (DATA / "robots" / "anymal-c-arm.yaml").read_text()
    text = text.replace("urdf: arm.urdf", f"urdf: {DATA / 'robots' / 'arm.urdf'}")
    (tmp_path / "robot.yaml").write_text(text + "imu: {position: [-0.4, 0.2, 0.1], rpy: [2, 0.5, -1]}\n")
    robot = draw_world(load_scenario("door-push", robot=tmp_path / "robot.yaml"), 3, exact=True)
    mount = _matrix((-0.4, 0.2, 0.1), Rotation.from_euler("xyz", (2, 0.5, -1)).as_quat())
    first = _matrix(*np.split(robot.base_pose, [3])) @ mount
    turn, position, velocity = Rotation.from_matrix(first[:3, :3]), first[:3, 3].copy(), np.zeros(3)
    heading = Rotation.from_quat(robot.readings().orientation) * turn.inv()
    assert heading.as_rotvec()[:2] == pytest.approx((0, 0), abs=0.01)
    assert heading.magnitude() > 0.1

    posture = robot.joint_positions
    for period in range(200):
        robot.step(_stiffly(posture + np.isin(np.arange(18), (2, 5)) * -0.6 * period / 200))  # it kneels
        readings = robot.readings()
        turn *= Rotation.from_rotvec(readings.angular_velocity * PERIOD)
        velocity += (turn.apply(readings.specific_force) - (0, 0, 9.81)) * PERIOD
        position += velocity * PERIOD
    last = _matrix(*np.split(robot.base_pose, [3])) @ mount
    assert np.abs(last - first).max() > 0.1
    assert position == pytest.approx(last[:3, 3], abs=3e-3)
    assert turn.as_matrix() == pytest.approx(last[:3, :3], abs=3e-3)
    assert (Rotation.from_quat(readings.orientation) * (heading * turn).inv()).magnitude() < 0.01
    assert readings.joint_positions == pytest.approx(robot.joint_positions, abs=1e-3)
    assert readings.time == robot.time


def test_sightings_are_late_noisy_and_at_times_lost_or_wild():
    robot = draw_world(load_scenario("valve-regrasp", overrides={"start.x": -0.5}), 0)
    errors = []
    while robot.time < 10:
        robot.hold()
        for time, name, position, orientation in robot.sightings():
            assert robot.time - time == pytest.approx(0.1)
            seen = _matrix(*np.split(robot.base_pose, [3])) @ _matrix(position, orientation)
            error = np.linalg.inv(robot.contact_pose(int(name.removeprefix("rim ")) - 1)) @ seen
            errors.append((np.linalg.norm(error[:3, 3]), Rotation.from_matrix(error[:3, :3]).magnitude()))
    assert len(errors) / 500 == pytest.approx(0.9, abs=0.05)
    assert np.median(errors, axis=0) == pytest.approx((0.01, math.radians(1)), rel=0.4)
    assert 0.005 < np.mean(np.array(errors)[:, 0] > 0.08) < 0.05


def test_what_is_sighted(door):
    def sighted(scenario, hide=False):
        robot, names = draw_world(scenario, 0, exact=True), set()
        if hide:
            leaf, tip = robot.data.body("object 0"), robot.data.site("tip 4")
            robot.model.site("contact 0").pos = (
                tip.xpos + np.array([0.1, 0, 0]) - leaf.xpos
            ) @ leaf.xmat.reshape(3, 3)
        for _ in range(100):
            robot.hold()
            names |= {sighting.contact for sighting in robot.sightings() if sighting.time > 0}
        return names

    assert sighted(door) == {"handle"}
    assert sighted(door, hide=True) == set()
    assert sighted(load_scenario("door-push", overrides={"start.x": -2.4})) == set()
    assert len(sighted(load_scenario("box-arm"))) == 4


def test_drives_are_late_off_in_gain_held_by_friction_and_limited_in_speed(door):
    robot = draw_world(door, 1)
    wrist = pinocchio.buildModelFromXML(door.resolved["robot"]["urdf"])
    index = wrist.idx_vs[wrist.getJointId("arm_wrist_roll")]
    effort, limit = wrist.effortLimit[index], wrist.velocityLimit[index]
    posture, others = robot.joint_positions, np.arange(18) < 17

    def turn(torque, periods):
        for _ in range(periods):
            robot.step(JointCommand(torque * ~others, posture, 0 * posture, 300 * others, 8 * others, 0))
            yield robot.joint_torques[-1], robot.readings().joint_velocities[-1]

    torques, speeds = np.array(list(turn(0.002 * effort, 100))).T
    assert 2 <= np.argmax(torques == torques[-1]) <= 4
    assert 0 < abs(torques[-1] / (0.002 * effort) - 1) <= 0.05
    assert abs(speeds[50:].mean()) < 0.03
    _, speeds = np.array(list(turn(0.2 * effort, 80))).T
    assert 0.9 < speeds[40:].mean() / limit < 1.3, "so light a wrist overshoots within a period"


def test_a_blow_to_the_trunk_is_a_bump():
    pole = {"box": [0.05, 0.05, 0.1], "position": [0, 0.24, 0.54]}
    robot = draw_world(load_scenario("door-push", overrides={"obstacles": [pole]}), 0, exact=True)
    assert robot.hardest_bump == 0
    trunk, smoothed = robot.data.body("robot 5"), [0.0]
    trunk.xfrc_applied[1] = 600
    for _ in range(300):
        robot.hold()
        robot.contact_forces()  # fills in the trunk's too
        blow = np.linalg.norm(trunk.cfrc_ext[3:] - trunk.xfrc_applied[:3])
        smoothed.append(smoothed[-1] + (blow - smoothed[-1]) * PERIOD / 0.05)
    assert robot.hardest_bump == pytest.approx(max(smoothed), rel=0.05)
    assert robot.hardest_bump > 400


def test_datagrams_have_the_documented_layout(door):
    robot = draw_world(door, 0, exact=True)
    while not robot.sightings():
        robot.hold()
    readings, (sighting,) = robot.readings()._replace(holding=16), robot.sightings()
    numbers = np.concatenate(readings[1:-1])
    assert struct.unpack("<4sHBBII65d", encode_readings(readings)) == (
        *(b"LMRS", 1, 18, 0, 16, 0, 0.1),
        *numbers,
    )
    assert struct.unpack("<4sHH8d48s", encode_sighting(sighting)) == (
        *(b"LMSG", 1, 0, 0.0, *sighting.position, *sighting.orientation),
        b"handle".ljust(48, b"\0"),
    )
    with pytest.raises(InputError, match="48 bytes"):
        encode_sighting(sighting._replace(contact="ü" * 25))
    gave_up, unknown = (struct.pack("<4sHBBII7d", b"LMCM", 1, mode, 0, 0, 1, *range(7)) for mode in (6, 7))
    assert decode_command(gave_up, 1).mode == ControlMode.GAVE_UP
    assert decode_command(unknown, 1) is None


def test_bad_arguments_name_their_cause(door):
    with pytest.raises(InputError, match="did you mean 'shove'"):
        draw_world(door, 0, mishap="shov")
    with pytest.raises(InputError, match="seed"):
        draw_world(door, -1)


def test_a_start_inside_the_wall_is_refused():
    scenario = load_scenario("door-push", overrides={"start.x": 1.2, "start.y": 1.0})
    with pytest.raises(InputError, match="start: the robot stands in"):
        draw_world(scenario, 0, exact=True)
