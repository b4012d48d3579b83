import dataclasses
import json
import threading

import numpy as np
import pytest

import locomanip
from locomanip import Felt, InputError, NoPlanFound, State
from locomanip.search.planning import Planning
from locomanip.search.settings import SearchSettings


@pytest.fixture(scope="module")
def pull():
    scenario = locomanip.load_scenario("door-pull")
    return scenario, locomanip.plan(scenario)


@pytest.fixture(scope="module")
def grasping(pull):
    """Midway through pulling the door by its handle."""
    _, plan = pull
    grasp = next(phase for phase in plan.schedule if phase.grasp)
    return plan.state_at(plan.resume_times[plan.resume_times > grasp.start + 0.5][0])


def test_a_plans_own_state_is_taken_up_unchanged(pull, grasping, tmp_path):
    scenario, plan = pull
    rest = locomanip.plan(scenario, start=grasping)
    assert max(grasping.contacts) > 0 and rest.state_at(0) == grasping
    assert rest.scenario == "custom" and rest.resolved["start"] == scenario.resolved["start"]
    assert [json.loads(each.to_bytes())["version"] for each in (plan, rest)] == [1, 2]
    rest.save(tmp_path / "rest.plan")
    assert locomanip.Plan.load(tmp_path / "rest.plan").verify()

    moved = json.loads(rest.to_bytes())
    moved["scene"]["initial"]["base"][0] += 0.05
    failures = locomanip.Plan.from_bytes(json.dumps(moved).encode()).verify().failures
    assert [failure.name for failure in failures] == ["start off the scene's"]


def test_resume_times_lie_between_strides_and_moves(pull):
    _, plan = pull
    knots = np.searchsorted(plan.time, plan.resume_times)
    assert knots[0] == 0 and knots[-1] == len(plan.time) - 1
    assert all(0 not in plan.state_at(time).contacts[:4] for time in plan.resume_times)
    swings = [np.flatnonzero(plan.contacts[knot, :4] == 0).tolist() for knot in knots[:-1]]
    first_pair = sorted(plan.resolved["gait"]["phases"][0]["swing"])
    assert first_pair in swings and all(swing == first_pair for swing in swings if len(swing) == 2)
    for phase in plan.schedule:
        assert not ((plan.resume_times > phase.start - 0.3) & (plan.resume_times < phase.start)).any()
        assert not ((plan.resume_times > phase.end) & (plan.resume_times < phase.end + 0.3)).any()


def test_an_estimate_is_settled_nearby(pull, grasping):
    joints = grasping.joint_positions.copy()
    joints[-1] += 0.4
    estimate = dataclasses.replace(
        grasping, base=np.add(grasping.base, [0.02, -0.03, 0.02, 0.03, 0, 0.01]), joint_positions=joints
    )
    rest = locomanip.plan(pull[0].as_felt(Felt(1.5, 1.5, 0.6)), start=estimate)
    assert rest.verify()
    assert np.abs(rest.state_at(0).base - estimate.base).max() < 0.03


def test_a_hand_left_round_the_handle_is_drawn_out(pull, grasping):
    shut = pull[1].state_at(next(phase.start for phase in pull[1].schedule if phase.grasp))
    missed = State(shut.base, shut.joint_positions, shut.object_positions)
    rest = locomanip.plan(pull[0], start=missed)
    assert rest.verify() and rest.state_at(0).contacts == (-1, -1, -1, -1, 0)


def test_a_start_in_the_wall_is_refused_at_once(pull):
    scenario, plan = pull
    standing = plan.state_at(0)
    inside = dataclasses.replace(standing, base=np.add(standing.base, [1.2, 1.5, 0, 0, 0, 0]))
    with pytest.raises(NoPlanFound, match="collision of the robot with an obstacle"):
        locomanip.plan(scenario, start=inside)


def test_a_start_at_the_goal_only_stands(pull):
    scenario, plan = pull
    rest = locomanip.plan(scenario, start=plan.state_at(plan.duration))
    assert rest.duration < 2 and (rest.contacts[:, :4] == -1).all()


@pytest.mark.parametrize("miss", [0.11, -0.11])
def test_a_near_miss_ends_well_inside_the_tolerance(miss):
    scenario = locomanip.load_scenario("valve-regrasp")
    standing = scenario.resolved["robot"]["standing"]
    rest = locomanip.plan(scenario, start=State([0, 0, 0.55, 0, 0, 0], standing, [-12.5 + miss]))
    assert rest.object_positions[-1, 0] == pytest.approx(-12.5, abs=0.06)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"base": [0, 0, 0.5]}, "state.base: must have 6 numbers"),
        ({"momentum": [np.nan] * 6}, "state.momentum: must be finite"),
        ({"object_positions": "shut"}, "state.object_positions: must be a list of numbers"),
        ({"joint_positions": [0.0]}, "start.joint_positions: has 1 numbers for 18 planned joints"),
        ({"contacts": [-1, -1, -1, -1, 0.5]}, "whole numbers"),
        ({"contacts": [-1, -1, -1, -1, 9]}, "has contact 9"),
        ({"contacts": [-1] * 5}, "is no foot"),
        ({"contacts": [1, -1, -1, -1, 0]}, "cannot grasp 'handle'"),
    ],
)
def test_malformed_states_are_refused(pull, grasping, change, message):
    with pytest.raises(InputError, match=message):
        locomanip.plan(pull[0], start=dataclasses.replace(grasping, **change))


def test_felt_factors_scale_the_object():
    described = locomanip.load_scenario("door-push")
    felt = described.as_felt(Felt(mass=2, spring=0, drag=3))
    law = felt.resolved["object"]["joints"][0]["resistance"]
    assert (law["recoil"], law["damping"], felt.name) == (0, 30, "custom")
    assert '<mass value="80.0"' in felt.resolved["object"]["urdf"]
    assert described.as_felt(Felt()) == described == locomanip.load_scenario("door-push")
    for wrong in ({"mass": 0}, {"spring": -1}, {"drag": np.inf}, {"mass": "heavy"}):
        with pytest.raises(InputError, match=f"felt.{next(iter(wrong))}"):
            Felt(**wrong)


def test_another_thread_cancels_a_search():
    narrow = locomanip.load_scenario("door-push", overrides={"object.width": 0.4})
    planning = Planning(narrow, SearchSettings(), 0, 1, "builtin")
    threading.Timer(0.1, planning.cancel).start()
    with pytest.raises(NoPlanFound, match="cancelled"):
        planning.plan(60, 0, None)
