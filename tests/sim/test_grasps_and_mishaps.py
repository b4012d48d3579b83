import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from locomanip import Scenario, load_scenario
from locomanip.control import JointCommand
from locomanip.sim.world import draw_world

ARM = 4


@pytest.fixture(scope="module")
def door():
    return load_scenario("door-push")


class Hand:
    """A robot that stands stiffly, and the door's grasp brought to its hand."""

    def __init__(self, scenario, mishap="none"):
        self.robot = draw_world(scenario, 0, mishap=mishap, exact=True)
        self.posture, self.gains = self.robot.joint_positions, np.ones(18)
        self.run(0.3, close=False)
        self.offer()

    def offer(self, miss=0.0, twist=0.0):
        leaf, tip = self.robot.data.body("object 0"), self.robot.data.site(f"tip {ARM}")
        site, to_leaf = self.robot.model.site("contact 0"), leaf.xmat.reshape(3, 3).T
        site.pos = to_leaf @ (tip.xpos + np.array([0, miss, 0]) - leaf.xpos)
        turned = Rotation.from_matrix(to_leaf @ tip.xmat.reshape(3, 3)) * Rotation.from_euler("z", twist)
        site.quat = turned.as_quat(scalar_first=True)

    def run(self, duration, close=True):
        """Whether it then holds the bar."""
        end, zeros = self.robot.time + duration, np.zeros(18)
        while self.robot.time < end:
            self.robot.step(
                JointCommand(zeros, self.posture, zeros, 1000 * self.gains, 30 * self.gains, close << ARM)
            )
        return self.robot.readings().holding == 1 << ARM


@pytest.mark.parametrize("closing_time", [None, 0.4])
def test_a_gripper_takes_its_time(door, closing_time):
    *feet, arm = door.resolved["robot"]["limbs"]
    limbs = [*feet, arm | ({"closing_time": closing_time} if closing_time else {})]
    hand = Hand(Scenario(door.resolved | {"robot": door.resolved["robot"] | {"limbs": limbs}}))
    assert not hand.run((closing_time or 0.15) - 0.01)
    assert hand.run(0.015)
    assert not hand.run(0.002, close=False)


@pytest.mark.parametrize(
    ("miss", "twist", "caught"), [(0.025, 0.45, True), (0, np.pi, True), (0.035, 0, False), (0, 0.55, False)]
)
def test_a_gripper_needs_the_bar_between_its_jaws_and_reopens_after_a_miss(door, miss, twist, caught):
    hand = Hand(door)
    hand.offer(miss, twist)
    assert hand.run(0.2) == caught
    hand.offer()
    assert hand.run(0.2) == caught
    hand.run(0.05, close=False)
    assert hand.run(0.2)


@pytest.mark.parametrize(("torque", "holds"), [(13, True), (17, False)])
def test_a_grasp_slips_on_torque(door, torque, holds):
    hand = Hand(door, "locked")
    assert hand.run(0.2)
    hand.gains[-1] = 0  # the wrist rolls freely, so the grasp bears it all
    data = hand.robot.data
    data.body("robot 23").xfrc_applied[3:] = torque * data.joint("robot 23").xaxis
    assert hand.run(0.2) == holds


@pytest.mark.parametrize(("force", "holds"), [(170, True), (260, False)])
def test_a_grasp_slips_on_force(door, force, holds):
    hand = Hand(door, "locked")
    assert hand.run(0.2)
    hand.gains[12:] = 0
    body, pull = hand.robot.data.body("robot 23"), np.array([0, force, 0])
    body.xfrc_applied = *pull, *np.cross(hand.robot.contact_pose(0)[:3, 3] - body.xipos, pull)
    assert hand.run(0.2) == holds


@pytest.mark.parametrize("mishap", ["slip", "miss"])
def test_only_the_first_grasp_fails(door, mishap):
    hand = Hand(door, mishap)
    assert hand.run(0.2) == (mishap == "slip")
    assert not hand.run(1.5)
    assert hand.robot.mishap.time is not None
    hand.run(0.05, close=False)
    hand.offer()
    assert hand.run(2.0)


def test_a_shove_is_a_quarter_of_the_weight_for_0_3_s(door):
    hand, impulse = Hand(door, "shove"), np.zeros(3)
    robot = hand.robot
    while robot.time < min(9, (robot.mishap.time or 9) + 0.5):
        hand.run(1e-3, close=False)
        impulse += 0.0025 * robot.data.body("robot 5").xfrc_applied[:3]
    weight = 9.81 * robot.model.body("robot 5").subtreemass[0]
    assert np.linalg.norm(impulse[:2]) == pytest.approx(0.3 * weight / 4, rel=0.02)


def test_a_knock_comes_once_the_object_has_moved():
    hand = Hand(load_scenario("door-push-free"), "knock")
    hand.robot.data.joint("object 0").qpos = 0.9
    hand.run(0.45, close=False)
    assert hand.robot.object_positions[0] == pytest.approx(0.9)
    hand.run(3.0, close=False)
    assert 0.1 < abs(hand.robot.object_positions[0] - 0.9) < 1.1


@pytest.mark.parametrize(("mishap", "opens"), [("none", True), ("locked", False)])
def test_a_locked_door_stays_shut(door, mishap, opens):
    robot = draw_world(door, 0, mishap=mishap)
    robot.data.body("object 0").xfrc_applied[0] = 200
    for _ in range(150):
        robot.hold()
    assert (robot.object_positions[0] > 0.01) == opens


def test_any_mishap_is_one_that_can_happen_and_be_overcome(door):
    def drawn(scenario):
        return {draw_world(scenario, seed, mishap="any", exact=True).mishap.kind for seed in range(12)}

    assert drawn(door) == {"slip", "miss", "shove", "knock"}
    assert drawn(load_scenario("box-arm")) == {"shove", "knock"}
