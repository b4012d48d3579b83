"""Tasks that are impossible in a known way. Searches are cut off by a count, not by the clock."""

import math
import re

import pytest
from robot_files import ARM_JOINTS, limited_robot

import locomanip
from locomanip.search import planning
from locomanip.search.causes.evidence import Evidence
from locomanip.search.settings import SearchSettings
from scene_tools import REPOSITORY

DRAWER = REPOSITORY / "examples/drawer/drawer.yaml"
LATCHED_CABINET = REPOSITORY / "examples/latched_cabinet/cabinet.yaml"
LEG_JOINTS = [f"{leg}_{joint}" for leg in ("LF", "RF", "LH", "RH") for joint in ("HAA", "HFE", "KFE")]
SHORT_DOOR = """<robot name="door"><link name="post"/>
<link name="leaf">
  <inertial><mass value="15"/><inertia ixx="2" iyy="2" izz="2" ixy="0" ixz="0" iyz="0"/></inertial>
  <collision><origin xyz="0 -0.5 1"/><geometry><box size="0.02 0.96 1.9"/></geometry></collision>
</link>
<joint name="hinge" type="revolute"><parent link="post"/><child link="leaf"/><axis xyz="0 0 1"/>
  <limit lower="0" upper="0.4" effort="80" velocity="10"/>
</joint></robot>"""
SHORT_DOOR_SCENE = """object:
  urdf: door.urdf
  position: [1.3, 0.5, 0]
  contacts: {knob: {link: leaf, position: [-0.01, -0.8, 0.9], normal: [-1, 0, 0]}}
obstacles:
  - {box: [0.02, 8, 2], position: [1.3, 4.5, 1]}
  - {box: [0.02, 8, 2], position: [1.3, -4.5, 1]}
goal: {base: [3, 0]}
"""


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
    "stiff latch": (
        (LATCHED_CABINET, {"object.joints.handle.resistance.friction": 200}, 100),
        r"the latch that holds 'hinge' is never released.* torque of the joint 'arm_wrist_roll' \(30 N m\)",
    ),
    "kerb that the box starts against": (
        (
            "box-arm",
            {
                **box([0.1, 3, 0.1], [1.6, 0, 0.05]),
                "goal": {"object": {"x": 1.3, "y": 0.6}},
                "object.start.y": 0,
                "sampling": {},
            },
            100,
        ),
        r"the final check keeps finding a collision: .*the object's 'box' in the obstacle 'obstacles.0'",
    ),
    "push the wrong way": (
        ("valve-push", {"goal.object.wheel": 3, "sampling": {}}, 10),
        r"no contact can move 'wheel' the way that it must go",
    ),
    "too light": (
        (DRAWER, {"object.joints.slide.resistance.friction": 1000}, 150),
        r"too heavy or stiff for a robot of 61.1 kg to move without tipping",
    ),
}


@pytest.mark.parametrize("name", SCENES)
def test_a_fault_of_the_scene_is_named(name):
    task, expected = SCENES[name]
    assert re.search(expected, cause(*task))


def test_a_door_whose_hinge_stops_short(tmp_path):
    (tmp_path / "door.urdf").write_text(SHORT_DOOR)
    (tmp_path / "scene.yaml").write_text(SHORT_DOOR_SCENE)
    found = cause(tmp_path / "scene.yaml", {}, 150)
    gap = re.match(
        r"the object's joint 'hinge' at 0.40 rad is at its limit, which leaves (\S+) m between", found
    )
    assert float(gap[1]) == pytest.approx(2 * math.sin(0.4 / 2), abs=0.08)  # the chord, less the thicknesses


@pytest.mark.parametrize(
    ("name", "joints", "speed", "expected"),
    [
        (
            "valve-regrasp",
            ARM_JOINTS,
            0.02,
            r"no limb got to 'rim 1': the joint 'arm_\w+' is too slow at 0.02",
        ),
        ("door-push", LEG_JOINTS, 0.3, r"cannot walk from its start: the joint '[LR][FH]_\w+' is too slow"),
    ],
)
def test_too_slow_a_joint_is_named(tmp_path, name, joints, speed, expected):
    assert re.search(expected, cause(name, {}, 60, limited_robot(tmp_path, joints, velocity=speed)))


@pytest.mark.parametrize("name", ["door-pull", "box-feet", "valve-regrasp"])
def test_a_possible_task_that_is_cut_off_is_only_short_of_time(name):
    assert cause(name, {}, 15).startswith("too little time")


def test_a_sprung_door_with_no_arm_to_hold_it(monkeypatch):
    monkeypatch.setattr(Evidence, "has_stalled", True)  # which takes a longer search to tell
    found = cause("door-push", {"rules.barred_limbs": ["arm"]}, 200)
    assert re.match(r"the object springs back from 'door' .* rules.barred_limbs bars 'arm'", found)


def test_a_plan_that_is_found_is_not_diagnosed(monkeypatch):
    monkeypatch.delattr(planning, "explain_failure")
    assert search("door-push", {}, 1000).verify()
