"""The built-in robot with weaker or slower joints."""

import yaml

from scene_tools import DATA

ARM_JOINTS = [
    f"arm_{name}"
    for name in ("shoulder_yaw", "shoulder_pitch", "elbow", "forearm_roll", "wrist_pitch", "wrist_roll")
]


def limited_robot(folder, joints, **limits):
    robot = yaml.safe_load((DATA / "robots/anymal-c-arm.yaml").read_text())
    robot["mounts"][0]["urdf"] = str(DATA / "robots/arm.urdf")
    for joint in joints:
        robot["limits"].setdefault(joint, {}).update(limits)
    path = folder / "limited.yaml"
    path.write_text(yaml.safe_dump(robot, sort_keys=False))
    return path
