import dataclasses

import numpy as np
import pytest

import locomanip
from locomanip import Felt, InputError
from locomanip.search.planning import Planning
from locomanip.search.settings import SearchSettings


@pytest.fixture(scope="module")
def pull():
    scenario = locomanip.load_scenario("door-pull")
    return scenario, locomanip.plan(scenario)


def moved(state, x=0.0, y=0.0):
    return dataclasses.replace(state, base=np.add(state.base, [x, y, 0, 0, 0, 0]))


def touches(plan):
    return [(phase.limb, phase.contact) for phase in plan.schedule]


def test_after_a_small_surprise_the_old_motion_is_solved_again_without_a_search(pull):
    scenario, first = pull
    grasp = first.schedule[0]
    at = first.resume_times[first.resume_times > grasp.start + 0.5][0]
    start = moved(first.state_at(at), y=0.02)
    rest = locomanip.plan(scenario.as_felt(Felt(1.2, 1.2, 1.2)), start=start, previous=first)
    assert rest.verify() and rest.info["extensions"] == 0
    assert rest.duration == pytest.approx(first.duration - at) and touches(rest) == touches(first)
    assert rest.state_at(0).base[1] == pytest.approx(start.base[1], abs=0.01)
    assert np.abs(rest.motion.wrenches - first.motion.wrenches[-len(rest.contacts) :]).max() > 1


def test_after_a_larger_one_its_actions_are_tried_first():
    scenario = locomanip.load_scenario("valve-regrasp")
    first = locomanip.plan(scenario)
    at = first.resume_times[first.resume_times > first.schedule[-2].start][0]
    start = first.state_at(at)
    far = dataclasses.replace(SearchSettings(), resuming_iterations=0)
    planning = Planning(scenario, far, 1, 1, "builtin", start, first)
    asked = []
    planning.search.on_request = asked.append
    rest = planning.plan(60, 0, None)
    names = [contact["name"] for contact in scenario.resolved["object"]["contacts"]]
    assert rest.verify() and touches(rest)[:2] == touches(first)[-2:]
    assert next(names[each.contact - 1] for each in asked if each.contact) == first.schedule[-1].contact


def test_a_plan_that_does_not_fit_changes_nothing(pull):
    _, first = pull
    other = locomanip.load_scenario("door-push")
    assert np.array_equal(
        locomanip.plan(other, previous=first).motion.joints, locomanip.plan(other).motion.joints
    )
    with pytest.raises(InputError, match="previous: expected a Plan"):
        locomanip.plan(other, previous="door.plan")


def test_an_obstacle_on_the_old_path_is_not_walked_through():
    task = {"goal.base": [-2, 0], "obstacles": []}
    first = locomanip.plan(locomanip.load_scenario("door-push", overrides=task))
    task["obstacles"] = [{"box": [0.1, 0.1, 1], "position": [-1, 0, 0.5]}]
    again = locomanip.plan(locomanip.load_scenario("door-push", overrides=task), previous=first)
    assert again.verify() and np.abs(again.motion.base[:, 1]).max() > 0.25


def test_a_shunned_contact_is_not_kept():
    scenario = locomanip.load_scenario("door-push")
    first = locomanip.plan(scenario)
    used = frozenset(first.contacts[first.contacts > 0].tolist())
    settings = SearchSettings(shunned_contacts=used)
    again = Planning(scenario, settings, 0, 1, "builtin", None, first).plan(60, 0, None)
    assert not np.isin(again.contacts, list(used)).any()


def test_a_gait_that_changed_under_its_name_is_not_kept(pull):
    _, first = pull
    other = locomanip.load_scenario("door-pull", overrides={"gait.swing_height": 0.12})
    assert locomanip.plan(other, previous=first).info["extensions"] > 0
