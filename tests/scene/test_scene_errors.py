import os
import shutil
from contextlib import suppress

import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

from locomanip.errors import InputError
from locomanip.files import replacing, write_atomically
from locomanip.scene import load_scenario, parse_override
from scene_tools import DATA, REPOSITORY

SAMPLES = REPOSITORY / "tests/scene/samples/v1"
DOOR = "object:\n  kind: door\n  mass: 30\nstart: {x: 0.5, yaw: 1}\ngoal:\n  base: [3, 0.5]\n"
LAUGHS = "a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}, *a{n}]\n" for n in range(25))


def refusal(*args, **options):
    with pytest.raises(InputError) as caught:
        load_scenario(*args, **options)
    return str(caught.value)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("mass: 30", "mass: -30", "line 3: object.mass: must be greater than 0, not -30"),
        ("mass: 30", "mass: .nan", "line 3: object.mass: must be a finite number, not NaN"),
        ("mass: 30", "mass: 1e999", "line 3: object.mass: must be a finite number"),
        ("mass: 30", "mass: 30 kg", "line 3: object.mass: must be a number"),
        ("mass: 30", "mass: true", "line 3: object.mass: must be a number"),
        ("mass: 30", "mass:", "line 3: object.mass: has no value"),
        ("mass: 30", "mas: 30", "line 3: object.mas: unknown key 'mas': did you mean 'mass'?"),
        ("mass: 30", "mass: 30\n  mass: 31", "line 4: duplicate key 'mass', first given on line 3"),
        ("mass: 30", "mass: 30,5", "line 3: object.mass: '30,5' has a decimal comma"),
        ("x: 0.5", "x: 0,5", "line 4: '0,5' has a decimal comma"),
        ("0.5]", "0,5]", "line 6: goal.base: must hold 2 numbers, not 3; a decimal comma"),
        ("yaw: 1", "yaw: 90", "line 4: start.yaw: 90 can only be in degrees"),
        ("base: [3, 0.5]", "object: {door: 80}", "for degrees write 1.396 or '80 deg'"),
        ("base: [3, 0.5]", "object: {dor: 1}", "line 6: goal.object.dor: there is no movable joint 'dor'"),
        ("base: [3, 0.5]", "object: {door: -1}", "-1 is outside the range of the joint 'door', 0 to 1.9"),
        ("base: [3, 0.5]", "base_tolerance: 1", "line 5: goal: needs `base`, `object` or both"),
        ("kind: door", "kind: dor", "line 2: object.kind: unknown kind 'dor': did you mean 'door'?"),
        ("mass: 30", "hinge: top", "line 3: object.hinge: must be 'left' or 'right', not 'top'"),
        ("start:", "robot: b1z1\nstart:", "line 4: robot: unknown robot 'b1z1': did you mean 'b1-z1'?"),
        ("start:", "gait: trott\nstart:", "line 4: gait: unknown gait 'trott': did you mean 'trot'?"),
        ("start:", "gait: {phases: [{duration: 1}]}\nstart:", "'left front foot' never swings"),
        ("start:", "rules: {barred_limbs: [hand]}\nstart:", "line 4: rules.barred_limbs.0: unknown limb"),
        ("start:", "version: 2\nstart:", "line 4: version: this locomanip reads version 1, not 2"),
        ("start:", "---\nstart:", "line 5: a second YAML document"),
        ("0.5]", "0.5", "line 7: broken YAML"),
        ("  mass", "\tmass", "line 3: broken YAML: indent with spaces, not tabs"),
        ("mass: 30", "mass: \0", "line 3: broken YAML"),
        ("mass: 30", "mass: !!python/name:os.getcwd", "line 3: the tag"),
        ("mass: 30", "mass: &a [*a]", "line 3: the alias *a refers to no finished anchor"),
        (DOOR, "# nothing\n", "the file is empty"),
        (DOOR, "- 1\n", "expected YAML with `key: value` lines"),
        (DOOR, LAUGHS, "limit of 50000 values"),
        (DOOR, "a: " + "[" * 40 + "]" * 40, "nested deeper than the limit of 32"),
        (DOOR, DOOR + "#" * 2**20, "larger than the limit of 1 MiB"),
    ],
    ids=lambda text: text[:24],
)
def test_a_bad_scenario_is_refused_with_line_and_cause(tmp_path, old, new, message):
    path = tmp_path / "door.yaml"
    path.write_text(DOOR.replace(old, new))
    assert refusal(path).startswith(str(path))
    assert message in refusal(path)


@pytest.mark.parametrize(
    ("word", "code_page"), [("Tür", "cp1252"), ("門を開ける", "shift_jis"), ("开门 乗", "gbk")]
)
def test_a_legacy_code_page_is_read_in_comments_and_never_guessed(tmp_path, word, code_page):
    shutil.copytree(SAMPLES, tmp_path, dirs_exist_ok=True)
    scenario, urdf = (SAMPLES / "scenario.yaml").read_text(), (SAMPLES / "flap.urdf").read_text()
    (tmp_path / "scenario.yaml").write_bytes(f"# {word}\n{scenario}".encode(code_page))
    (tmp_path / "flap.urdf").write_bytes(urdf.replace("<link", f"<!-- {word} --><link").encode(code_page))
    assert load_scenario(tmp_path / "scenario.yaml") == load_scenario(SAMPLES / "scenario.yaml")
    (tmp_path / "flap.urdf").write_bytes(urdf.replace('"hinge"', f'"{word}"').encode(code_page))
    assert "flap.urdf, line 7: not UTF-8 or UTF-16" in refusal(tmp_path / "scenario.yaml")
    (tmp_path / "door.yaml").write_bytes(f"{DOOR}robot: {word}\n".encode(code_page))
    assert "line 7: not UTF-8 or UTF-16" in refusal(tmp_path / "door.yaml")


def test_a_choice_may_be_in_any_case():
    shouted = load_scenario("door-push", overrides={"object.kind": "Door", "object.hinge": "LEFT"})
    assert shouted == load_scenario("door-push")


def test_misspelt_names_get_a_suggestion(tmp_path):
    assert "did you mean 'door-push'?" in refusal("door-psuh")
    assert "did you mean 'anymal-c-arm'?" in refusal("door-push", robot="anymal")
    assert "no scenario file" in refusal(tmp_path / "absent.yaml")
    assert "cannot read it" in refusal(tmp_path)
    assert "robot init" in refusal("door-push", robot=DATA / "robots/arm.urdf")


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("object.widht=1", "door-push, override: object.widht: unknown key 'widht': did you mean 'width'?"),
        ("strat.x=1", "did you mean 'start'?"),
        ("object.mass=nan", "override: object.mass: must be a finite number, not NaN"),
        ("object.mass=NaN", "override: object.mass: must be a finite number, not NaN"),
        ("object.width=0,9", "decimal comma"),
        ("object.mass.kg=1", "object.mass: must be a number"),
        ("goal.base.2=1", "'2' is no index into a list of 2"),
        ("goal.base=[1", "broken YAML"),
        ("object..mass=1", "expected a dotted key"),
        ("object.mass", "expected KEY=VALUE"),
    ],
)
def test_a_bad_override_is_named(setting, message):
    with pytest.raises(InputError) as caught:
        load_scenario("door-push", overrides=dict([parse_override(setting)]))
    assert message in str(caught.value)


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("scenario.yaml", "[0.3, 0.02, 0.5]", "[1.48, 0.3, 0.5]", "give it in that link's frame"),
        ("scenario.yaml", "normal: [0, 2, 0]", "normal: [0, -1, 0]", "face.normal: points into the object"),
        ("scenario.yaml", "axis: [1, 0, 0]", "axis: [0, 1, 0]", "face.axis: must be at right angles"),
        ("scenario.yaml", "face: {link: flap", "face: {link: world", "no joint moves the link 'world'"),
        ("scenario.yaml", "urdf: post.urdf", "urdf: flap.urdf", "world.urdf: the joint 'hinge' moves"),
        ("scenario.yaml", "urdf: flap.urdf", "urdf: flop.urdf", "line 7: object.urdf: there is no file"),
        ("flap.urdf", '<limit lower="-1.5" upper="0.2"/>', "", "the joint 'hinge' lacks a limit: add <limit"),
        ("flap.urdf", 'value="3"', 'value="-3"', "link 'flap': its mass is negative"),
        ("flap.urdf", 'value="3"', 'value="0"', "the joint 'hinge' moves no mass"),
        ("flap.urdf", 'value="3"', 'value="nan"', "must be a finite number"),
        ("flap.urdf", "0.6 0.04 1", "0,6 0,04 1", "with a decimal point and no comma"),
        ("flap.urdf", 'child link="flap"', 'child link="flp"', "did you mean 'flap'?"),
        ("flap.urdf", 'type="revolute"', 'type="planar"', "joint 'hinge': type 'planar'"),
        ("flap.urdf", "</robot>", '<link name="spare"/></robot>', "needs one root link, but has 2"),
        ("flap.urdf", "</robot>", "", "flap.urdf, line 11: broken XML"),
        ("flap.urdf", "<robot", '<!DOCTYPE robot [<!ENTITY a "b">]><robot', "entities are not supported"),
        (
            "flap.urdf",
            '<box size="0.6 0.04 1"/>',
            '<mesh filename="package://lab/a.stl"/>',
            "ROS_PACKAGE_PATH",
        ),
        (
            "flap.urdf",
            '<box size="0.6 0.04 1"/>',
            '<mesh filename="a.stl"/>',
            "mesh 'a.stl': there is no file",
        ),
        (
            "robot.yaml",
            "link: FL_foot",
            "link: FL_fot",
            "robot.yaml, line 18: limbs.LF.link: the URDF has no",
        ),
        ("robot.yaml", "z1_joint5: 0,", "", "standing: gives no position for z1_joint5"),
        ("robot.yaml", "FL_thigh_joint: 0.8", "FL_thigh_joint: 45", "45 can only be in degrees"),
        ("robot.yaml", "FL_thigh_joint: 0.8", "FL_thigh_joint: 1.4", "the feet must be level"),
        ("robot.yaml", "effort: 20", "effort: 200", "limits can only be tightened"),
        ("robot.yaml", "upper: 1.5", "upper: 3", "3 is outside the range of the joint 'z1_joint1'"),
    ],
    ids=lambda text: text[:24],
)
def test_a_bad_object_or_robot_is_refused_with_the_cause(tmp_path, file, old, new, message):
    shutil.copytree(SAMPLES, tmp_path, dirs_exist_ok=True)
    (tmp_path / file).write_text((SAMPLES / file).read_text().replace(old, new))
    assert message in refusal(tmp_path / "scenario.yaml")


def dotted_keys(value, prefix=""):
    for key, item in value.items() if isinstance(value, dict) else enumerate(value):
        yield f"{prefix}{key}"
        if isinstance(item, dict | list):
            yield from dotted_keys(item, f"{prefix}{key}.")


FIELDS = [
    (path, key)
    for path in [
        SAMPLES / "scenario.yaml",
        *sorted(DATA.glob("scenarios/*-push.yaml")),
        DATA / "scenarios/box-arm.yaml",
    ]
    for key in dotted_keys(yaml.safe_load(path.read_text()))
]
SCALARS = st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=5)
VALUES = SCALARS | st.lists(SCALARS, max_size=3) | st.dictionaries(st.text(max_size=3), SCALARS, max_size=2)


@settings(max_examples=60, derandomize=True, deadline=None, database=None)
@given(st.sampled_from(FIELDS), VALUES)
def test_any_value_in_any_field_loads_or_is_refused(field, value):
    with suppress(InputError):
        text = load_scenario(field[0], overrides={field[1]: value}).to_json()
        assert not any(f"{word} " in text for word in ('"nan', '"inf', " nan", " inf"))


def test_a_failed_write_leaves_the_old_file(tmp_path):
    path = tmp_path / "kept.txt"
    write_atomically(path, "old")
    with pytest.raises(KeyboardInterrupt), replacing(path) as draft:
        draft.write_text("half")
        raise KeyboardInterrupt
    assert (path.read_text(), os.listdir(tmp_path)) == ("old", ["kept.txt"])
    with pytest.raises(InputError, match="does not exist"):
        write_atomically(tmp_path / "absent/new.txt", "new")


def test_a_write_keeps_the_link_and_the_mode(tmp_path):
    real, link = tmp_path / "real.txt", tmp_path / "link.txt"
    real.touch(mode=0o600)
    link.symlink_to(real)
    write_atomically(link, "new")
    assert (link.is_symlink(), real.read_text(), real.stat().st_mode & 0o777) == (True, "new", 0o600)
