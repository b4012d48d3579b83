from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

import locomanip
from locomanip import InputError

CABINET = Path(__file__).parents[2] / "examples" / "latched_cabinet"
LATCH = "    - {joint: hinge, position: 0, key: handle, release: -0.9}\n"


def test_a_door_without_a_latch_has_no_such_field():
    assert "latches" not in locomanip.load_scenario("door-push").resolved["object"]


@pytest.mark.parametrize(("hinge", "side"), [("left", 1), ("right", -1)])
def test_the_lever_pivots_toward_the_free_edge_and_is_pressed_down(hinge, side):
    fixed, latched = (
        locomanip.load_scenario(
            "door-pull", overrides={"object.hinge": hinge, "object.latch": latch}
        ).resolved
        for latch in (False, True)
    )
    door = latched["object"]
    assert [joint["name"] for joint in door["joints"]] == ["door", "lever"]
    assert door["latches"] == [{"joint": "door", "position": 0, "key": "lever", "release": 0.525}]
    assert [place["name"] for place in door["contacts"]] == ["handle", "near face", "far face", "far handle"]

    joint = ElementTree.fromstring(door["urdf"]).find("joint[@name='lever']")
    pivot, axis = (np.array(joint.find(tag).get("xyz").split(), dtype=float) for tag in ("origin", "axis"))
    arm = door["contacts"][0]["position"]
    np.testing.assert_allclose(pivot + arm, fixed["object"]["contacts"][0]["position"])
    np.testing.assert_allclose(arm, [0, side * 0.07, 0])
    assert np.cross(axis, arm)[2] == pytest.approx(-0.07)


@pytest.mark.parametrize(
    ("name", "latch", "message"),
    [
        ("door-slide", True, "object.latch: only a hinged door has one"),
        ("door-pull", "bar", "object.latch: a push bar needs a door that is pushed"),
        ("door-push", "bolt", "object.latch: must be false, true, lever, knob or bar, not 'bolt'"),
    ],
)
def test_a_latch_that_the_door_cannot_have_is_refused(name, latch, message):
    with pytest.raises(InputError, match=message):
        locomanip.load_scenario(name, overrides={"object.latch": latch})


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "joint: hinge",
            "joint: hing",
            r"latches.0.joint: there is no movable joint 'hing': did you mean 'hinge'",
        ),
        ("key: handle", "key: bolt", "latches.0.key: there is no movable joint 'bolt'"),
        ("key: handle", "key: hinge", "latches.0.key: the joint 'hinge' cannot free itself"),
        ("release: -0.9", "release: -1.3", "latches.0.release: .*never be freed: .* stops at -1.2"),
        ("release: -0.9", "release: 0.9", "latches.0.release: .*never be freed: .* stops at 0"),
        ("release: -0.9", "release: 0", "latches.0.release: must not be zero"),
        ("position: 0,", "position: 2.5,", "latches.0.position: 2.5 is outside the range"),
        ("{friction: 0.5,", "{stiffness: 1, rest: -1,", "latches.0.release: the latch frees itself"),
        (
            "link: handle",
            "link: door",
            "latches.0.key: .*never be freed: no contact moves the joint 'handle'",
        ),
        (
            LATCH,
            "    - {joint: handle, key: hinge, release: 0.5}\n" + LATCH,
            "latches.1.key: .*never be freed: 'hinge' waits for 'handle' waits for 'hinge'",
        ),
    ],
)
def test_a_bad_latch_is_refused_with_its_line_and_cause(tmp_path, old, new, message):
    text = (CABINET / "cabinet.yaml").read_text().replace("cabinet.urdf", str(CABINET / "cabinet.urdf"))
    assert text.count(old) == 1
    text = text.replace(old, new)
    (tmp_path / "bad.yaml").write_text(text)
    line = text[: text.rindex("release:")].count("\n") + 1
    with pytest.raises(InputError, match=rf"bad.yaml, line {line}: object\.{message}"):
        locomanip.load_scenario(tmp_path / "bad.yaml")


def cabinet_with(tmp_path, kind, origin, axis, multiplier, **overrides):
    """Adds a part to the cabinet's door that mimics its handle."""
    part = f"""<joint name="part" type="{kind}"><parent link="door"/><child link="part"/>
      <origin xyz="{origin}"/><axis xyz="{axis}"/><limit lower="-2" upper="2" effort="0" velocity="0"/>
      <mimic joint="handle" multiplier="{multiplier}"/></joint>
      <link name="part"><collision><origin xyz="0 0 0.1"/><geometry><box size="0.02 0.02 0.02"/></geometry>
      </collision></link>"""
    text = (CABINET / "cabinet.urdf").read_text()
    (tmp_path / "cabinet.urdf").write_text(text.replace("</robot>", part + "</robot>"))
    overrides = {"object.urdf": str(tmp_path / "cabinet.urdf"), **overrides}
    return locomanip.load_scenario(CABINET / "cabinet.yaml", overrides=overrides).resolved["object"]


def test_a_bolt_that_mimics_the_handle_can_be_the_key(tmp_path):
    latch = {"object.latches": [{"joint": "hinge", "key": "part", "release": 0.016}]}
    cabinet = cabinet_with(tmp_path, "prismatic", "0 -0.6 0", "0 1 0", -0.02, **latch)
    assert [joint["name"] for joint in cabinet["joints"]] == ["hinge", "handle"]
    assert cabinet["latches"] == [{"joint": "hinge", "position": 0, "key": "handle", "release": -0.8}]
    drawn_in = ElementTree.fromstring(cabinet["urdf"]).find("joint[@name='part']/origin").get("xyz")
    assert drawn_in == "0 -0.576 0"


def test_a_twin_handle_turns_with_the_one_that_it_mimics(tmp_path):
    cabinet = cabinet_with(tmp_path, "revolute", "0.05 -0.5 0.05", "-1 0 0", -1)
    twin = ElementTree.fromstring(cabinet["urdf"]).find("joint[@name='part']")
    assert (twin.get("type"), twin.find("parent").get("link")) == ("fixed", "handle")
    assert twin.find("origin").get("xyz") == "0.145 0 0"


def test_a_large_part_that_mimics_the_handle_is_refused(tmp_path):
    with pytest.raises(InputError, match="the joint 'part' mimics 'handle', but is neither"):
        cabinet_with(tmp_path, "prismatic", "0 -0.6 0", "0 1 0", 0.3)
