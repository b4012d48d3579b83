import json
import math

import jsonschema
import numpy as np
import pinocchio as pin
import pytest
import yaml

from locomanip import InputError, load_scenario
from locomanip.scene.felt import Felt
from locomanip.scene.goal import earlier_miss
from locomanip.scene.rounds.stages import narrowed
from scene_tools import DATA, REPOSITORY, Posed

EXAMPLE = REPOSITORY / "examples/round.yaml"
ROUND = """\
objects:
  door: {kind: door}
  valve: {kind: valve, place: {x: 6, y: 1, yaw: 90 deg}}
goals:
  - {using: door, base: [3, 0]}
  - {using: valve, object: {wheel: -2}}
  - {base: [3, 1]}
"""


def load(tmp_path, text=ROUND, **options):
    (tmp_path / "round.yaml").write_text(text)
    return load_scenario(tmp_path / "round.yaml", **options)


def test_an_object_stands_as_it_would_before_a_robot_at_its_place(tmp_path):
    scene = load(tmp_path).resolved
    alone = Posed(load_scenario("valve-push").resolved["object"]["urdf"], {"wheel": 0.4}).pose("handwheel")
    among = Posed(scene["object"]["urdf"], {"valve.wheel": 0.4}).pose("valve.handwheel")
    place = pin.SE3(pin.rpy.rpyToMatrix(0, 0, math.pi / 2), np.array([6.0, 1, 0]))
    assert among.isApprox(place * alone, 1e-9)
    assert [joint["name"] for joint in scene["object"]["joints"]] == ["door.door", "valve.wheel"]


def test_a_door_brings_its_wall_but_no_room(tmp_path):
    def solids(**overrides):
        return load(tmp_path, overrides=overrides).resolved["world_urdf"].count("<collision>")

    assert solids() - solids(**{"objects.door.surroundings": False}) == 3


def test_each_stage_has_all_the_objects_and_one_goal(tmp_path):
    scenario = load(tmp_path)
    door, valve, walk = scenario.stages
    assert door.resolved["goal"]["base"] == [3, 0]
    assert valve.resolved["goal"]["object"] == {"valve.wheel": -2}
    assert walk.resolved["goal"] == scenario.resolved["goal"]
    assert valve.resolved["object"] == scenario.resolved["object"]
    assert valve.resolved["sampling"]["mean"] == pytest.approx([6, 1, math.pi / 2, 0, -2])
    felt = valve.as_felt(Felt(drag=2))
    assert felt.stages == (felt,)
    assert felt.resolved["stages"] == valve.resolved["stages"]
    ordinary = load_scenario("door-push")
    assert ordinary.stages == (ordinary,)


def test_the_search_sees_the_other_objects_as_obstacles(tmp_path):
    scenario = load(tmp_path, ROUND.replace("kind: door", "kind: door, latch: true"))
    scene = narrowed(scenario.stages[1].resolved, [0.7, 0.0, 0.0])
    assert [contact["name"] for contact in scene["object"]["contacts"]] == ["valve.spoke"]
    assert not scene["object"]["latches"]
    world, whole = Posed(scene["world_urdf"]), Posed(scenario.resolved["object"]["urdf"], {"door.door": 0.7})
    assert world.model.nv == 0
    assert world.pose("objects door.leaf").isApprox(whole.pose("door.leaf"), 1e-9)
    assert Posed(scene["object"]["urdf"]).model.nv == 1


@pytest.mark.parametrize(("kind", "joint"), [("valve", "wheel"), ("dishwasher", "door")])
def test_a_counterbalanced_object_stays_so_beside_one_that_gravity_moves(tmp_path, kind, joint):
    def dynamics(latch):
        overrides = {"objects.door.latch": latch, "objects.valve.kind": kind, "goals.1.object": {joint: -1}}
        described = load(tmp_path, overrides=overrides).resolved["object"]
        posed = Posed(described["urdf"], {f"valve.{joint}": -0.8})
        row = posed.joint(f"valve.{joint}").idx_v
        gravity = pin.computeGeneralizedGravity(posed.model, posed.data, posed.q)[row]
        return described["counterbalanced"], gravity, pin.crba(posed.model, posed.data, posed.q)[row, row]

    (flagged, weight, inertia), (flagged_too, rebuilt_weight, rebuilt_inertia) = (
        dynamics(False),
        dynamics(True),
    )
    assert flagged
    assert not flagged_too
    assert abs(weight) > 0.01
    assert rebuilt_weight == pytest.approx(0, abs=1e-9)
    assert rebuilt_inertia == pytest.approx(inertia)


@pytest.mark.parametrize(
    ("places", "wheel", "miss", "goal"),
    [
        ([0, 3, 6, 6], [0, 0, -2, -2], 0, 0),
        ([0, 2.5, 6, 6], [0, 0, -2, -2], 2.5, 0),
        ([0, 3, 6, 6], [0, 0, -2, -2.3], 3, 1),  # and it did not last
        ([6, 6, 3, 3], [-2, -2, -1, -2.15], 1.5, 1),  # out of order
    ],
)
def test_earlier_goals_count_in_their_order(tmp_path, places, wheel, miss, goal):
    zeros = np.zeros(4)
    found = earlier_miss(load(tmp_path).resolved, np.c_[places, zeros], np.c_[zeros, wheel])
    assert found[:2] == (pytest.approx(miss), goal)


def test_a_later_goal_may_undo_an_earlier_one(tmp_path):
    scene = load(tmp_path, ROUND + "  - {using: valve, object: {wheel: 0}}\n").resolved
    base, wheel = np.array([[3, 0], [6, 1], [3, 1], [6, 1]]), np.array([[0, 0], [0, -2], [0, -2], [0, 0]])
    assert earlier_miss(scene, base, wheel)[0] == 0


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("using: valve", "using: vlave", r"line 6: goals.1.using: there is no object 'vlave'.*valve"),
        ("using: valve, ", "", r"line 6: goals.1: names joints, so it needs `using`"),
        ("wheel:", "door:", r"line 6: goals.1.object.door: there is no movable joint 'door'"),
        ("{base: [3, 1]}", "{using: door}", r"line 7: goals.2: needs `base`, `object` or both"),
        ("90 deg", "90", r"line 3: objects.valve.place.yaw: 90 can only be in degrees"),
        ("kind: valve", "kind: valve, height: 0.1", r"line 3: objects.valve.height: .*cut the floor"),
        ("{kind: door}", "{kind: door, opens: unknown}", r"line 2: objects.door.opens: "),
        ("  valve:", "  a.b: {kind: box}\n  valve:", r"line 3: objects.a.b: an object's name cannot hold"),
        (
            "  valve:",
            f"  {'é' * 20}: {{kind: box}}\n  valve:",
            r"line 3: .*50 bytes, and a sighting holds 48",
        ),
        ("  valve:", "  door: {kind: box}\n  valve:", r"line 3: .*door"),
        ("goals:", "goal:", r"line 4: goal: unknown key 'goal'.*goals"),
        ("goals:", "rules: {keep_contact: true}\ngoals:", r"line 4: rules.keep_contact: .*lets go between"),
        (ROUND[ROUND.index("goals:") :], "goals: []", r"line 4: goals: must hold from 1 to 64, not 0"),
    ],
)
def test_bad_input_is_refused_with_its_line_and_cause(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        load(tmp_path, ROUND.replace(old, new))


def test_the_schema_accepts_the_example():
    schema = json.loads((DATA / "schemas/round.schema.json").read_text())
    jsonschema.validate(yaml.safe_load(EXAMPLE.read_text()), schema)
