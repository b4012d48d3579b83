import json

import numpy as np
import pytest
from mission_tools import simulated

import locomanip
from locomanip.mission import carry_out
from plan_editing import Draft
from scene_tools import REPOSITORY, Posed

EXAMPLE = REPOSITORY / "examples/door_step.yaml"
EDGE, HEIGHT = 2.4, 0.15
SILL = {"box": [0.1, 1, 0.008], "position": [1.25, 0, 0.004], "walkable": True}


@pytest.fixture(scope="module")
def climb():
    return locomanip.plan(locomanip.load_scenario(EXAMPLE))


def standing_soles(plan):
    """By Pinocchio, at the start of each interval."""
    robot = plan.resolved["robot"]
    posed, soles = Posed(robot["urdf"], robot["locked_joints"], floating=True), []
    for base, joints, contacts in zip(plan.base_pose, plan.joint_positions, plan.contacts, strict=False):
        posed.q[:7] = base
        posed.move(dict(zip(robot["joints"], joints, strict=True)))
        feet = [limb for limb, contact in zip(robot["limbs"], contacts, strict=True) if contact < 0]
        soles += [posed.pose(foot["link"]).translation - [0, 0, foot["radius"]] for foot in feet]
    return np.array(soles)


def test_feet_stand_on_the_floor_or_on_the_top_and_clear_of_the_edge(climb):
    x, _, z = standing_soles(climb).T
    np.testing.assert_allclose(z, HEIGHT * (x > EDGE), atol=0.002)
    assert np.abs(x - EDGE).min() > 0.05
    assert z[-4:].min() > HEIGHT / 2


def test_the_plan_file_keeps_the_step(climb):
    assert json.loads(climb.to_bytes())["version"] == 2
    loaded = locomanip.Plan.from_bytes(climb.to_bytes())
    assert loaded.resolved["steps"] == locomanip.load_scenario(EXAMPLE).resolved["steps"]
    assert not loaded.verify().failures


def test_the_check_refuses_feet_on_a_top_that_is_not_walkable(climb):
    draft = Draft(climb)
    del draft.scene["steps"]
    assert draft.check("standing foot height").value == pytest.approx(HEIGHT, abs=0.002)


def test_a_search_goes_on_from_halfway_up(climb):
    halfway = next(t for t in climb.resume_times if climb.state_at(t).base[0] > EDGE - 0.2)
    rest = locomanip.plan(locomanip.load_scenario(EXAMPLE), start=climb.state_at(halfway))
    assert not rest.verify().failures


def test_a_sill_hardly_slows_the_search():
    def extensions(overrides):
        scenario = locomanip.load_scenario("door-push", overrides=overrides)
        return sum(locomanip.plan(scenario, seed=seed).info["extensions"] for seed in range(3))

    assert 2 * extensions({}) >= extensions({"obstacles": [SILL]})


def test_the_robot_climbs_the_step_by_its_own_senses():
    with simulated(EXAMPLE) as link:
        recording = carry_out(link)
        true_height = link.truth()[0][2]
        assert recording.outcome == "done"
        assert not link.world.fell
        assert link.world.goal_miss() < 1.5
        assert true_height > link.model.nominal_state[8] + HEIGHT - 0.03
        assert link.controller.snapshot().positions[2] == pytest.approx(true_height, abs=0.01)
