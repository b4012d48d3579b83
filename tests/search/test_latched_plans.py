import json
from pathlib import Path

import numpy as np
import pytest

import locomanip

CABINET = Path(__file__).parents[2] / "examples" / "latched_cabinet" / "cabinet.yaml"


@pytest.fixture(scope="module")
def latched_plan():
    return locomanip.plan(locomanip.load_scenario("door-push", overrides={"object.latch": True}))


def assert_key_comes_first(plan):
    (latch,) = plan.resolved["object"]["latches"]
    held, key = plan.object_positions.T
    leaves = np.argmax(np.abs(held) > 0.01)
    assert leaves > 0 and key[leaves] / latch["release"] > 1
    assert plan.verify()


def test_the_lever_is_pressed_before_the_door_moves_and_let_back_before_it_is_let_go(latched_plan):
    assert_key_comes_first(latched_plan)
    grasp = latched_plan.schedule[0]
    assert grasp.contact == "handle" and latched_plan.state_at(grasp.end).object_positions[1] < 0.2


@pytest.mark.parametrize(
    ("name", "latch"), [("door-pull", True), ("door-push", "knob"), ("door-push", "bar")]
)
def test_other_latches_are_freed_first(name, latch):
    assert_key_comes_first(locomanip.plan(locomanip.load_scenario(name, overrides={"object.latch": latch})))


def test_the_cabinets_handle_is_turned_first():
    assert_key_comes_first(locomanip.plan(locomanip.load_scenario(CABINET)))


def test_verify_knows_the_latch(latched_plan):
    content = json.loads(latched_plan.to_bytes())
    assert content["version"] == 2
    content["scene"]["object"]["latches"][0]["release"] = 0.745
    failures = locomanip.Plan.from_bytes(json.dumps(content).encode()).verify().failures
    assert [failure.name for failure in failures] == ["opened with the latch short of release"]


def test_the_export_lists_the_latch(latched_plan, tmp_path):
    latched_plan.export(tmp_path / "door.npz")
    arrays = np.load(tmp_path / "door.npz")
    assert arrays["format_version"] == 2 and arrays["latches"].tolist() == [[0, 0, 1, 0.525]]


def test_a_door_that_is_believed_a_little_ajar_counts_as_latched(latched_plan):
    scenario = locomanip.load_scenario("door-push", overrides={"object.latch": True})
    standing = latched_plan.state_at(0)
    estimate = locomanip.State(np.add(standing.base, 0.01), standing.joint_positions, [0.02, 0])
    assert_key_comes_first(locomanip.plan(scenario, start=estimate))


@pytest.mark.parametrize("name", ["door-push-free", "door-push"])
def test_the_door_is_shut_behind_the_robot(name):
    plan = locomanip.plan(locomanip.load_scenario(name, overrides={"goal.object.door": 0}))
    door = plan.object_positions[:, 0]
    assert door.max() > 0.8 and door[-1] < 0.1 and plan.base_pose[-1, 0] > 2.8
