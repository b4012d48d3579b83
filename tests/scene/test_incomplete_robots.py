"""Robots whose descriptions lack something, or say more than is modelled."""

import json
import math
from xml.etree.ElementTree import fromstring

import numpy as np
import pytest
import yaml

import locomanip
from locomanip.errors import InputError
from locomanip.scene.robots.init.robot_file import ArmMount, init_robot
from locomanip.scene.warning import warn
from scene_tools import B1, DATA, Posed, edited, robot_of, standing

ARM = DATA / "robots/arm.urdf"
LEGS = ("FL", "FR", "RL", "RR")


@pytest.fixture(autouse=True)
def _fresh_warnings():
    warn.cache_clear()


def with_edit(folder, edit, arm_edit=None):
    """The result, the robot as its file gives it, and that file's text."""
    arm = ArmMount(edited(ARM, folder / "arm.urdf", arm_edit)) if arm_edit else None
    result = init_robot(edited(B1, folder / "b1.urdf", edit), folder / "robot.yaml", arm=arm)
    return result, robot_of(folder / "robot.yaml"), (folder / "robot.yaml").read_text()


def unchanged(root):
    pass


def test_missing_limits_and_masses_are_guessed_marked_and_blamed_on_their_file(tmp_path):
    def stripped(root):
        for link in root.findall("link[inertial]"):
            link.remove(link.find("inertial"))
        elbow = root.find("joint[@name='arm_elbow']")
        elbow.remove(elbow.find("limit"))

    result, robot, text = with_edit(tmp_path, unchanged, stripped)
    masses, limits = result.notes
    assert "have no mass" in masses and f"{tmp_path}/arm.urdf lacks limits for 'arm_elbow'" in limits
    assert "# guess: lower, upper, velocity, effort\n  arm_elbow:" in text
    assert "kg/m^3\nmasses:" in text
    added = Posed(robot["urdf"], floating=True).mass() - Posed(B1.read_text(), floating=True).mass()
    assert added == pytest.approx(Posed(ARM.read_text(), floating=True).mass(), rel=0.5)
    guessed = yaml.safe_load(text)["limits"]["arm_elbow"]
    assert guessed["velocity"] <= 4 and 15 < guessed["effort"] <= 60  # the real joint's

    content = yaml.safe_load(text)
    (tmp_path / "robot.yaml").write_text(yaml.safe_dump(content | {"limits": {}}))
    with pytest.raises(InputError, match=r"'arm_elbow' lacks a limit: add <limit .* in .*/arm\.urdf"):
        robot_of(tmp_path / "robot.yaml")


def test_soft_limits_hold(tmp_path):
    def guarded(root):
        safety = '<safety_controller soft_lower_limit="-0.3" soft_upper_limit="9" k_velocity="1"/>'
        root.find("joint[@name='FL_hip_joint']").append(fromstring(safety))
        root.find("joint[@name='FR_hip_joint']").append(fromstring('<safety_controller k_velocity="1"/>'))

    posed, hard = Posed(with_edit(tmp_path, guarded)[1]["urdf"]), Posed(B1.read_text())
    assert posed.limits("FL_hip_joint") == (-0.3, hard.limits("FL_hip_joint")[1])
    assert posed.limits("FR_hip_joint") == hard.limits("FR_hip_joint")


def test_physics_that_is_not_modelled_is_named_until_ignored(tmp_path, caplog):
    def elaborate(root):
        root.find("joint[@name='RR_calf_joint']/dynamics").set("friction", "2")
        root.append(fromstring('<gazebo reference="FL_foot"><mu1>0.2</mu1></gazebo>'))
        root.append(fromstring('<gazebo><joint name="four_bar" type="revolute"/></gazebo>'))

    text = with_edit(tmp_path, elaborate)[2]
    assert len(caplog.messages) == 3
    assert all(f"'{name}'" in caplog.text for name in ("RR_calf_joint", "FL_foot", "four_bar"))
    caplog.clear(), warn.cache_clear()
    (tmp_path / "robot.yaml").write_text(text + "ignore: [dynamics, contact, loops]\n")
    for name in (tmp_path / "robot.yaml", *locomanip.scene.robot_names()):
        robot_of(name)
    assert not caplog.messages


def test_a_root_on_the_floor_is_not_taken_for_the_base(tmp_path, caplog):
    def with_footprint(root):
        root.append(fromstring('<link name="shadow"/>'))
        ends = '<parent link="shadow"/><child link="base"/><origin xyz="0 0 0.6"/>'
        root.append(fromstring(f'<joint name="up" type="fixed">{ends}</joint>'))

    _, robot, text = with_edit(tmp_path, with_footprint)
    posed = standing(robot)
    assert posed.q[:3] == pytest.approx(posed.pose("trunk").translation) and posed.q[2] > 0.5
    assert not caplog.messages
    (tmp_path / "robot.yaml").write_text(text.replace("base: {link: base}\n", ""))
    robot_of(tmp_path / "robot.yaml")
    assert "the root link 'shadow' lies far below the hips" in caplog.text


def on_wheels(root):
    tyre = '<origin xyz="0 0.03 0" rpy="1.5708 0 0"/>'
    tyre += '<geometry><cylinder radius="0.08" length="0.05"/></geometry>'
    for leg in LEGS:
        joint, link = root.find(f"joint/child[@link='{leg}_foot']/.."), root.find(f"link[@name='{leg}_foot']")
        joint.attrib.update(type="continuous", name=f"{leg}_axle")
        joint.append(fromstring('<axis xyz="0 1 0"/>'))
        link.find("collision")[:] = fromstring(f"<collision>{tyre}</collision>")


def test_wheels_are_locked_and_stood_on(tmp_path):
    result, robot, _ = with_edit(tmp_path, on_wheels)
    assert robot["locked_joints"].keys() == {f"{leg}_axle" for leg in LEGS} and "wheels" in result.notes[0]
    posed = standing(robot)
    for leg, limb in zip(LEGS, robot["limbs"], strict=True):
        assert posed.pose(f"{leg}_foot").actInv(posed.pose(limb["link"])).translation == pytest.approx(
            [0, 0.03, 0]
        )
        assert posed.pose(f"{leg}_foot").translation[2] == pytest.approx(0.08, abs=0.002)


def test_wheels_on_legs_that_cannot_step_are_refused_by_name(tmp_path):
    def without_hips(root):
        on_wheels(root)
        for leg in LEGS:
            root.find(f"joint[@name='{leg}_hip_joint']").set("type", "fixed")

    with pytest.raises(InputError, match="'FL_axle' turns a wheel"):
        with_edit(tmp_path, without_hips)


def hexapod():
    """Sprawled like an insect, and drawn with its legs stretched out to the sides."""

    def link(name, mass, shape, x=0.0):
        return (
            f'<link name="{name}"><inertial><origin xyz="{x} 0 0"/><mass value="{mass}"/><inertia '
            f'ixx="{mass / 50}" iyy="{mass / 50}" izz="{mass / 50}"/></inertial>'
            f'<collision><origin xyz="{x} 0 0"/><geometry>{shape}</geometry></collision></link>'
        )

    def joint(parent, child, origin, axis):
        return (
            f'<joint name="{child}" type="revolute"><parent link="{parent}"/><child link="{child}"/>'
            f'<origin {origin}/><axis xyz="{axis}"/><limit lower="-2.6" upper="2.6" '
            'effort="60" velocity="10"/></joint>'
        )

    text = link("trunk", 15, '<box size="0.7 0.2 0.1"/>')
    for n, (x, side) in enumerate((x, side) for x in (0.33, 0, -0.33) for side in (1, -1)):
        place = f'xyz="{x} {0.12 * side} 0" rpy="0 0 {side * (math.pi / 2 - x)}"'
        text += link(f"hip{n}", 0.5, '<sphere radius="0.02"/>') + joint("trunk", f"hip{n}", place, "0 0 1")
        text += link(f"thigh{n}", 0.5, '<box size="0.16 0.03 0.03"/>', 0.1)
        text += joint(f"hip{n}", f"thigh{n}", 'xyz="0.05 0 0"', "0 1 0")
        text += link(f"shank{n}", 0.3, '<sphere radius="0.02"/>', 0.3)
        text += joint(f"thigh{n}", f"shank{n}", 'xyz="0.2 0 0"', "0 1 0")
    return f'<robot name="hexapod">{text}</robot>'


def test_six_legs_walk_on_alternating_tripods(tmp_path):
    (tmp_path / "hexapod.urdf").write_text(hexapod())
    init_robot(tmp_path / "hexapod.urdf", tmp_path / "robot.yaml")
    scenario = locomanip.load_scenario(
        "door-push", robot=tmp_path / "robot.yaml", overrides={"goal.base": [-1, 0]}
    )
    names = [limb["name"] for limb in scenario.resolved["robot"]["limbs"]]
    tripods = {frozenset(names[i] for i in phase["swing"]) for phase in scenario.resolved["gait"]["phases"]}
    one = frozenset({"left front foot", "right middle foot", "left hind foot"})
    assert tripods == {one, frozenset(names) - one}
    found = locomanip.plan(scenario)
    assert found.base_pose[-1, :2] == pytest.approx([-1, 0], abs=0.2)
    assert np.min((found.contacts == -1).sum(axis=1)) == 3


@pytest.mark.parametrize(("effort", "trots"), [("140", True), ("2", False)])
def test_the_command_ends_by_trying_the_robot(tmp_path, cli, monkeypatch, effort, trots):
    def with_knees(root):
        for leg in LEGS:
            root.find(f"joint[@name='{leg}_calf_joint']/limit").set("effort", effort)

    if not trots:
        monkeypatch.setattr("locomanip.cli.robot_trial._TIME_LIMIT", 0.5)
    output = tmp_path / "robot.yaml"
    status, stdout, _ = cli(
        "robot", "init", edited(B1, tmp_path / "a.urdf", with_knees), "-o", output, "--json"
    )
    assert (status, json.loads(stdout)["trots"], output.exists()) == (0, trots, True)
