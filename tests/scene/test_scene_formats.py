import codecs
import json
import re
import shutil
import unicodedata
from pathlib import Path

import jsonschema
import numpy as np
import pytest
import yaml

from locomanip.scene import load_scenario
from locomanip.scene.schema import schemas
from scene_tools import DATA, REPOSITORY, Posed, at_start, ball, distance, standing

SAMPLES = Path(__file__).parent / "samples/v1"
DOOR = """\
object:
  kind: door
  mass: 30.0
  width: 0.9
start: {x: -0.001, y: 0.0}
goal:
  base: [3.0, 0.5]
"""


def load(path, content):
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return load_scenario(path).resolved


@pytest.mark.parametrize(
    "content",
    [
        codecs.BOM_UTF8 + DOOR.encode(),
        *(DOOR.encode(encoding) for encoding in ("utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        codecs.BOM_UTF16_BE + DOOR.replace("\n", "\r\n").encode("utf-16-be"),
        DOOR.replace("\n", "\r\n"),
        DOOR.replace("\n", "\r"),
        DOOR.replace("-0.001", "-1e-3").replace("0.9", "9E-1"),
        DOOR.replace("30.0", "30").replace("3.0", "+3"),
        DOOR.replace("30.0", "030"),
        DOOR.replace("30.0", '"30.0"').replace("0.5", "'.5'"),
        DOOR.replace("-0", "\N{MINUS SIGN}0").replace(" ", "\N{NO-BREAK SPACE}"),
        f"%YAML 1.1\n---\n# Tür, дверь, 扉\n{DOOR}...\n",
        DOOR.replace("y: 0.0", "<<: {x: 5, y: &zero 0}, yaw: *zero"),
        json.dumps(yaml.safe_load(DOOR)),
    ],
    ids=lambda _: "",
)
def test_yaml_as_people_save_it_gives_the_same_scene(tmp_path, content):
    expected = load(tmp_path / "plain.yaml", DOOR)
    assert expected["start"] == [-0.001, 0, 0]
    assert load(tmp_path / "saved.yaml", content) == expected


@pytest.mark.parametrize("name", ["ящик", "引き出し", "tiroir é", "no", "007", 'a<b>&"c"'])
def test_names_in_any_script_and_paths_relative_to_the_file(tmp_path, monkeypatch, name):
    folder = tmp_path / "мой шкаф"
    shutil.copytree(REPOSITORY / "examples/drawer", folder)
    urdf, scenario = folder / "drawer.urdf", folder / "drawer.yaml"
    escaped = name.replace("&", "&amp;").replace("<", "&lt;").replace('"', "&quot;")
    urdf.write_text(urdf.read_text().replace('"slide"', f'"{escaped}"'))
    scenario.write_text(scenario.read_text().replace("slide:", unicodedata.normalize("NFD", name) + ":"))
    monkeypatch.chdir(tmp_path)
    scene = load_scenario("мой шкаф/drawer.yaml").resolved
    assert scene["goal"]["object"] == {name: 0.3}
    assert at_start(scene["object"]).move({name: 0.3}).pose("drawer").translation[0] == pytest.approx(0.9)


def test_a_path_in_an_override_is_relative_to_the_working_directory(monkeypatch):
    monkeypatch.chdir(SAMPLES)
    scene = load_scenario("door-push", overrides={"robot": "robot.yaml", "world.urdf": "post.urdf"}).resolved
    assert scene["robot"]["name"] == "sample"
    assert distance(ball([0, 0, 0.5]), Posed(scene["world_urdf"]).solids()) < 0


def test_a_version_1_scenario_keeps_its_meaning():
    scene = load_scenario(SAMPLES / "scenario.yaml").resolved
    law = dict(
        rest=-0.2, stiffness=1, recoil=2, recoil_sharpness=3, damping=4, friction=5, friction_sharpness=6
    )
    joint = dict(
        name="hinge", start=0.1, max_speed=0.5, position_weight=300, velocity_weight=10, resistance=law
    )
    frame = dict(position=[0.3, 0.02, 0.5], normal=[0, 1, 0], axis=[1, 0, 0], half_size=[0.2, 0.4])
    assert scene["object"] | {"urdf": ""} == {
        "urdf": "",
        "joints": [joint],
        "counterbalanced": True,
        "ground_friction": [dict(link="flap", position=[0.6, 0, 0], force=2, sharpness=3)],
        "contacts": [dict(name="face", link="flap", prehensile=False, **frame)],
    }
    assert Posed(scene["object"]["urdf"]).pose("flap").act(np.array([1.0, 0, 0])) == pytest.approx(
        [1.5, 1, 0]
    )
    world = Posed(scene["world_urdf"]).solids()
    assert [distance(ball(at), world) for at in ([-2, 0, 1.5], [0, -2.3, 1], [0, 2, 1.1])] == pytest.approx(
        [0.5, 0.2, 0.1], abs=1e-4
    )
    assert (scene["name"], scene["friction"], scene["start"]) == ("custom", 0.6, [-0.5, 0.25, 0.5])
    assert scene["goal"] == dict(base=[1, 0], base_tolerance=0.3, object={"hinge": -1}, object_tolerance=0.05)
    assert [scene["sampling"][key][0] for key in ("mean", "variance", "lower", "upper")] == [0.9, 0.1, -1, 2]
    assert scene["rules"] == dict(
        barred_limbs=[2, 4],
        touch_only_at_rest=True,
        keep_contact=True,
        joint_limits=True,
        self_collision=False,
    )
    assert [phase["swing"] for phase in scene["gait"]["phases"]] == [[0], [3], [1], [2]]
    assert scene["gait"]["swing_height"] == 0.06


def test_a_version_1_robot_keeps_its_meaning():
    robot = load_scenario(SAMPLES / "scenario.yaml").resolved["robot"]
    kinds = [(limb["name"], limb["foot"], limb["prehensile"]) for limb in robot["limbs"]]
    assert kinds == [*((name, True, False) for name in ("LF", "RF", "LH", "RH")), ("hand", False, False)]
    assert robot["joints"][12:] == [f"z1_joint{number}" for number in range(1, 6)]
    assert robot["locked_joints"] == {"z1_joint6": 0.5, "z1_jointGripper": 0}
    posed = standing(robot)
    assert posed.pose("trunk").actInv(posed.pose("z1_link00")).translation == pytest.approx([0.3, 0, 0.08])
    assert posed.pose("z1_link06").actInv(posed.pose(robot["limbs"][4]["link"])).translation == pytest.approx(
        [0.18, 0, 0]
    )
    column = posed.joint("z1_joint1").idx_v
    assert (
        *posed.limits("z1_joint1"),
        posed.model.velocityLimit[column],
        posed.model.effortLimit[column],
    ) == (-1, 1.5, 2, 20)


def test_the_published_schemas_are_current():
    for path, schema in schemas().items():
        published = json.loads(path.read_text())
        assert published == json.loads(json.dumps(schema)), "run: python -m locomanip.scene.schema"


@pytest.mark.parametrize(
    ("kind", "paths"),
    [
        (
            "scenario",
            [*DATA.glob("scenarios/*"), *REPOSITORY.glob("examples/*/*.yaml"), SAMPLES / "scenario.yaml"],
        ),
        ("robot", [*DATA.glob("robots/*.yaml"), SAMPLES / "robot.yaml"]),
    ],
)
def test_the_schemas_accept_our_files_and_no_unknown_key(kind, paths):
    schema = json.loads((DATA / f"schemas/{kind}.schema.json").read_text())
    jsonschema.Draft202012Validator.check_schema(schema)
    validator = jsonschema.Draft202012Validator(schema)
    for path in paths:
        content = yaml.safe_load(path.read_text())
        validator.validate(content)
        assert not validator.is_valid(content | {"colour": "red"})


def test_the_schema_refuses_a_negative_mass():
    schema = json.loads((DATA / "schemas/scenario.schema.json").read_text())
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(yaml.safe_load(DOOR.replace("30.0", "-30.0")), schema)


@pytest.mark.parametrize("page", ["scenarios.md", "robots.md", "objects.md"])
def test_the_files_in_the_manual_load(tmp_path, page):
    """A block is a whole file if its first line is a comment with the file's name."""
    text = (REPOSITORY / "docs" / page).read_text()
    files = re.findall(r"```\w+\n(?:# |<!-- )([\w-]+\.(?:yaml|urdf))(?: -->)?\n(.*?)```", text, re.DOTALL)
    assert files
    for name, content in files:
        (tmp_path / name).write_text(content)
    for name, content in files:
        if "limbs:" in content.split():
            assert len(load_scenario("door-push", robot=tmp_path / name).resolved["robot"]["joints"]) == 18
        elif name.endswith(".yaml"):
            assert load_scenario(tmp_path / name).resolved["object"]["contacts"]
