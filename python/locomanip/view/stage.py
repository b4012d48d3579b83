"""A scene's bodies and contacts, and their state at any time of a motion."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np
import pinocchio as pin

from locomanip.scene.records import ContactRecord, SceneRecord
from locomanip.view.bodies import Array, Body
from locomanip.view.history import interval_at

NEWTONS_PER_METRE_ON_GROUND, NEWTONS_PER_METRE_ON_OBJECT = 1000, 100
_GRASP_AXIS_HALF_LENGTH = 0.08  # m
_SURFACE_LIFT = 0.004  # m: keeps an outline from flickering in its surface


class Track(Protocol):
    """What a plan and a simulation run share."""

    @property
    def time(self) -> Array: ...
    @property
    def base_pose(self) -> Array: ...
    @property
    def joint_names(self) -> Sequence[str]: ...
    @property
    def joint_positions(self) -> Array: ...
    @property
    def object_joint_names(self) -> Sequence[str]: ...
    @property
    def object_positions(self) -> Array: ...


@dataclass(frozen=True)
class Placement:
    """The 4 x 4 world pose of each part, by body."""

    robot: Array
    object: Array


@dataclass(frozen=True)
class ContactMark:
    """An object contact in the world frame."""

    name: str
    prehensile: bool
    position: Array
    rotation: Array  # its columns: the axis, normal x axis, and the normal
    outline: Array  # N x 2 x 3 line segments: a surface's edges, or a grasp's axis

    @property
    def normal(self) -> Array:
        return self.rotation[:, 2]


class Stage:
    def __init__(self, scene: SceneRecord, package_dirs: Sequence[str]) -> None:
        self.scene = scene
        self.robot = Body(scene["robot"]["urdf"], package_dirs)
        self.object = Body(scene["object"]["urdf"], package_dirs)
        self.world = Body(scene["world_urdf"], package_dirs)

    def start(self) -> Placement:
        """The robot standing at its start, with the lowest foot on the ground."""
        robot = self.scene["robot"]
        joints = dict(zip(robot["joints"], robot["standing"], strict=True)) | robot["locked_joints"]
        heights = self.tips(self.robot.place(joints))[:, 2]
        feet = [(limb, z) for limb, z in zip(robot["limbs"], heights, strict=True) if limb["foot"]]
        x, y, yaw = self.scene["start"]
        z = max(limb["radius"] - height for limb, height in feet)
        base = pin.SE3(pin.rpy.rpyToMatrix(0.0, 0.0, yaw), np.array([x, y, z]))
        positions = {joint["name"]: joint["start"] for joint in self.scene["object"]["joints"]}
        return Placement(self.robot.place(joints, base.homogeneous), self.object.place(positions))

    def at(self, track: Track, time: float) -> Placement:
        k = interval_at(track.time, time)
        after = min(k + 1, len(track.time) - 1)
        share = float(np.interp(time, track.time[[k, after]], [0.0, 1.0]))

        def blend(names: Sequence[str], values: Array) -> dict[str, float]:
            return dict(zip(names, (1 - share) * values[k] + share * values[after], strict=True))

        base = pin.SE3.Interpolate(*(pin.XYZQUATToSE3(track.base_pose[i]) for i in (k, after)), share)
        joints = self.scene["robot"]["locked_joints"] | blend(track.joint_names, track.joint_positions)
        return Placement(
            self.robot.place(joints, base.homogeneous),
            self.object.place(blend(track.object_joint_names, track.object_positions)),
        )

    def tips(self, robot_parts: Array) -> Array:
        """Each limb's contact point, E x 3."""
        links = [limb["link"] for limb in self.scene["robot"]["limbs"]]
        return np.array([self.robot.link_pose(robot_parts, link)[:3, 3] for link in links])

    def contact_marks(self, object_parts: Array) -> list[ContactMark]:
        return [
            _mark(contact, self.object.link_pose(object_parts, contact["link"]))
            for contact in self.scene["object"]["contacts"]
        ]


def force_arrow(force: Array, contact: int) -> Array:
    """In metres. The ground carries the robot's weight, so its forces are drawn at a smaller scale."""
    return force / (NEWTONS_PER_METRE_ON_OBJECT if contact > 0 else NEWTONS_PER_METRE_ON_GROUND)


def _mark(contact: ContactRecord, link: Array) -> ContactMark:
    rotation = link[:3, :3]
    position = rotation @ contact["position"] + link[:3, 3]
    normal, axis = rotation @ contact["normal"], rotation @ contact["axis"]
    frame = np.column_stack([axis, np.cross(normal, axis), normal])
    outline = np.zeros((0, 2, 3))
    if max(contact["half_size"]) > 0:
        edges = (frame[:, :2] * contact["half_size"]).T
        corners = position + _SURFACE_LIFT * normal + np.array([[1, 1], [1, -1], [-1, -1], [-1, 1]]) @ edges
        outline = np.stack([corners, np.roll(corners, 1, axis=0)], axis=1)
    elif contact["prehensile"]:
        outline = (position + np.outer([-1, 1], _GRASP_AXIS_HALF_LENGTH * axis))[None]
    return ContactMark(contact["name"], contact["prehensile"], position, frame, outline)
