import numpy as np
import pytest
from robot_files import limited_robot

import locomanip
from locomanip import _core
from locomanip.search import reserve
from locomanip.search.preparation import model_of


@pytest.fixture(scope="module")
def pushed():
    return locomanip.plan(locomanip.load_scenario("door-push"))


def shortfalls(found, **changes):
    scenario = locomanip.load_scenario("door-push", **changes)
    return reserve.Reserve(scenario.resolved, model_of(scenario)).shortfalls(found.motion)


def test_static_efforts_agree_with_the_final_check(pushed):
    probe, motion = _core.Probe(_core.Model(pushed.scene)), pushed.motion
    efforts = probe.static_efforts(np.hstack([motion.base, motion.joints])[:-1], motion.wrenches)[:, 6:]
    shares = np.abs(efforts) / [row[-1] for row in probe.robot_joints[6:]]
    (check,) = (check for check in pushed.verify().checks if check.name == "static joint torque")
    assert shares.max() == pytest.approx(check.value, rel=1e-6)


def test_the_same_motion_lacks_reserve_for_a_weaker_joint_or_a_smoother_floor(pushed, tmp_path):
    assert shortfalls(pushed) == []
    (weak,) = shortfalls(pushed, robot=limited_robot(tmp_path, ["arm_elbow"], effort=3))
    assert (weak.name, weak.limit) == (reserve.TORQUE, pytest.approx(3 * reserve.TORQUE_SHARE))
    assert "'arm_elbow'" in weak.where
    (smooth,) = shortfalls(pushed, overrides={"friction": 0.02})
    assert smooth.name == reserve.FRICTION
    assert (pushed.motion.contacts[np.searchsorted(pushed.time, smooth.time)] > 0).any()


def test_a_plan_that_passes_the_final_check_is_turned_down_for_its_reserve(monkeypatch):
    scenario = locomanip.load_scenario("door-push")
    monkeypatch.setattr(reserve, "WEIGHT_SHARE", 0.001)
    stages = []

    def stop_after_a_refinement(progress):
        stages.append(progress.stage)
        if stages.count("refining") == 2:
            raise TimeoutError

    with pytest.raises(TimeoutError):
        locomanip.plan(scenario, progress=stop_after_a_refinement)
