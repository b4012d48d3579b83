"""Flat feet and a waist, judged by Pinocchio and MuJoCo."""

import json

import mujoco
import numpy as np
import pinocchio as pin
import pytest

import locomanip
from locomanip.scene.robots.init.robot_file import init_robot
from locomanip.sim import simulate
from plan_editing import Draft
from scene_tools import Posed

ROBOTS = "package://example-robot-data/robots"
# The G1's URDF has a ball at each corner of a sole; from the sole's middle, they lie at least this far out.
HALF_LENGTH, HALF_WIDTH = 0.085, 0.025


@pytest.fixture(scope="module")
def dishwasher():
    return locomanip.plan(locomanip.load_scenario("dishwasher-open", robot="g1"))


def sole_poses(plan):
    """By knot, then foot."""
    robot = plan.resolved["robot"]
    posed, poses = Posed(robot["urdf"], robot["locked_joints"], floating=True), []
    for base, joints in zip(plan.base_pose, plan.joint_positions, strict=True):
        posed.q[:7] = base
        posed.move(dict(zip(plan.joint_names, joints, strict=True)))
        poses.append([posed.pose(limb["link"]).copy() for limb in robot["limbs"][:2]])
    return poses


def test_soles_stand_flat_with_the_pressure_inside_them(dishwasher):
    poses, lever = sole_poses(dishwasher), 0.0
    for k, foot in np.argwhere(dishwasher.contacts[:, :2] < 0):
        sole, (force, torque) = poses[k][foot], np.split(dishwasher.wrenches[k, foot], 2)
        assert np.linalg.norm(pin.log6(sole.actInv(poses[k + 1][foot])).vector) < 2e-3
        assert sole.rotation[2, 2] > np.cos(0.01)
        about_x, about_y, _ = np.abs(sole.rotation.T @ torque)
        assert about_x <= HALF_WIDTH * force[2] and about_y <= HALF_LENGTH * force[2]
        lever = max(lever, about_y / force[2])
    assert lever > 0.02


def test_it_walks_with_double_support_and_its_legs_do_not_cross(dishwasher):
    standing = (dishwasher.contacts[:, :2] < 0).sum(axis=1)
    assert set(standing) == {1, 2}
    for base, (left, right) in zip(dishwasher.base_pose, sole_poses(dishwasher), strict=True):
        assert (pin.XYZQUATToSE3(base).rotation.T @ (left.translation - right.translation))[1] > 0.1


def test_it_stoops_for_the_low_door_and_opens_it_by_torques_alone(dishwasher):
    assert dishwasher.base_pose[:, 2].min() < dishwasher.base_pose[0, 2] - 0.15
    run = simulate(dishwasher)
    assert run.success and not run.fell


def test_its_lone_finger_turns_the_valve_as_far_as_planned():
    """The finger ends 3 cm beside the tip, which is 0.2 rad at the peg."""
    plan = locomanip.plan(locomanip.load_scenario("valve-push", robot="g1"))
    run = simulate(plan)
    planned = np.interp(run.plan_time, plan.time, plan.object_positions[:, 0])
    assert run.success
    assert abs(np.median(run.object_positions[:, 0] - planned)) < 0.05


def test_its_thighs_stay_off_its_pelvis_in_the_squat(dishwasher, tmp_path):
    dishwasher.export(tmp_path / "scene.xml")
    model = mujoco.MjModel.from_xml_path(str(tmp_path / "scene.xml"))
    data, gaps = mujoco.MjData(model), []

    def shapes(body):
        return np.flatnonzero(
            (model.body_weldid[model.geom_bodyid] == model.body(body).id) & (model.geom_contype > 0)
        )

    thighs = [*shapes("left_hip_roll_link"), *shapes("right_hip_roll_link")]
    for joints in dishwasher.joint_positions:
        data.qpos[[model.joint(name).qposadr[0] for name in dishwasher.joint_names]] = joints
        mujoco.mj_kinematics(model, data)
        gaps += [
            mujoco.mj_geomDistance(model, data, a, b, 0.1, None) for a in shapes("pelvis") for b in thighs
        ]
    assert 0.003 < min(gaps) < 0.012


def test_it_plans_on_from_the_long_stance_of_a_caught_shove():
    scenario = locomanip.load_scenario("door-push", robot="g1")
    robot = scenario.resolved["robot"]
    joints = dict(zip(robot["joints"], robot["standing"], strict=True))
    for side, pitch in (("left", -0.35), ("right", 0.35)):
        joints[f"{side}_hip_pitch_joint"] += pitch
        joints[f"{side}_ankle_pitch_joint"] -= pitch
    start = locomanip.State([-0.3, 0, 0.71, 0, 0, 0], list(joints.values()), [0])
    plan = locomanip.plan(scenario, start=start)
    left, right = sole_poses(plan)[0]
    assert left.translation[0] - right.translation[0] > 0.38
    assert not plan.verify().failures


def test_the_plan_file_keeps_the_soles_under_a_version_that_older_releases_refuse(dishwasher):
    assert json.loads(dishwasher.to_bytes())["version"] == 2
    loaded = locomanip.Plan.from_bytes(dishwasher.to_bytes())
    assert loaded.resolved["robot"]["limbs"][0]["sole"] == [HALF_LENGTH, HALF_WIDTH]
    assert not loaded.verify().failures


@pytest.mark.parametrize(("axis", "lever"), [(0, 0.035), (1, 0.095), (2, 0.07)])
def test_the_check_refuses_a_torque_that_would_tip_or_twist_a_sole(dishwasher, axis, lever):
    draft = Draft(dishwasher)
    draft.scene["robot"]["limbs"][0]["sole"] = [0.2, 0.2]  # it goes by the shapes
    draft.wrenches[0, 0, 3:] = 0.0
    draft.wrenches[0, 0, 3 + axis] = lever * draft.wrenches[0, 0, 2]
    assert "torque beyond a flat sole" in draft.failures()
    draft.wrenches[0, 0, 3 + axis] /= 2
    assert "torque beyond a flat sole" not in draft.failures()


def test_the_check_refuses_a_standing_sole_that_turns(dishwasher):
    draft = Draft(dishwasher)
    draft.joints[1, draft.scene["robot"]["joints"].index("left_ankle_roll_joint")] += 0.05
    assert draft.check("flat sole turns").value == pytest.approx(0.05, abs=0.003)


def test_talos_goes_from_its_urdf_to_a_plan(tmp_path):
    robot = init_robot(f"{ROBOTS}/talos_data/robots/talos_reduced.urdf", tmp_path / "talos.yaml").robot
    assert [limb["name"] for limb in robot["limbs"]] == ["left foot", "right foot", "left arm", "right arm"]
    assert 2 * np.array(robot["limbs"][0]["sole"]) == pytest.approx([0.2, 0.125], abs=0.02)
    assert {"torso_1_joint", "torso_2_joint"} < set(robot["joints"])
    assert {"head_1_joint", "head_2_joint"} < set(robot["locked_joints"])
    plan = locomanip.plan(locomanip.load_scenario("box-arm", robot=tmp_path / "talos.yaml"))
    assert not plan.verify().failures


def test_two_point_feet_are_refused_by_name(tmp_path):
    with pytest.raises(locomanip.InputError, match=r"6 joints in each.*has 3"):
        init_robot(f"{ROBOTS}/bolt_description/robots/bolt.urdf", tmp_path / "bolt.yaml")


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("sole: [0.17, 0.05]", "sole: [0.25, 0.05]", "reaches beyond"),
        ("[0.035, 0, -0.035]", "[0.035, 0, -0.02]", "above the bottom"),
        (", sole: [0.17, 0.05]", "", "or two with a `sole`"),
        ("sole: [0.17, 0.05]", "sole: [0.17, 0.05], approach_axis: [0.1, 0, -1]", "must be level"),
    ],
)
def test_a_sole_that_the_foot_does_not_have_is_refused(tmp_path, old, new, cause):
    text = (locomanip.scene.builtin.DATA / "robots/g1.yaml").read_text()
    assert old in text
    (tmp_path / "robot.yaml").write_text(text.replace(old, new))
    with pytest.raises(locomanip.InputError, match=rf"robot\.yaml.*limbs.*{cause}"):
        locomanip.load_scenario("door-push", robot=tmp_path / "robot.yaml")
