import json

import numpy as np

import locomanip

# HTML, an entity, matplotlib's mathematics and hidden labels, a path separator, and another script.
MARKUP = "_<img src=x>&lt;$\\x$/門"


def with_names(plan, prefix):
    """The same plan, with `prefix` before the name of the robot and of each limb and contact."""
    content = json.loads(plan.to_bytes())
    robot = content["scene"]["robot"]
    for named in [robot, *robot["limbs"], *content["scene"]["object"]["contacts"]]:
        named["name"] = prefix + named["name"]
    return locomanip.Plan.from_bytes(json.dumps(content).encode())


def shifted_run(plan, delay, offset):
    """A run that waits for `delay` seconds, then follows the plan with its base `offset` metres away."""
    from locomanip.run import Run

    def waiting(values):
        return np.concatenate([values[:1], values])

    time = np.concatenate([[0], plan.time + delay])
    forces = np.concatenate([plan.wrenches, plan.wrenches[-1:]])[:, :, :3]
    return Run(
        plan=plan,
        time=time,
        plan_time=time - delay,
        base_pose=waiting(plan.base_pose + np.pad(offset, (0, 4))),
        joint_positions=waiting(plan.motion.joints),
        joint_torques=0 * waiting(plan.motion.joints),
        object_positions=waiting(plan.object_positions),
        contact_forces=waiting(2 * forces),
        success=False,
        fell=False,
        fault=MARKUP,
        mpc_ms_p99=1.0,
        wbc_ms_p99=0.1,
    )
