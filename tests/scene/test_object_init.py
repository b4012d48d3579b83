"""`object init`, and the fields that change an object without editing its URDF."""

import json
import re

import mujoco
import numpy as np
import pinocchio as pin
import pytest
import trimesh
import yaml

import locomanip
from locomanip.scene import load_scenario
from locomanip.scene.objects.init.scenario_file import init_object
from locomanip.sim import simulate
from scene_tools import REPOSITORY, at_start, ball, distance

DRAWER = REPOSITORY / "examples/drawer/drawer.yaml"
BLOCK = '<collision><origin xyz="{} {} {}"/><geometry><box size="{} {} {}"/></geometry></collision>'


@pytest.fixture
def cupboard(tmp_path):
    """As a dataset has it: in mm, centred, facing +y, without masses, and each part one concave mesh.

    A door with an upright handle hides a tray.
    """

    def link(name, *blocks):
        parts = [trimesh.creation.box(bounds=np.reshape(block, (3, 2)).T) for block in blocks]
        trimesh.util.concatenate(parts).export(tmp_path / f"{name}.obj")
        mesh = f'<geometry><mesh filename="{name}.obj"/></geometry>'
        return f'<link name="{name}"><collision>{mesh}</collision></link>'

    sides = [(x, x + 20, -250, 250, -500, 500) for x in (-300, 280)]
    shelves = [(-280, 280, -250, 250, z, z + 20) for z in (-500, 480)]
    stems = [(-510, -490, 25, 75, z, z + 20) for z in (150, 380)]
    (tmp_path / "cupboard.urdf").write_text(
        f"""<robot name="cupboard">{link("a", *sides, *shelves, (-280, 280, -250, -230, -480, 480))}
        {link("b", (-600, 0, 5, 25, -480, 500), (-510, -490, 75, 95, 150, 400), *stems)}
        {link("c", (-250, 250, -200, 160, 200, 260), (-100, 100, 215, 235, 220, 240))}
        <joint name="hinge" type="revolute"><parent link="a"/><child link="b"/><origin xyz="300 250 0"/>
        <axis xyz="0 0 -1"/><limit lower="0" upper="2"/></joint>
        <joint name="tray" type="prismatic"><parent link="a"/><child link="c"/><axis xyz="0 1 0"/>
        <limit lower="0" upper="350"/></joint></robot>"""
    )
    return tmp_path / "cupboard.urdf"


def contacts_in_world(resolved):
    posed = at_start(resolved)
    return {
        c["name"]: (pose.act(np.array(c["position"])), pose.rotation @ c["normal"], pose.rotation @ c["axis"])
        for c in resolved["contacts"]
        if (pose := posed.pose(c["link"]))
    }


def test_a_cupboard_is_scaled_stood_up_turned_and_opened(cupboard, cli):
    output = cupboard.with_name("open.yaml")
    status, stdout, _ = cli("object", "init", cupboard, "--goal", "hinge=60 deg", "-o", output, "--json")
    assert status == 0 and json.loads(stdout)["size"] == [0.595, 0.6, 1]
    assert output.read_text().count("# guess: ") == len(json.loads(stdout)["guesses"]) >= 6
    scenario = load_scenario(output)
    resolved = scenario.resolved["object"]
    assert [joint["name"] for joint in resolved["joints"]] == ["hinge"]
    position, normal, axis = contacts_in_world(resolved)["handle"]
    assert position[[0, 2]] == pytest.approx([1.21, 0.8], abs=0.003)
    assert [*normal, abs(axis[2])] == pytest.approx([-1, 0, 0, 1], abs=1e-3)
    posed = at_start(resolved)
    assert distance(ball([1.55, 0.2, -0.1]), posed.solids()) == pytest.approx(0.1, abs=1e-3)
    assert posed.mass() == pytest.approx(400 * 0.6 * 0.02 * 0.98, rel=0.1)
    inertia = posed.mass() * 0.6**2 / 3
    assert resolved["joints"][0]["resistance"]["damping"] == pytest.approx(inertia / 0.5, rel=0.1)
    assert locomanip.plan(scenario).object_positions[-1, 0] == pytest.approx(np.pi / 3, abs=0.1)


def test_a_door_in_the_way_is_locked_open(cupboard):
    content = init_object(cupboard, cupboard.with_name("a.yaml"), {"tray": 0.25}).content["object"]
    assert content["locked"] == {"hinge": 2}
    assert content["contacts"]["handle"]["position"] == pytest.approx([0, 0.225, 0.23], abs=0.003)


def test_a_goal_of_closing_starts_open_and_pushes(cupboard):
    content = init_object(cupboard, cupboard.with_name("a.yaml"), {"hinge": 0}).content["object"]
    assert content["joints"]["hinge"]["start"] > 1
    face = content["contacts"]["face"]
    assert [*face["normal"], face["position"][1]] == pytest.approx([0, 1, 0, 0.025], abs=1e-3)


def chest(folder, kind, *handle, thickness=0.02):
    """Centred in a unit sphere, facing -x. The front's hinge lies in its outer face."""

    def blocks(*bounds):
        return "".join(
            BLOCK.format(*ends.mean(axis=1), *np.ptp(ends, axis=1)) for ends in np.reshape(bounds, (-1, 3, 2))
        )

    body = blocks((thickness - 0.399, 0.45, -0.4, 0.5, -0.75, 0.75), (-0.4, 0.45, 0.401, 0.5, -0.75, 0.75))
    axis, upper = ("0 0 -1", 1.6) if kind == "revolute" else ("-1 0 0", 0.5)
    (folder / "chest.urdf").write_text(
        f"""<robot name="chest"><link name="body">{body}</link>
        <link name="front">{blocks((0, thickness, -0.8, 0, -0.75, 0.75), *handle)}</link>
        <joint name="j" type="{kind}"><parent link="body"/><child link="front"/>
        <origin xyz="-0.4 0.4 0"/><axis xyz="{axis}"/><limit lower="0" upper="{upper}"/></joint></robot>"""
    )
    return folder / "chest.urdf"


def test_a_door_does_not_jam_in_its_own_cabinet(tmp_path):
    """Its handle is a shallow tab, so the fingers must also keep off the body behind the thin door."""
    urdf = chest(tmp_path, "revolute", (-0.028, 0, -0.78, -0.7, 0, 0.03), thickness=0.002)
    inner = BLOCK.format(0.03, -0.02, 0, 0.06, 0.04, 1)  # it swings into the body
    urdf.write_text(urdf.read_text().replace('<link name="front">', f'<link name="front">{inner}'))
    content = init_object(urdf, tmp_path / "a.yaml", {"j": 0.6}).content["object"]
    assert "scale" not in content and -0.039 < content["contacts"]["handle"]["position"][0] < -0.033
    plan = locomanip.plan(load_scenario(tmp_path / "a.yaml"))
    assert simulate(plan).success

    plan.export(tmp_path / "scene.xml")
    data = mujoco.MjData(model := mujoco.MjModel.from_xml_path(str(tmp_path / "scene.xml")))
    data.joint("j").qpos = 0.6
    mujoco.mj_forward(model, data)
    assert model.body("front").id not in model.geom_bodyid[data.contact.geom]


def test_a_normalised_object_whose_part_has_no_shape_is_refused(tmp_path):
    urdf = chest(tmp_path, "prismatic")
    urdf.write_text(
        re.sub('<link name="front">.*?</link>', '<link name="front"/>', urdf.read_text(), flags=re.S)
    )
    with pytest.raises(locomanip.InputError, match="shape"):
        init_object(urdf, tmp_path / "a.yaml", {"j": 0.4})


@pytest.mark.parametrize(("given", "scale"), [(None, 0.55), (1, None)])
def test_a_normalised_object_shrinks_until_its_handle_fits(tmp_path, given, scale):
    urdf = chest(tmp_path, "prismatic", (-0.09, 0, -0.6, -0.2, 0.3, 0.36))
    result = init_object(urdf, tmp_path / "a.yaml", {"j": 0.4}, scale=given)
    assert result.content["object"].get("scale") == scale
    assert result.content["goal"]["object"]["j"] == pytest.approx(0.4 * (scale or 1))
    assert ("assumed" in result.guesses["object.contacts.handle"]) == (scale is None)


@pytest.mark.parametrize(
    "handle",
    [
        # Hollow, and wider than the jaws, though each wall is not.
        [
            (-0.08, -0.078, -0.723, -0.677, -0.3, 0.5),
            *[(-0.08, 0, y, y + 0.002, -0.3, 0.5) for y in (-0.723, -0.679)],
        ],
        [(-0.09, -0.07, -0.76, -0.64, 0.55, 0.7)],  # it fits only from above, at 1.45 m
    ],
)
def test_a_grasp_that_the_gripper_could_not_make_is_not_chosen(tmp_path, handle):
    result = init_object(chest(tmp_path, "revolute", *handle), tmp_path / "a.yaml", {"j": 1}, scale=1)
    grasp = result.content["object"]["contacts"]["handle"]
    assert grasp["normal"][2] < 0.5
    assert "assumed" in result.guesses["object.contacts.handle"] or abs(grasp["normal"][1]) > 0.9


def test_a_spoke_is_not_pushed_if_it_can_be_held(tmp_path):
    spoke = BLOCK.format(0, 0.15, 0, 0.02, 0.3, 0.02)
    (tmp_path / "a.urdf").write_text(
        f"""<robot name="crank"><link name="hub"/><link name="spoke">{spoke}
        </link><joint name="j" type="continuous"><parent link="hub"/><child link="spoke"/><axis xyz="0 0 1"/>
        </joint></robot>"""
    )
    contacts = init_object(tmp_path / "a.urdf", tmp_path / "a.yaml", {"j": -1}).content["object"]["contacts"]
    assert contacts and all(contact.get("prehensile") for contact in contacts.values())


def test_a_wheel_from_mjcf_gets_grasps_around_its_rim(tmp_path):
    trimesh.creation.torus(0.2, 0.012, 24, 8).export(tmp_path / "rim.stl")
    (tmp_path / "wheel.xml").write_text(
        """<mujoco><asset><mesh file="rim.stl"/></asset><worldbody>
        <geom type="box" size=".05 .05 .45" pos=".2 0 .45"/>
        <body pos="0 0 .7" zaxis="1 0 0"><joint name="wheel" damping="2"/>
        <geom type="mesh" mesh="rim" mass="2"/></body></worldbody></mujoco>"""
    )
    init_object(tmp_path / "wheel.xml", tmp_path / "a.yaml", {"wheel": 6})
    resolved = load_scenario(tmp_path / "a.yaml").resolved["object"]
    assert resolved["joints"][0]["resistance"]["damping"] == 2
    grasps = contacts_in_world(resolved).values()
    hub = at_start(resolved).pose(resolved["contacts"][0]["link"]).translation
    assert len(grasps) >= 4
    for position, normal, axis in grasps:
        assert np.linalg.norm(position - hub) == pytest.approx(0.2, abs=0.012)
        assert normal[0] < -0.99 and abs(axis @ (position - hub)) < 0.04


@pytest.mark.parametrize(
    ("goal", "message"),
    [
        ([], "--goal JOINT=POSITION: hinge (0 to 2), tray (0 to 0.35)"),
        (["--goal", "hing=1"], "did you mean 'hinge'?"),
        (["--goal", "hinge=90"], "can only be in degrees"),
        (["--goal", "tray=0,2"], "decimal comma"),
    ],
)
def test_a_bad_goal_is_explained_and_nothing_is_written(cupboard, cli, goal, message):
    status, _, stderr = cli("object", "init", cupboard, "-o", cupboard.with_name("a.yaml"), *goal)
    assert status == 2 and message in stderr and not cupboard.with_name("a.yaml").exists()


def test_the_yaml_scales_locks_and_weighs(cupboard):
    contact = {"link": "c", "position": [0, 0.32, 0.46], "normal": [0, 1, 0]}
    fields = {"urdf": str(cupboard), "scale": 0.002, "locked": {"hinge": "90 deg"}, "masses": {"c": 6}}
    content = {"object": fields | {"contacts": {"edge": contact}}, "goal": {"object": {"tray": 0.6}}}
    cupboard.with_name("a.yaml").write_text(yaml.safe_dump(content))
    posed = at_start(load_scenario(cupboard.with_name("a.yaml")).resolved["object"])
    assert list(posed.model.names[1:]) == ["tray"] and posed.limits("tray") == (0, 0.7)
    assert posed.pose("b").homogeneous == pytest.approx(
        pin.SE3(pin.rpy.rpyToMatrix(0, 0, -np.pi / 2), np.array([0.6, 0.5, 0])).homogeneous
    )
    inertia = posed.model.inertias[1]  # nearly that of the tray's slab
    assert (inertia.mass, inertia.inertia[1, 1]) == pytest.approx((6, 6 * (1 + 0.12**2) / 12), rel=0.02)


def test_the_urdfs_dynamics_resist_unless_the_yaml_says_otherwise(tmp_path):
    text = DRAWER.with_suffix(".urdf").read_text()
    (tmp_path / "a.urdf").write_text(text.replace("<limit", '<dynamics damping="30" friction="40"/><limit'))

    def law(given):
        overrides = {"object.urdf": str(tmp_path / "a.urdf"), "object.joints.slide.resistance": given}
        resistance = load_scenario(DRAWER, overrides=overrides).resolved["object"]["joints"][0]["resistance"]
        return resistance["damping"], resistance["friction"]

    assert (law({}), law({"friction": 0})) == ((30, 40), (30, 0))
