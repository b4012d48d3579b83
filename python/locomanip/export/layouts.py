"""Reference motions in the layouts that trainers read."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, BinaryIO, NamedTuple

import numpy as np

from locomanip.export.rotations import continuous, rotate, scalar_first
from locomanip.export.urdf_text import urdf_tree
from locomanip.plans.trajectory import Floats, Trajectory
from locomanip.scene.urdf.model import Urdf

VERSION = 1


class _Layout(NamedTuple):
    rate: float  # Hz, at which the trainer's stock task steps its policy
    rate_shape: tuple[int, ...]
    joints: tuple[str, str]  # the names of the positions and the velocities
    bodies: tuple[str, str, str, str]  # of the positions, rotations, and linear and angular velocities
    joint_lists: tuple[str, ...]


LAYOUTS = {
    "mjlab": _Layout(
        50.0,
        (1,),
        ("joint_pos", "joint_vel"),
        ("body_pos_w", "body_quat_w", "body_lin_vel_w", "body_ang_vel_w"),
        ("joint_names",),
    ),
    "amp": _Layout(
        30.0,
        (),
        ("dof_positions", "dof_velocities"),
        ("body_positions", "body_rotations", "body_linear_velocities", "body_angular_velocities"),
        ("joint_names", "dof_names"),
    ),
}


def write_layout(trajectory: Trajectory, file: BinaryIO, name: str, rate: float | None) -> None:
    layout = LAYOUTS[name]
    rate = layout.rate if rate is None else rate
    frames = trajectory.resample(rate)
    robot, thing = urdf_tree(frames.resolved["robot"]["urdf"]), urdf_tree(frames.resolved["object"]["urdf"])
    joints = [joint.name for joint in robot.movable_joints()]
    order = [frames.joint_names.index(joint) for joint in joints]
    speeds = dict(zip(frames.joint_names, frames.joint_velocities.T, strict=True))
    object_speeds = dict(zip(frames.object_joint_names, frames.object_velocities.T, strict=True))
    bodies = _bodies(robot, frames.robot_link_poses, frames.base_velocity, speeds)
    parts = _bodies(thing, frames.object_link_poses, np.zeros_like(frames.base_velocity), object_speeds)
    held = np.minimum(np.arange(len(frames.time)), len(frames.contacts) - 1)

    numbers = {
        layout.joints[0]: frames.joint_positions[:, order],
        layout.joints[1]: frames.joint_velocities[:, order],
        **dict(zip(layout.bodies, bodies, strict=True)),
        "object_positions": frames.object_positions,
        "object_velocities": frames.object_velocities,
        **{f"object_{key}": values for key, values in zip(layout.bodies, parts, strict=True)},
        "wrenches": frames.wrenches[held],
    }
    texts = {
        "layout": name,
        "scenario": frames.scenario,
        **dict.fromkeys(layout.joint_lists, joints),
        "body_names": list(robot.links),
        "object_joint_names": frames.object_joint_names,
        "object_body_names": list(thing.links),
        "limb_names": frames.limb_names,
        "effector_links": frames.effector_links,
        "contact_names": frames.contact_names,
    }
    arrays: dict[str, Any] = {
        "format_version": VERSION,
        "fps": np.full(layout.rate_shape, rate, dtype=float),
        "contacts": frames.contacts[held],
        **{key: values.astype(np.float32) for key, values in numbers.items()},
        **{key: np.array(values, dtype=str) for key, values in texts.items()},
    }
    np.savez_compressed(file, **arrays)


def _bodies(
    urdf: Urdf, poses: Mapping[str, Floats], root_twist: Floats, speeds: Mapping[str, Floats]
) -> tuple[Floats, Floats, Floats, Floats]:
    """Over frames and links: each origin's position, rotation w x y z, and linear and angular velocity."""
    twists = {urdf.root: root_twist}
    for joint in urdf.joints.values():
        pose, twist = poses[joint.child], twists[joint.parent].copy()
        twist[:, :3] += np.cross(twist[:, 3:], pose[:, :3] - poses[joint.parent][:, :3])
        if joint.movable:
            driven = slice(3) if joint.kind == "prismatic" else slice(3, 6)
            twist[:, driven] += speeds[joint.name][:, None] * rotate(pose[:, 3:], np.asarray(joint.axis))
        twists[joint.child] = twist
    placed, moving = (np.stack([table[link] for link in urdf.links], axis=1) for table in (poses, twists))
    return placed[..., :3], scalar_first(continuous(placed[..., 3:])), moving[..., :3], moving[..., 3:]
