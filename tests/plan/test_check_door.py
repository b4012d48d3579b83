"""The check on a real plan: it passes, and each kind of corruption is rejected."""

import numpy as np
import pytest

from plan_editing import Draft


def scale_forces(draft):
    draft.wrenches *= 1.05


def slide_a_foot(draft):
    draft.base[:, 1] += 0.1 * draft.time


def pull_with_a_push(draft):
    for contact in draft.scene["object"]["contacts"]:
        contact["prehensile"] = False
    draft.wrenches[draft.contacts > 0] *= -1


def pass_a_joint_limit(draft):
    draft.joints[len(draft.time) // 2] += 20


def pass_the_stop(draft):
    draft.object_positions[1] = -0.1


def walk_through_the_closed_door(draft):
    draft.object_positions[:] = 0


def walk_through_the_wall(draft):
    draft.base[:, 1] += 1.5


def miss_the_goal(draft):
    draft.scene["goal"]["base"][0] += 0.5


def bar_every_limb(draft):
    draft.scene["rules"]["barred_limbs"] = list(range(draft.contacts.shape[1]))


def weaken_the_push(draft):
    draft.wrenches[draft.contacts > 0] *= 0.5


def test_a_fresh_plan_passes(door_plan):
    assert door_plan.verify().failures == ()


@pytest.mark.parametrize(
    ("corrupt", "failure"),
    [
        (scale_forces, "force balance"),
        (slide_a_foot, "standing foot slip"),
        (pull_with_a_push, "push outside cone"),
        (pass_a_joint_limit, "joint position past limit"),
        (pass_the_stop, "object position past limit"),
        (walk_through_the_closed_door, "penetration"),
        (walk_through_the_wall, "penetration"),
        (miss_the_goal, "base from goal"),
        (bar_every_limb, "barred limb on the object"),
        (weaken_the_push, "object force balance"),
    ],
)
def test_a_corrupted_plan_is_rejected(door_plan, corrupt, failure):
    draft = Draft(door_plan)
    corrupt(draft)
    assert failure in draft.failures()


def test_the_command_says_where_a_plan_fails(door_plan, cli, tmp_path):
    draft = Draft(door_plan)
    interval, limb = np.argwhere(draft.contacts == -1)[100]
    draft.wrenches[interval, limb, :3] = [0, 0, -100]
    draft.plan().save(tmp_path / "bad.plan")
    status, _, stderr = cli("verify", tmp_path / "bad.plan")
    assert status == 1
    where = f"at {door_plan.time[interval]:.2f} s ({door_plan.limb_names[limb]})"
    assert f"ground force outside cone: 100 N, limit 5, {where}" in stderr
