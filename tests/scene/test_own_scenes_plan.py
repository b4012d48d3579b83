import pytest

import locomanip
from locomanip.scene.robots.init.robot_file import init_robot
from scene_tools import ANYMAL_B_KINOVA, GO2, REPOSITORY


@pytest.mark.parametrize(
    ("name", "goal"), [("drawer", {"slide": 0.3}), ("cabinet", {"slide": 0.25, "hinge": 1})]
)
def test_an_example_is_planned(name, goal):
    scenario = locomanip.load_scenario(REPOSITORY / f"examples/{name}/{name}.yaml")
    motion = locomanip.plan(scenario)
    reached = dict(zip(motion.object_joint_names, motion.object_positions[-1], strict=True))
    assert reached == pytest.approx(goal, abs=0.05)


def test_a_written_robot_file_plans_as_it_stands(tmp_path):
    init_robot(GO2, tmp_path / "go2.yaml")
    motion = locomanip.plan(locomanip.load_scenario("box-feet", robot=tmp_path / "go2.yaml"))
    assert motion.base_pose[-1, :2] == pytest.approx([2, 1], abs=0.2)
    assert (motion.contacts > 0).any()


def test_a_slow_arm_with_splayed_fingers_pushes_a_box(tmp_path):
    init_robot(ANYMAL_B_KINOVA, tmp_path / "kinova.yaml")
    motion = locomanip.plan(locomanip.load_scenario("box-arm", robot=tmp_path / "kinova.yaml"))
    assert motion.verify()
    assert (motion.contacts[:, 4] > 0).any()
