"""MCAP with ROS 2 messages, for Foxglove and rosbag2."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any, BinaryIO, NamedTuple

import numpy as np

from locomanip.export.ros_shapes import Marker, description, frame_prefix, markers
from locomanip.export.rotations import quaternion_of, rotate
from locomanip.export.urdf_text import urdf_tree
from locomanip.extras import require
from locomanip.plans.trajectory import Floats, Trajectory
from locomanip.scene.urdf.model import Urdf

# The quality of service, as rosbag2 stores it, of a topic whose one message late subscribers still get.
_LATCHED = (
    "- {history: 1, depth: 1, reliability: 1, durability: 1, deadline: {sec: 0, nsec: 0}, "
    "lifespan: {sec: 0, nsec: 0}, liveliness: 1, liveliness_lease_duration: {sec: 0, nsec: 0}, "
    "avoid_ros_namespace_conventions: false}"
)


class _Frame(NamedTuple):
    parent: str
    child: str
    poses: Floats  # (K, 7) in the parent, or (1, 7) if it never moves


class _Bag:
    """Builds ROS 2 messages and writes them, adding each topic when it is first used."""

    def __init__(self, file: BinaryIO) -> None:
        from mcap.writer import Writer
        from rosbags.typesys import Stores, get_typestore

        self._types = get_typestore(Stores.ROS2_HUMBLE)
        self._channels: dict[str, int] = {}
        self._writer = Writer(file)
        self._writer.start(profile="ros2", library="locomanip")
        self.nanoseconds = 0

    def message(self, kind: str, *fields: object, **named: object) -> Any:
        constructor: Any = self._types.types[kind.replace("/", "/msg/")]
        return constructor(*fields, **named)

    def header(self, frame: str) -> Any:
        stamp = self.message("builtin_interfaces/Time", *divmod(self.nanoseconds, 10**9))
        return self.message("std_msgs/Header", stamp, frame)

    def vector(self, values: Floats) -> Any:
        return self.message("geometry_msgs/Vector3", *values.tolist())

    def write(self, topic: str, message: Any, latched: bool = False) -> None:
        kind = message.__msgtype__
        if topic not in self._channels:
            definition, _ = self._types.generate_msgdef(kind, ros_version=2)
            schema = self._writer.register_schema(kind, "ros2msg", definition.encode())
            quality = {"offered_qos_profiles": _LATCHED if latched else ""}
            self._channels[topic] = self._writer.register_channel(topic, "cdr", schema, quality)
        data = bytes(self._types.serialize_cdr(message, kind))
        self._writer.add_message(self._channels[topic], self.nanoseconds, data, self.nanoseconds)

    def close(self) -> None:
        self._writer.finish()  # type: ignore[no-untyped-call]


def write_mcap(trajectory: Trajectory, file: BinaryIO) -> None:
    require("mcap", "mcap", "rosbags", "scipy")
    scene = trajectory.resolved
    texts = {
        "robot": scene["robot"]["urdf"],
        "object": scene["object"]["urdf"],
        "obstacles": scene["world_urdf"],
    }
    urdfs = {group: urdf_tree(text) for group, text in texts.items()}
    frames = _frames(trajectory, urdfs)
    moving = [frame for frame in frames if len(frame.poses) > 1]
    bag = _Bag(file)
    for name, (group, text) in zip(("robot", "object", "world"), texts.items(), strict=True):
        urdf = description(text, group, trajectory.scene.package_dirs)
        bag.write(f"/{name}_description", bag.message("std_msgs/String", urdf), latched=True)
    bag.write("/tf_static", _transforms(bag, [f for f in frames if len(f.poses) == 1], 0), latched=True)
    shapes = [_marker(bag, *numbered) for numbered in enumerate(markers(trajectory, urdfs))]
    bag.write("/shapes", bag.message("visualization_msgs/MarkerArray", shapes), latched=True)

    for k, time in enumerate(trajectory.time):
        bag.nanoseconds = round(time * 1e9)
        bag.write("/tf", _transforms(bag, moving, k))
        _write_joint_states(bag, trajectory, k)
        _write_contacts(bag, trajectory, min(k, len(trajectory.contacts) - 1))
    bag.close()


def _write_joint_states(bag: _Bag, trajectory: Trajectory, k: int) -> None:
    def write(topic: str, names: list[str], positions: Floats, velocities: Floats) -> None:
        fields = bag.header(""), names, positions[k].copy(), velocities[k].copy(), np.zeros(0)
        bag.write(topic, bag.message("sensor_msgs/JointState", *fields))

    write("/joint_states", trajectory.joint_names, trajectory.joint_positions, trajectory.joint_velocities)
    write(
        "/object/joint_states",
        trajectory.object_joint_names,
        trajectory.object_positions,
        trajectory.object_velocities,
    )


def _write_contacts(bag: _Bag, trajectory: Trajectory, interval: int) -> None:
    for i, token in enumerate(_limb_tokens(trajectory)):
        force, torque = trajectory.wrenches[interval, i].reshape(2, 3)
        wrench = bag.message("geometry_msgs/Wrench", bag.vector(force), bag.vector(torque))
        header = bag.header(f"contact/{token}")
        bag.write(f"/wrench/{token}", bag.message("geometry_msgs/WrenchStamped", header, wrench))
        bag.write(f"/contact/{token}", bag.message("std_msgs/Int32", int(trajectory.contacts[interval, i])))


def _limb_tokens(trajectory: Trajectory) -> list[str]:
    """The limbs' names, with underscores, if ROS allows them all in a topic; or else their numbers."""
    names = [re.sub(r"[ ._-]+", "_", name) for name in trajectory.limb_names]
    if len(set(names)) == len(names) and all(re.fullmatch(r"[A-Za-z](_?[A-Za-z0-9])*", n) for n in names):
        return names
    return [f"limb_{i}" for i in range(len(names))]


def _transforms(bag: _Bag, frames: list[_Frame], k: int) -> Any:
    def stamped(frame: _Frame) -> Any:
        rotation = bag.message("geometry_msgs/Quaternion", *frame.poses[k, 3:].tolist())
        transform = bag.message("geometry_msgs/Transform", bag.vector(frame.poses[k, :3]), rotation)
        return bag.message("geometry_msgs/TransformStamped", bag.header(frame.parent), frame.child, transform)

    return bag.message("tf2_msgs/TFMessage", [stamped(frame) for frame in frames])


def _marker(bag: _Bag, number: int, marker: Marker) -> Any:
    def point(position: Floats) -> Any:
        return bag.message("geometry_msgs/Point", *position.tolist())

    rotation = bag.message("geometry_msgs/Quaternion", *quaternion_of(marker.origin).tolist())
    no_bytes = np.zeros(0, dtype=np.uint8)
    return bag.message(
        "visualization_msgs/Marker",
        header=bag.header(marker.frame),
        ns=marker.group,
        id=number,
        type=marker.kind,
        action=0,
        pose=bag.message("geometry_msgs/Pose", point(marker.origin[:3, 3]), rotation),
        scale=bag.vector(marker.scale),
        color=bag.message("std_msgs/ColorRGBA", *marker.colour),
        lifetime=bag.message("builtin_interfaces/Duration", 0, 0),
        frame_locked=True,
        points=list(map(point, marker.corners)),
        colors=[],
        texture_resource="",
        texture=bag.message("sensor_msgs/CompressedImage", bag.header(""), "", no_bytes),
        uv_coordinates=[],
        text="",
        mesh_resource="",
        mesh_file=bag.message("visualization_msgs/MeshFile", "", no_bytes),
        mesh_use_embedded_materials=False,
    )


def _frames(trajectory: Trajectory, urdfs: Mapping[str, Urdf]) -> list[_Frame]:
    """One tree, which follows each URDF's: Foxglove adds a URDF's joints to it."""
    world = "locomanip_world" if "world" in urdfs["robot"].links else "world"
    origin = np.array([[0.0, 0, 0, 0, 0, 0, 1]])
    link_poses = trajectory.robot_link_poses, trajectory.object_link_poses, trajectory.world_link_poses
    frames = []
    for (group, urdf), poses in zip(urdfs.items(), link_poses, strict=True):
        prefix = frame_prefix(group)
        frames.append(_Frame(world, prefix + urdf.root, trajectory.base_pose if group == "robot" else origin))
        for joint in urdf.joints.values():
            knots = slice(None) if joint.movable else slice(1)
            relative = _relative(poses[joint.parent][knots], poses[joint.child][knots])
            frames.append(_Frame(prefix + joint.parent, prefix + joint.child, relative))
    for i, token in enumerate(_limb_tokens(trajectory)):  # wrenches are in world axes, at the effector
        upright = np.tile(origin, (len(trajectory.time), 1))
        upright[:, :3] = trajectory.effector_poses[:, i, :3]
        frames.append(_Frame(world, f"contact/{token}", upright))
    return frames


def _relative(parent: Floats, child: Floats) -> Floats:
    """The child's poses in the parent's frame."""
    axis, scalar = -parent[:, 3:6], parent[:, 6:]
    position = rotate(np.hstack([axis, scalar]), child[:, :3] - parent[:, :3])
    vector = scalar * child[:, 3:6] + child[:, 6:] * axis + np.cross(axis, child[:, 3:6])
    return np.hstack([position, vector, np.sum(parent[:, 3:] * child[:, 3:], axis=1, keepdims=True)])
