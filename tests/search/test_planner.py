import numpy as np
import pytest

import locomanip
from locomanip.bench.behaviours import BEHAVIOURS
from locomanip.bench.planning import BOX_POSE
from locomanip.scene import scenario_names
from locomanip.search import neighbours
from locomanip.search.planning import Planning
from locomanip.search.settings import SearchSettings


def plan(name, robot=None, overrides=None, **options):
    return locomanip.plan(locomanip.load_scenario(name, robot=robot, overrides=overrides), **options)


@pytest.mark.parametrize("name", scenario_names())
def test_every_scenario_is_solved_with_a_level_base(name):
    found = plan(name)
    assert found.verify()
    assert found.schedule
    assert np.abs(found.motion.base[:, 4:]).max() < 0.35


@pytest.mark.parametrize("name", ["door-push", "door-pull", "valve-push", "box-arm"])
def test_another_robot(name):
    assert plan(name, robot="b1-z1").verify()


@pytest.mark.parametrize(("gait", "swing_time"), [("fast-trot", 0.2), ("standing-trot", 0.3)])
def test_other_gaits(gait, swing_time):
    found = plan("door-push", overrides={"gait": gait})
    hind_foot = found.contacts[:, 3] == 0
    lift_off = np.argmax(hind_foot)
    touch_down = lift_off + np.argmin(hind_foot[lift_off:])
    assert found.time[touch_down] - found.time[lift_off] == pytest.approx(swing_time)


def test_a_narrow_heavy_door_from_a_start_that_faces_away():
    changes = {
        "object.width": 0.85,
        "object.mass": 75,
        "object.hinge": "right",
        "start.x": -0.5,
        "start.yaw": 3 * np.pi,
    }
    found = plan("door-push", overrides=changes)
    assert found.verify()
    assert found.motion.base[0, 3] == pytest.approx(3 * np.pi)


@pytest.mark.parametrize(
    "behaviour", [b for b in BEHAVIOURS if b.overrides], ids=lambda b: f"{b.scenario}: {b.claim}"
)
def test_changed_constraints_change_the_behaviour(behaviour):
    assert any(
        behaviour.shows(locomanip.plan(behaviour.load(), seed=seed, time_limit=60).schedule)
        for seed in range(4)
    )


def test_the_plan_depends_on_the_seed_alone(monkeypatch):
    scenario = locomanip.load_scenario("door-push")

    def joints(seed, threads):  # past the cap of one thread a core
        return Planning(scenario, SearchSettings(), seed, threads, "builtin").plan(120, 0, None).motion.joints

    alone = joints(3, 1)
    assert np.array_equal(alone, joints(3, 5))
    assert not np.array_equal(alone, joints(4, 2))
    monkeypatch.setattr(neighbours, "HAS_OMPL", False)
    assert np.array_equal(alone, joints(3, 2))


def test_anytime_lowers_the_cost_and_ctrl_c_keeps_the_best():
    costs = []

    def interrupt_once_improved(progress):
        if progress.best_cost is not None and progress.best_cost not in costs:
            costs.append(progress.best_cost)
        if len(costs) == 2:
            raise KeyboardInterrupt

    found = plan("valve-regrasp", anytime=300, progress=interrupt_once_improved)
    assert found.info["cost"] == costs[1] < costs[0]
    assert found.verify()


def test_a_start_that_grazes_a_wall_is_refused_at_once():
    start = {"start.x": 0.7146, "start.y": -1.1223, "start.yaw": 3.9109}  # by 6 mm, which `verify` allows
    with pytest.raises(locomanip.InputError, match="starts in collision"):
        locomanip.plan(locomanip.load_scenario("door-push", overrides=start), time_limit=1)


def test_ctrl_c_before_any_plan_is_passed_on():
    def interrupt(progress):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        plan("door-push", progress=interrupt)


@pytest.mark.parametrize(
    "option",
    [{"seed": -1}, {"threads": 0}, {"time_limit": float("nan")}, {"anytime": -1}, {"solver": "ipopt"}],
)
def test_bad_options_are_named(option):
    with pytest.raises(locomanip.InputError, match=next(iter(option))):
        plan("door-push", **option)


def test_a_box_is_pushed_to_a_pose():
    found = plan(BOX_POSE)
    assert found.verify()
    assert found.object_positions[-1] == pytest.approx([2.2, 0.7, 0.5], abs=0.1)


def test_solving_ahead_does_not_change_a_long_search():
    scenario = locomanip.load_scenario("door-pull")
    alone, helped = (Planning(scenario, SearchSettings(), 1, n, "builtin").plan(120, 0, None) for n in (1, 3))
    assert alone.info["extensions"] == helped.info["extensions"] > 25
    assert np.array_equal(alone.motion.joints, helped.motion.joints)
