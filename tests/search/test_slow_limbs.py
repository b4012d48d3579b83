import numpy as np
import pytest
from robot_files import ARM_JOINTS, limited_robot

import locomanip


@pytest.mark.parametrize(("name", "speed"), [("dishwasher-open", 0.4), ("door-push", 0.8)])
def test_a_slow_arm_takes_longer_to_reach(tmp_path, name, speed):
    scenario = locomanip.load_scenario(name, robot=limited_robot(tmp_path, ARM_JOINTS, velocity=speed))
    found = locomanip.plan(scenario)
    assert found.verify()
    assert any(period.limb == "arm" for period in found.schedule)
    arm = [scenario.resolved["robot"]["joints"].index(joint) for joint in ARM_JOINTS]
    speeds = np.diff(found.motion.joints[:, arm], axis=0) / np.diff(found.time)[:, None]
    assert np.abs(speeds).max() < 1.05 * speed
