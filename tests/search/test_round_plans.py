import json
from pathlib import Path

import numpy as np
import pytest

import locomanip
from locomanip import InputError, NoPlanFound, Plan, State

EXAMPLE = Path(__file__).parents[2] / "examples/round.yaml"


@pytest.fixture(scope="module")
def scenario():
    return locomanip.load_scenario(EXAMPLE)


@pytest.fixture(scope="module")
def plan(scenario):
    return locomanip.plan(scenario)


def edited(plan, change):
    content = json.loads(plan.to_bytes())
    change(content["scene"])
    return Plan.from_bytes(json.dumps(content).encode())


def test_the_example_is_one_motion_that_does_it_all(plan):
    assert plan.verify(), plan.verify()
    touched = [phase.contact.split(".")[0] for phase in plan.schedule]
    assert touched == sorted(touched)
    assert set(touched) == {"door", "valve"}
    door, wheel = plan.object_positions.T
    assert door.max() > 0.8
    assert door[-1] == pytest.approx(0, abs=0.01), "its closer shuts it meanwhile"
    assert wheel[-1] == pytest.approx(-np.pi, abs=0.1)


def test_its_file_keeps_the_goals_and_has_a_version_that_older_releases_refuse(plan):
    assert json.loads(plan.to_bytes())["version"] == 2
    again = Plan.from_bytes(plan.to_bytes())
    assert again.resolved == plan.resolved
    assert [goal["base"] for goal in again.resolved["earlier_goals"]] == [[3, 0], [5.6, 0]]


def test_verify_fails_goals_that_are_met_out_of_order(plan):
    (failure,) = edited(plan, lambda scene: scene["earlier_goals"].reverse()).verify().failures
    assert failure.name == "earlier goal missed"


@pytest.mark.parametrize("damage", [3, {"base": [1, 2]}, "joint"])
def test_a_damaged_goal_is_refused(plan, damage):
    def change(scene):
        first = scene["earlier_goals"][0]
        scene["earlier_goals"][0] = first | {"object": {"lid": 1}} if damage == "joint" else damage

    with pytest.raises(InputError, match=r"scene.earlier_goals\[0\]"):
        edited(plan, change)


def test_a_stage_is_planned_from_a_state_while_the_door_swings_shut(scenario, plan):
    at = plan.state_at(plan.resume_times[plan.resume_times <= plan.schedule[-1].start - 1][-1])
    start = State(
        at.base, at.joint_positions, [1.0, at.object_positions[1]], [0, 0], at.momentum, at.contacts
    )
    stage = locomanip.plan(scenario.stages[2], start=start)
    assert stage.verify(), stage.verify()
    assert stage.object_positions[0, 0] == 1
    assert stage.object_positions[-1, 0] < 0.5


def test_a_stage_cannot_begin_holding_another_object(scenario, plan):
    first = plan.schedule[0]
    with pytest.raises(NoPlanFound, match=r"must first let go of 'door\."):
        locomanip.plan(scenario.stages[2], start=plan.state_at((first.start + first.end) / 2))


def test_a_walk_touches_nothing_and_the_failure_names_its_goal():
    shut_in = locomanip.load_scenario(EXAMPLE, overrides={"goals.0": {"base": [3, 0]}})
    with pytest.raises(NoPlanFound, match=r"(?s)goal 1 of 3: no plan found.*no `using`"):
        locomanip.plan(shut_in, time_limit=0.1)


def test_a_kept_file_opens_with_its_earlier_goal(sample_plan_path):
    kept = Plan.load(sample_plan_path.with_name("version2-round.plan"))
    assert kept.resolved["earlier_goals"][0]["object"] == {"slide": 0.06}
    (check,) = [check for check in kept.verify().checks if check.name == "earlier goal missed"]
    assert check.passed
