import numpy as np
import pytest

import locomanip
from locomanip import _core
from locomanip.scene import package_dirs

IDLE = [-1, -1, -1, -1, 0]
PACE = _core.Pace(0.6, 0.6, 1.0)


def refined(overrides, requests, pace):
    """`requests` are (limb, contact, walks, the base's x), each from where the one before ended."""
    scene = _core.Scene.from_json(locomanip.load_scenario("door-push", overrides=overrides).to_json())
    scene.package_dirs = package_dirs()
    model = _core.Model(scene)
    planner, state, chain = _core.SegmentPlanner(model, "builtin"), model.nominal_state, []
    for limb, contact, walks, x in requests:
        chain.append(planner.solve(_core.SegmentRequest(state, IDLE, limb, contact, walks, [x, 0, 0, 0])))
        state = chain[-1].states[-1]
    motion = _core.Refiner(model, "builtin", 1).refine(chain, 25, pace).motion
    assert all(result.passed for result in _core.Checker(scene).check(motion))
    return motion


def test_a_slow_walk_loses_whole_strides_and_idle_standing():
    walk = [(-1, 0, True, -0.25), (-1, 0, True, -0.5), (-1, 0, False, -0.5), (-1, 0, True, -0.75)]
    slow, brisk = (refined({"goal.base": [-0.75, 0]}, walk, pace) for pace in (None, PACE))
    assert slow.time[-1] == pytest.approx(5.4) and brisk.time[-1] < 3.6
    in_the_air = np.diff(brisk.time) @ (brisk.contacts[:, :4] == 0)
    assert in_the_air / 0.3 == pytest.approx(np.full(4, round(in_the_air[0] / 0.3)))
    assert brisk.base[-1, 0] == pytest.approx(-0.75, abs=0.05)


def test_a_walk_at_its_pace_keeps_its_time():
    walk = [(-1, 0, True, -0.6), (-1, 0, True, -1.2)]
    assert refined({"goal.base": [-1.2, 0]}, walk, _core.Pace(0.5, 0.5, 1.0)).time[-1] == pytest.approx(3.0)


def test_footholds_among_steps_are_kept():
    sill = {"box": [0.1, 1, 0.008], "position": [-3, 0, 0.004], "walkable": True}
    walk = [(-1, 0, True, -0.2), (-1, 0, True, -0.4)]
    assert refined({"goal.base": [-0.4, 0], "obstacles": [sill]}, walk, PACE).time[-1] == pytest.approx(3.0)


def test_a_reach_is_quicker_but_for_its_approach():
    reach = [(4, 2, False, 0.0)]
    slow, brisk = (refined({"goal.base": [0.3, 0], "start.x": 0.3}, reach, pace) for pace in (None, PACE))
    touch = [motion.time[np.argmax(motion.contacts[:, 4] > 0)] for motion in (slow, brisk)]
    assert touch[0] == pytest.approx(1.1) and 0.7 - 1e-6 < touch[1] < 1.05
