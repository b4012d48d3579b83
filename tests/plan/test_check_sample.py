"""Each of the check's tests on the tripod sample, whose right values follow from statics and geometry."""

import math

import numpy as np
import pytest

from locomanip import InputError, Plan, _core
from plan_editing import Draft

FRONT, LEFT, HAND = 0, 1, 3
FACE, KNOB = 1, 2
WEIGHT = 98.1


@pytest.fixture
def draft(sample_plan_path):
    return Draft(Plan.load(sample_plan_path))


@pytest.fixture
def grasping(draft):
    draft.contacts[1:, HAND] = KNOB
    return draft


def assert_fails(draft, name, value, time=None, where=""):
    check = draft.check(name)
    assert not check.passed
    assert check.value == pytest.approx(value, abs=1e-4)
    assert time is None or check.time == pytest.approx(time)
    assert where in check.where


def test_the_sample_passes_exactly(draft):
    result = draft.plan().verify()
    assert result and str(result) == "passes every check"
    for name in (
        "force balance",
        "torque balance",
        "object force balance",
        "slip on the object",
        "penetration",
        "self-penetration",
    ):
        assert draft.check(name).value < 1e-5


def test_a_grasp_passes_and_may_pull(grasping):
    assert grasping.failures() == set()
    grasping.wrenches[4, HAND, 0] = 3
    assert "push outside cone" not in grasping.failures()


def test_scaled_forces(draft):
    draft.wrenches *= 1.1
    assert_fails(draft, "force balance", 0.1 * WEIGHT, where="z")


def test_weight_on_the_wrong_foot(draft):
    draft.wrenches[4, FRONT, 2] += 10
    draft.wrenches[4, LEFT, 2] -= 10
    assert_fails(draft, "torque balance", 10 * 0.5, time=0.4, where="y")


def test_momentum_without_motion(draft):
    draft.momentum[5:7] = [0.5, 0, 0, 0, 0, 0.3]
    assert_fails(draft, "linear momentum against motion", 0.05, time=0.5)
    assert_fails(draft, "angular momentum against motion", 0.03, time=0.5)


def test_a_long_step(draft):
    draft.time[-1] += 0.05
    assert_fails(draft, "time step", 0.15, time=0.9)


def test_sliding_feet(draft):
    draft.base[6:, 1] += 0.02
    assert_fails(draft, "standing foot slip", 0.02, time=0.6)
    assert_fails(draft, "slip on the object", 0.02, time=0.6, where="hand on face")


def test_floating_feet(draft):
    draft.base[:, 2] += 0.02
    assert_fails(draft, "standing foot height", 0.02)


def test_a_foot_outside_its_cone(draft):
    draft.wrenches[2, LEFT, :3] = [30, 40, 50]
    assert_fails(draft, "ground force outside cone", 50 - 0.7 * 50, time=0.2, where="left")


def test_a_pulling_push(draft):
    draft.wrenches[4, HAND, 0] = 3
    assert_fails(draft, "push outside cone", 3, time=0.4, where="hand on face")


def test_wrenches_that_a_contact_cannot_carry(draft):
    draft.wrenches[0, HAND, 1] = 1
    draft.wrenches[3, FRONT, 5] = 0.2
    assert_fails(draft, "wrench at an open contact", 1, time=0, where="hand")
    assert_fails(draft, "torque at a point contact", 0.2, time=0.3, where="front")


def test_a_push_beside_its_surface(draft):
    draft.scene["object"]["contacts"][0]["position"] = [0, 0.18, 0]
    assert_fails(draft, "contact off its declared place", 0.03)


def test_a_contact_declared_in_thin_air(draft):
    draft.replace_in_urdf("object", 'xyz="0.1 0 0"', 'xyz="0.15 0 0"')
    assert_fails(draft, "push distance from object", 0.05 - 0.005)


def test_a_grasp_across_the_bar(grasping):
    grasping.scene["object"]["contacts"][1]["axis"] = [0, -1, 0]
    assert grasping.failures() == set()
    grasping.scene["object"]["contacts"][1]["axis"] = [0, 0, 1]
    assert_fails(grasping, "grasp off its declared axes", math.pi / 2)


def test_a_grasp_that_turns(grasping):
    grasping.base[7:, 5] = 0.06
    assert_fails(grasping, "grasp rotation", 0.06, time=0.7)


def test_an_object_that_moves_too_easily(draft):
    draft.scene["object"]["joints"][0]["resistance"]["stiffness"] = 400
    assert_fails(draft, "object force balance", 360 * 0.16, where="slide")


def test_gravity_resists_unless_counterbalanced(draft):
    draft.replace_in_urdf("object", '<axis xyz="1 0 0"/>', '<axis xyz="0 0 1"/>')
    assert draft.plan().object_resistance[0, 0] == pytest.approx(2 * 9.81)
    draft.scene["object"]["counterbalanced"] = True
    assert draft.plan().object_resistance[0, 0] == 0


def test_each_term_of_the_resistance(draft):
    law = dict(
        rest=0.02, stiffness=3, recoil=5, recoil_sharpness=7, damping=2, friction=4, friction_sharpness=6
    )
    draft.scene["object"]["joints"][0]["resistance"] = law
    draft.scene["object"]["ground_friction"] = [dict(link="tray", position=[0, 1, 0], force=8, sharpness=9)]
    q, v = draft.object_positions - 0.02, draft.object_velocities
    expected = 3 * q + 5 * np.tanh(7 * q) + 2 * v + 4 * np.tanh(6 * v) + 8 * np.tanh(9 * v)
    assert draft.plan().object_resistance == pytest.approx(expected)


def test_a_stop_pushes_back_but_does_not_pull(draft):
    draft.contacts[0, HAND] = KNOB
    draft.wrenches[0, HAND, 0] = 20
    assert draft.check("object force balance").passed
    draft.wrenches[0, HAND, 0] = -20
    assert_fails(draft, "object force balance", 20, time=0)


def test_an_object_that_jumps(draft):
    draft.object_positions[-1] += 0.01
    assert_fails(draft, "object velocity against motion", 0.1, time=0.9)


def test_limits(draft):
    draft.replace_in_urdf(
        "robot", 'upper="0.5" effort="50" velocity="1"', 'upper="0.3" effort="5" velocity="0.2"'
    )
    draft.replace_in_urdf("object", 'upper="0.3"', 'upper="0.1"')
    assert_fails(draft, "joint position past limit", 0.06, where="reach")
    assert_fails(draft, "object position past limit", 0.06, where="slide")
    assert_fails(draft, "joint speed", 0.4 / 0.2, time=0.4)
    assert_fails(draft, "static joint torque", 10 / 5, time=0.4)
    draft.scene["rules"]["joint_limits"] = False
    assert "joint position past limit" not in draft.failures()


def test_a_locked_joint_carries_load_too(grasping):
    grasping.wrenches[4, HAND, 3] = 10
    assert_fails(grasping, "static joint torque", 10 / 5, where="wrist")


def test_a_collision_with_an_obstacle(draft):
    draft.base[5, 1] = 0.66
    assert_fails(draft, "penetration", 0.66 + 0.3 + 0.02 - 0.95, time=0.5, where="obstacle 'wall'")


def test_a_collision_between_two_knots(draft):
    draft.base[5:, 1] = 2
    assert_fails(draft, "penetration", 0.25, time=0.45, where="robot 'body' in obstacle 'wall'")


def test_a_collision_with_the_floor(draft):
    draft.base[5, 2] -= 0.05
    assert_fails(draft, "penetration", 0.05 - 0.03, time=0.5, where="the floor")


def test_a_collision_of_the_object_with_an_obstacle(draft):
    draft.replace_in_urdf("world", 'xyz="0 1 0.5"', 'xyz="1.73 0 0.5"')
    assert_fails(draft, "penetration", 0.03, where="object 'tray' in obstacle 'wall'")


def test_a_collision_of_the_robot_with_itself(draft):
    draft.joints[5] = -0.02
    assert_fails(draft, "self-penetration", 0.025, time=0.5, where="robot 'body' in robot 'tip'")
    draft.scene["rules"]["self_collision"] = False
    assert draft.check("self-penetration").passed


def test_a_tip_may_overlap_the_object_only_around_a_touch(draft):
    draft.joints += 0.02
    assert draft.check("penetration").passed
    draft.contacts[3:, HAND] = 0
    assert_fails(draft, "penetration", 0.025, where="robot 'tip' in object 'tray'")


def test_missed_goals(draft):
    draft.scene["goal"] |= {"base": [0.3, 0.4], "object": {"slide": 0.25}}
    assert_fails(draft, "base from goal", 0.5, time=1)
    assert_fails(draft, "object from goal", 0.09, time=1)


def test_another_start(draft):
    draft.scene["start"] = [0, 0, 2 * math.pi]
    assert draft.failures() == set()
    draft.scene["object"]["joints"][0]["start"] = 0.05
    draft.momentum[0, 0] = 0.2
    assert_fails(draft, "start off the scene's", 0.05, where="slide")
    assert_fails(draft, "speed at the start", 0.02)


def test_an_end_in_motion(draft):
    draft.contacts[-1, LEFT] = 0
    draft.momentum[-1, 0] = 1
    draft.joints[-1] -= 0.05
    assert_fails(draft, "foot in the air at the end", 1, where="left")
    assert_fails(draft, "momentum at the end", 0.1)
    assert_fails(draft, "joint speed at the end", 0.5)


def test_who_may_touch(grasping):
    grasping.scene["rules"]["barred_limbs"] = [HAND]
    assert grasping.failures() == {"barred limb on the object"}
    grasping.contacts[5, FRONT] = KNOB
    assert_fails(grasping, "contact that the limb cannot make", 1, time=0.5, where="front")
    assert_fails(grasping, "two limbs on one point", 1, time=0.5, where="knob")


def test_rules_on_switches(draft):
    draft.scene["rules"] |= {"keep_contact": True, "touch_only_at_rest": True}
    assert draft.failures() == set()
    draft.contacts[4, HAND] = 0
    assert_fails(draft, "object let go", 1, time=0.4)
    assert_fails(draft, "free object's speed when touched", 0.4, time=0.5)


def test_a_motion_that_is_not_finite_fails(draft):
    plan = draft.plan()
    fields = {name: getattr(plan.motion, name) for name in dir(plan.motion) if not name.startswith("_")}
    broken = Plan(plan.scene, _core.Motion(**{**fields, "joints": np.full((11, 1), np.nan)}), {})
    assert [check.name for check in broken.verify().failures] == ["number that is not finite"]


def test_a_start_inside_a_wall_is_named(draft):
    checker = _core.Checker(draft.plan().scene)  # its tip starts 5 mm into the tray
    assert checker.start_problem(graze=0.01) == ""
    assert "robot 'tip' in object 'tray'" in checker.start_problem(graze=0.002)
    draft.scene["start"] = [0, 1, 0]
    assert "robot 'body' in obstacle 'wall'" in _core.Checker(draft.plan().scene).start_problem(0.002)


@pytest.mark.parametrize(
    ("owner", "old", "new", "cause"),
    [
        ("robot", "</robot>", "", "cannot load the robot's URDF"),
        ("robot", '"reach"', '"stretch"', "joint 'reach' is not a movable joint"),
        ("object", '"tray"', '"lid"', "the object has no link 'tray'"),
        ("world", '<box size="2 0.1 1"/>', '<mesh filename="/no/such.stl"/>', "no/such.stl"),
    ],
)
def test_a_urdf_that_disagrees_with_the_scene_is_bad_input(draft, owner, old, new, cause):
    draft.replace_in_urdf(owner, old, new)
    with pytest.raises(InputError, match=cause):
        draft.plan().verify()
