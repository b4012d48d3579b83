"""Tasks that are impossible in a known way. Searches are cut off by a count, not by the clock."""

import re

import pytest

import locomanip
from locomanip.search import planning
from locomanip.search.settings import SearchSettings
from scene_tools import REPOSITORY

DRAWER = REPOSITORY / "examples/drawer/drawer.yaml"
LEG_JOINTS = [f"{leg}_{joint}" for leg in ("LF", "RF", "LH", "RH") for joint in ("HAA", "HFE", "KFE")]


class CountedPlanning(planning.Planning):
    def _elapsed(self):
        return float(self.search.statistics.extensions)


def search(name, overrides, extensions, robot=None):
    scenario = locomanip.load_scenario(name, robot=robot, overrides=overrides)
    return CountedPlanning(scenario, SearchSettings(), 0, 1, "builtin").plan(extensions, 0, None)


def cause(*arguments, **options):
    with pytest.raises(locomanip.NoPlanFound) as failure:
        search(*arguments, **options)
    assert "from its goal" in str(failure.value)
    return re.search("^Cause: (.*)$", str(failure.value), re.MULTILINE)[1]


def box(size, position):
    return {"obstacles": [{"box": size, "position": position}]}


def test_a_box_that_must_go_into_a_wall(tmp_path):
    scene = tmp_path / "scene.yaml"
    scene.write_text("object: {kind: box}\ngoal: {object: {x: 1.9}}\n")
    found = cause(scene, box([0.1, 4, 1], [1.8, 0, 0.5]), 20)
    assert re.match(r"the object's 'box' meets the wall 'obstacles.0' .* with 'x' at 1.4[45] m", found)


SCENES = {
    "wall behind the doorway": (
        ("door-pull", box([0.1, 3, 1], [1.4, 0, 0.5]), 10),
        r"the wall 'obstacles.0' .* is in the robot's way to the base's goal",
    ),
    "narrow doorway": (
        ("door-push", {"object.width": 0.45}, 10),
        r"too narrow: 0.45 m between the wall .* and the wall .*, for a robot 0.6\d m wide",
    ),
    "pillar behind the door": (
        ("door-push", box([0.3, 0.3, 1], [1.75, -0.2, 0.5]), 10),
        r"the object's 'leaf' meets the obstacle 'obstacles.0' .* with 'door' at 0.3\d rad",
    ),
    "high handle": (
        ("door-pull", {"object.handle_height": 2.3}, 150),
        r"^'handle' is out of reach: it is 2.30 m high",
    ),
    "barred arm": (
        ("valve-regrasp", {"rules.barred_limbs": ["arm"]}, 10),
        r"can only be grasped by 'arm', barred by rules.barred_limbs",
    ),
    "heavy door": (
        ("door-push", {"object.mass": 1e6}, 60),
        r"too heavy or stiff for .*: to move on from 'door' at 0.00 rad takes",
    ),
    "slippery floor": (
        ("box-arm", {"friction": 0.1, "object.mass": 60}, 150),
        r"too heavy or stiff for the friction \(0.1\) under the feet",
    ),
    "latch that no limb may work": (
        ("door-push", {"object.latch": "knob", "rules.barred_limbs": ["arm"]}, 10),
        r"the latch that holds 'door' is never released, which takes 'knob' at 0.70 rad: .* barred",
    ),
    "short of time": (("door-pull", {}, 20), r"^too little time"),
}


@pytest.mark.parametrize("name", SCENES)
def test_a_fault_of_the_scene_is_named(name):
    task, expected = SCENES[name]
    assert re.search(expected, cause(*task))


def test_a_plan_that_is_found_is_not_diagnosed(monkeypatch):
    monkeypatch.delattr(planning, "explain_failure")
    assert search("door-push", {}, 1000).verify()
