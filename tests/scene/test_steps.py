import math

import pytest

import locomanip
from locomanip import InputError
from scene_tools import REPOSITORY

EXAMPLE = REPOSITORY / "examples/door_step.yaml"


def top_of(**obstacle):
    overrides = {"obstacles": [{"position": [4, 1, 0.05], "walkable": True, **obstacle}]}
    (step,) = locomanip.load_scenario(EXAMPLE, overrides=overrides).resolved["steps"]
    return step


def test_only_walkable_obstacles_are_steps():
    plain = locomanip.load_scenario(EXAMPLE, overrides={"obstacles.0.walkable": False}).resolved
    marked = locomanip.load_scenario(EXAMPLE).resolved
    assert "steps" not in plain
    assert marked == {**plain, "steps": marked["steps"]}


def test_a_top_is_found_whichever_side_is_up():
    turned = top_of(box=[2, 1, 0.1], rpy=[0, 0, 0.3])
    assert turned == {
        "centre": [4, 1],
        "half_size": [1, 0.5],
        "yaw": pytest.approx(0.3),
        "height": 0.1,
        "round": False,
    }
    assert top_of(box=[2, 0.1, 1], rpy=[math.pi / 2, 0, 0.3]) == {**turned, "height": pytest.approx(0.1)}
    disc = top_of(cylinder={"radius": 0.8, "length": 0.1})
    assert (disc["round"], disc["half_size"], disc["height"]) == (True, [0.8, 0.8], 0.1)


@pytest.mark.parametrize(
    ("obstacle", "cause"),
    [
        ("box: [1, 1, 0.3], position: [4, 0, 0.15]", "0.3 m above the floor.*up to 0.244 m, a third"),
        ("box: [1, 1, 0.1], position: [4, 0, 0.05], rpy: [0, 5 deg, 0]", "must be level.*5 deg"),
        ("cylinder: {radius: 0.05, length: 1}, position: [4, 0, 0], rpy: [90 deg, 0, 0]", "must be level"),
        ("box: [1, 1, 0.1], position: [4, 0, -0.05]", "must be above the floor"),
    ],
)
def test_what_cannot_be_stood_on_is_refused_with_its_line(tmp_path, obstacle, cause):
    path = tmp_path / "step.yaml"
    path.write_text(
        f"object: {{kind: door}}\ngoal: {{base: [3, 0]}}\nobstacles:\n  - {{{obstacle}, walkable: true}}\n"
    )
    with pytest.raises(InputError, match=rf"step\.yaml, line 4: obstacles\.0\.walkable: .*{cause}"):
        locomanip.load_scenario(path)
