import itertools
import json
import shutil
from xml.etree.ElementTree import fromstring

import numpy as np
import pinocchio as pin
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from locomanip.cli import main
from locomanip.scene.robots.init.robot_file import ArmMount, init_robot
from locomanip.scene.urdf.pose import pose, roll_pitch_yaw
from scene_tools import (
    ANYMAL_B_KINOVA,
    ANYMAL_C,
    B1,
    B1_Z1,
    DATA,
    GO2,
    ROBOTS,
    Z1,
    Posed,
    distance,
    edited,
    robot_of,
    scramble,
    standing,
)

ARM = DATA / "robots/arm.urdf"
ANYMAL_FEET, UNITREE_FEET = (
    ["LF_FOOT", "RF_FOOT", "LH_FOOT", "RH_FOOT"],
    ["FL_foot", "FR_foot", "RL_foot", "RR_foot"],
)
# The URDF, an arm to mount, and where its makers put the feet and the tool.
KNOWN = {
    "anymal-c": (ANYMAL_C, ARM, [*ANYMAL_FEET, "arm_tool"]),
    "anymal-b-kinova": (ANYMAL_B_KINOVA, None, [*ANYMAL_FEET, "j2s6s200_end_effector"]),
    "b1": (B1, None, UNITREE_FEET),
    "b1-z1": (B1_Z1, None, UNITREE_FEET),
    "go2": (GO2, None, UNITREE_FEET),
}


def initialised(source, folder, **options):
    init_robot(source, folder / "robot.yaml", **options)
    return robot_of(folder / "robot.yaml")


@pytest.fixture(scope="module")
def robots(tmp_path_factory):
    return {
        name: initialised(urdf, tmp_path_factory.mktemp(name), arm=arm and ArmMount(arm))
        for name, (urdf, arm, _) in KNOWN.items()
    }


def assert_same_robot(robot, other):
    """In everything but names."""

    def summary(described):
        posed = standing(described)
        frames = [(posed.pose(limb["link"]), limb) for limb in described["limbs"]]
        tips = [[*f.translation, *f.rotation @ limb["approach_axis"], limb["radius"]] for f, limb in frames]
        centre = pin.centerOfMass(posed.model, posed.data, posed.q)
        return np.concatenate([described["standing"], *tips, centre, [posed.mass()]])

    assert [limb["name"] for limb in robot["limbs"]] == [limb["name"] for limb in other["limbs"]]
    assert summary(robot) == pytest.approx(summary(other), abs=1e-6)


@pytest.mark.parametrize("name", KNOWN)
def test_limbs_and_a_sound_standing_pose_are_found(robots, name):
    robot, posed = robots[name], standing(robots[name])
    assert len(robot["joints"]) == {4: 12, 5: 18}[len(robot["limbs"])]
    for limb, link in zip(robot["limbs"], KNOWN[name][2], strict=False):
        assert np.linalg.norm(posed.pose(limb["link"]).translation - posed.pose(link).translation) < 0.025
    feet = np.array([posed.pose(limb["link"]).translation for limb in robot["limbs"][:4]])
    assert np.ptp(feet[:, 2]) < 1e-3
    assert pin.centerOfMass(posed.model, posed.data, posed.q)[:2] == pytest.approx(
        feet[:, :2].mean(0), abs=0.015
    )
    for joint, position in zip(robot["joints"], robot["standing"], strict=True):
        assert posed.limits(joint)[0] + 0.24 < position < posed.limits(joint)[1] - 0.24

    def is_apart(first, second):  # by more than two joints
        return first not in posed.model.supports[second].tolist()[-3:] and second != first

    for one, other in itertools.combinations(sorted(posed.solids(), key=lambda solid: solid[2]), 2):
        assert not is_apart(one[2], other[2]) or distance([one], [other]) > 0
    for limb in robot["limbs"][4:]:
        tool = posed.pose(limb["link"])
        assert (tool.rotation @ limb["approach_axis"])[0] > 0.85 and tool.translation[2] > posed.q[2] + 0.3
        jacobian = pin.computeFrameJacobian(
            posed.model, posed.data, posed.q, posed.model.getFrameId(limb["link"])
        )
        columns = [posed.joint(joint).idx_v for joint in robot["joints"][12:]]
        assert np.linalg.svd(jacobian[:, columns], compute_uv=False).min() > 0.05


def test_the_z1s_tool_is_between_its_open_jaws(robots):
    robot = robots["b1-z1"]
    posed, tool = standing(robot), robot["limbs"][4]
    assert -0.7 < robot["locked_joints"]["jointGripper"] < -0.35
    assert posed.pose("gripperStator").actInv(posed.pose(tool["link"])).translation == pytest.approx(
        [0.13, 0, 0.008], abs=0.005
    )
    assert tool["grasp_axis"] == [0, 1, 0]


def test_knees_that_could_spin_get_limits(robots):
    posed = standing(robots["anymal-c"])
    assert -3 < posed.limits("LF_KFE")[0] < posed.limits("LF_KFE")[1] < 0 < posed.limits("LH_KFE")[0]


@pytest.mark.parametrize("name", ["anymal-b-kinova", "b1-z1", "go2"])
def test_names_and_order_do_not_matter(robots, tmp_path, name):
    scrambled = edited(KNOWN[name][0], tmp_path / "robot.urdf", scramble)
    assert_same_robot(initialised(scrambled, tmp_path), robots[name])


def test_the_written_urdf_is_the_same_mechanism():
    ours, theirs = Posed(robot_of("anymal-c-arm")["urdf"]), Posed(ANYMAL_C.read_text())
    positions = dict(zip(theirs.model.names[1:], np.linspace(-1, 1, 12), strict=True))
    ours.move(positions), theirs.move(positions)
    for link in (frame.name for frame in theirs.model.frames if frame.type == pin.BODY):
        assert ours.pose(link).homogeneous == pytest.approx(theirs.pose(link).homogeneous, abs=1e-9)
    for joint in positions:
        inertias = [posed.model.inertias[posed.joint(joint).id].matrix() for posed in (ours, theirs)]
        assert inertias[0] == pytest.approx(inertias[1], abs=1e-9)
    assert len(ours.solids()) == len(theirs.solids()) + len(Posed(ARM.read_text()).solids())


ANGLES = st.floats(-4, 4) | st.sampled_from([np.pi / 2, -np.pi / 2, 1.5707963, np.pi])


@settings(max_examples=100, derandomize=True, database=None)
@given(st.tuples(ANGLES, ANGLES, ANGLES))
def test_rotations_survive_roll_pitch_and_yaw(rpy):
    assert pin.rpy.rpyToMatrix(*roll_pitch_yaw(pose(rpy=rpy))) == pytest.approx(
        pin.rpy.rpyToMatrix(*rpy), abs=1e-9
    )


def with_sliding_fingers(root):
    """Replaces the arm's fixed fingers by two that slide, and lets its wrist turn without end."""
    root.remove(root.find("link[@name='arm_tool']"))
    root.remove(root.find("joint[@name='arm_palm_to_tool']"))
    root.find("joint[@name='arm_wrist_roll']").set("type", "continuous")
    shape = '<collision><origin xyz="0 0 0.04"/><geometry><box size="0.01 0.02 0.08"/></geometry></collision>'
    for name, side, mimic in (("follower", -1, '<mimic joint="leader"/>'), ("leader", 1, "")):
        root.append(fromstring(f'<link name="{name}">{shape}</link>'))
        root.append(
            fromstring(
                f'<joint name="{name}" type="prismatic"><parent link="arm_palm"/><child link="{name}"/>'
                f'<origin xyz="{0.005 * side} 0 0.03"/><axis xyz="{side} 0 0"/>{mimic}'
                '<limit lower="0" upper="0.04" effort="0" velocity="0"/></joint>'
            )
        )


def test_mimic_fingers_are_locked_open_and_a_continuous_wrist_is_planned(tmp_path):
    robot = initialised(B1, tmp_path, arm=ArmMount(edited(ARM, tmp_path / "arm.urdf", with_sliding_fingers)))
    assert robot["locked_joints"] == pytest.approx({"follower": 0.018, "leader": 0.018})
    assert robot["joints"][-1] == "arm_wrist_roll" and "<mimic" not in robot["urdf"]
    posed = standing(robot)
    assert posed.pose("arm_palm").actInv(posed.pose(robot["limbs"][4]["link"])).translation == pytest.approx(
        [0, 0, 0.09]
    )


def as_exported(root):
    """A floating joint, frames without mass or inertia, a coupled rotor, and tags for other tools."""
    for element in (
        '<link name="odom"/>',
        '<joint name="float" type="floating"><parent link="odom"/><child link="base"/></joint>',
        '<link name="rotor"><inertial><mass value="0"/></inertial></link>',
        '<joint name="rotor" type="continuous"><parent link="FL_thigh"/><child link="rotor"/>'
        '<mimic joint="FL_calf_joint" multiplier="2"/></joint>',
        '<gazebo reference="FL_foot"><mu1>1</mu1></gazebo>',
        '<transmission name="drive"><joint name="FL_hip_joint"/></transmission>',
    ):
        root.append(fromstring(element))


def test_what_exporters_add_changes_nothing(robots, tmp_path):
    path = edited(B1, tmp_path / "robot.urdf", as_exported)
    text = path.read_text().replace("<mu1>1</mu1>", "<sensor:contact/>")
    path.write_bytes(f'\n<?xml version="1.0" encoding="utf-8"?>\n{text}'.encode("utf-16"))
    robot = initialised(path, tmp_path)
    assert_same_robot(robot, robots["b1"])
    assert robot["locked_joints"] == {"rotor": 2 * robot["standing"][2]}


@pytest.mark.parametrize(
    "prefix", ["package://my_go2/", "../", "file://$(find my_go2)/", "file://{package}/"]
)
def test_meshes_are_found_in_the_users_package(robots, tmp_path, prefix):
    package, original = tmp_path / "src/checkout", "package://example-robot-data/robots/go2_description/"
    (package / "urdf").mkdir(parents=True)
    (package / "package.xml").write_text("<package><name>my_go2</name></package>")
    for folder in (ROBOTS / "go2_description").iterdir():
        if any(folder.glob("*.stl")):
            shutil.copytree(folder, package / folder.name)
    path = package / "urdf/go2.urdf"
    path.write_text(GO2.read_text().replace(original, prefix.format(package=package)))
    robot = initialised(path, tmp_path)
    assert_same_robot(robot, robots["go2"])
    assert f'filename="{package}/' in robot["urdf"] and "package://" not in robot["urdf"]


def test_xacro_that_grows_without_bound_is_refused(cli, tmp_path):
    macros = '<xacro:macro name="m0"><link name="a"/></xacro:macro>' + "".join(
        f'<xacro:macro name="m{i + 1}"><xacro:m{i}/><xacro:m{i}/></xacro:macro>' for i in range(40)
    )
    source = tmp_path / "huge.xacro"
    source.write_text(
        f'<robot name="r" xmlns:xacro="http://www.ros.org/wiki/xacro">{macros}<xacro:m40/></robot>'
    )
    status, _, stderr = cli("robot", "init", source, "-o", tmp_path / "robot.yaml")
    assert status == 2
    assert "huge.xacro: xacro: it expands to more than 50,000 elements" in stderr


def test_xacro_with_includes_and_arguments(robots, tmp_path, capsys):
    (tmp_path / "lab/parts").mkdir(parents=True)
    (tmp_path / "vendor").mkdir()
    header = '<robot name="b1" xmlns:xacro="http://www.ros.org/wiki/xacro">'
    (tmp_path / "vendor/b1.xacro").write_text(B1.read_text().replace('value="25"', 'value="${trunk}"'))
    (tmp_path / "lab/parts/sizes.xacro").write_text(
        f'{header}<xacro:property name="trunk" value="${{5 * $(arg fifth)}}"/></robot>'
    )
    source, output = tmp_path / "lab/b1.urdf.xacro", tmp_path / "lab/b1.yaml"
    includes = (
        '<xacro:include filename="parts/sizes.xacro"/><xacro:include filename="$(find unitree)/b1.xacro"/>'
    )
    source.write_text(f"{header}{includes}</robot>")
    command = ["robot", "init", str(source), "-o", str(output), "--package", f"unitree={tmp_path}/vendor"]
    assert main(command) == 2
    assert "--xacro-arg" in capsys.readouterr().err
    assert main([*command, "--xacro-arg", "fifth:=5", "--no-trial"]) == 0
    (tmp_path / "moved").mkdir()
    for folder in ("lab", "vendor"):
        (tmp_path / folder).rename(tmp_path / "moved" / folder)
    assert_same_robot(robot_of(tmp_path / "moved/lab/b1.yaml"), robots["b1"])


def test_mounting_an_arm_gives_the_robot_that_has_it_built_in(robots, tmp_path, capfd):
    options = ["--arm", str(Z1), "--arm-parent", "trunk", "--arm-position", "0.35", "0", "0.09", "--json"]
    assert main(["robot", "init", str(B1), "-o", str(tmp_path / "robot.yaml"), "--no-trial", *options]) == 0
    assert len(json.loads(capfd.readouterr().out)["joints"]) == 18
    assert_same_robot(robot_of(tmp_path / "robot.yaml"), robots["b1-z1"])


def without_a_mesh(root):
    root.find("link[@name='FL_foot']/collision/geometry/mesh").set("filename", "meshes/toe.stl")


@pytest.mark.parametrize(
    ("source", "edit", "message"),
    [
        (GO2, without_a_mesh, "link 'FL_foot': mesh 'meshes/toe.stl': there is no file"),
        (ARM, lambda root: None, "found no legs"),
    ],
)
def test_what_is_missing_is_named_and_the_output_is_kept(tmp_path, capsys, source, edit, message):
    output = tmp_path / "robot.yaml"
    output.write_text("kept")
    assert main(["robot", "init", str(edited(source, tmp_path / "a.urdf", edit)), "-o", str(output)]) == 2
    assert message in capsys.readouterr().err
    assert output.read_text() == "kept"
