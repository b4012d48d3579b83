"""A robot file's meaning: one URDF, its planned and locked joints, and its limbs."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from locomanip.scene.document import Document, FieldError, within
from locomanip.scene.fields import refuse_degrees
from locomanip.scene.gaits import GaitSpec, gaits_for
from locomanip.scene.mesh.solids import make_solid
from locomanip.scene.positions import checked_position
from locomanip.scene.records import LimbRecord, RobotRecord
from locomanip.scene.robots.limits import keep_soft_limits, require_limits, tighten
from locomanip.scene.robots.places import arm_places, foot_places
from locomanip.scene.robots.soles import check_sole, sole_axes
from locomanip.scene.robots.spec import FrameSpec, LimbSpec, MountSpec, RobotSpec
from locomanip.scene.urdf.edits import collide_as_drawn, set_masses, with_root_at
from locomanip.scene.urdf.model import Joint, Link, Urdf
from locomanip.scene.urdf.pose import Array, apply, perpendicular, pose, unit
from locomanip.scene.urdf.spec import UrdfFile
from locomanip.scene.urdf.writer import write_urdf
from locomanip.scene.warning import some_of, warn

_LONGEST_MIMIC_CHAIN = 100
_MAX_SOLE_STEP = 0.02  # m, between the highest and the lowest sole of the standing pose


@dataclass(frozen=True)
class Robot:
    resolved: RobotRecord
    feet: dict[str, int]  # limb index by a foot's name, and by its place, such as "left front foot"
    gaits: dict[str, GaitSpec]
    document: Document


def load_robot(path: Path) -> Robot:
    return resolve_robot(Document.read(path), path.stem)


def resolve_robot(document: Document, default_name: str) -> Robot:
    spec = document.validate(RobotSpec)
    with document.blamed():
        urdf = _read(spec, document.folder)
        for index, mount in enumerate(spec.mounts):
            with within("mounts", index):
                add_mount(urdf, mount, document.folder)
        set_masses(urdf, spec.masses)
        if spec.base:
            with within("base"):
                link, frame = _on_trunk(urdf, spec.base)
            urdf = with_root_at(urdf, urdf.poses({})[link] @ frame)
        for name, limit in spec.limits.items():
            with within("limits", name):
                tighten(urdf.movable_joint(name), limit)
        check_body(urdf)
        planned = _planned_joints(urdf, spec)
        positions = _positions(urdf, spec, planned)
        for name in sorted(planned):
            keep_soft_limits(urdf.joints[name], positions[name])
        poses = urdf.poses(positions)
        points = {name: apply(poses[limb.link], limb.position) for name, limb in spec.limbs.items()}
        feet = foot_places({name: points[name] for name, limb in spec.limbs.items() if limb.kind == "foot"})
        arms = arm_places({name: point for name, point in points.items() if name not in feet}, len(feet))
        _check_stance({name: points[name][2] - spec.limbs[name].radius for name in feet}, spec)
        for name, limb in spec.limbs.items():
            with within("limbs", name, "sole"):
                check_sole(urdf, limb, poses, planned)
        _warn_of_pitfalls(urdf, planned, poses, [spec.limbs[name].link for name in feet], document.source)
        order = [*feet, *arms]
        limbs = [_limb(urdf, name, spec.limbs[name], poses) for name in order]
        with within("imu"):
            imu_link = _imu_link(urdf, spec.imu) if spec.imu else None
        with within("unitree"):
            unitree = spec.unitree.resolve(urdf, planned) if spec.unitree else None
    chains = (joint.name for name in order for joint in urdf.chain(spec.limbs[name].link))
    joints = [name for name in dict.fromkeys(chains) if name in planned]
    resolved: RobotRecord = {
        "name": spec.name or default_name,
        "urdf": write_urdf(urdf),
        "joints": joints,
        "standing": [positions[name] for name in joints],
        "locked_joints": {name: positions[name] for name in sorted(positions.keys() - planned)},
        "limbs": limbs,
    }
    if imu_link:
        resolved["imu_link"] = imu_link
    if control := spec.control.model_dump(exclude_none=True):
        resolved["control"] = control
    if unitree:
        resolved["unitree"] = unitree
    indices = {place: order.index(name) for name, place in feet.items()}
    gaits = gaits_for({name: points[name] for name in feet}) | spec.gaits
    return Robot(resolved, indices | {name: order.index(name) for name in feet}, gaits, document)


def _read(file: UrdfFile, folder: Path) -> Urdf:
    urdf = file.read(folder)
    with within("urdf"):
        make_robot_solid(urdf)
    return urdf


def make_robot_solid(urdf: Urdf) -> None:
    collide_as_drawn(urdf)
    make_solid(urdf, split=False)


def add_mount(urdf: Urdf, mount: MountSpec, folder: Path) -> None:
    with within("parent"):
        parent = urdf.link(mount.parent or urdf.root)
    urdf.attach(_read(mount, folder), parent.name, pose(mount.position, mount.rpy), mount.prefix)


def _warn_of_pitfalls(
    urdf: Urdf, planned: set[str], poses: dict[str, Array], feet: list[str], source: str
) -> None:
    bodies = {joint.child: urdf.body(joint.child) for joint in urdf.movable_joints() if joint.name in planned}
    if massless := [
        name
        for name, links in bodies.items()
        if any(link.collisions for link in links) and not any(link.mass for link in links)
    ]:
        warn(f"{source}: the links {some_of(massless)} have shapes but no mass: give them one under `masses`")
    hip, foot = poses[urdf.chain(feet[0])[0].child][2, 3], poses[feet[0]][2, 3]
    if hip > 0.5 * (hip - foot) > 0:
        warn(f"{source}: the root link '{urdf.root}' lies far below the hips: name the trunk under `base`")


def check_body(urdf: Urdf) -> None:
    if not any(link.mass for link in urdf.links.values()):
        raise FieldError("no link has a mass: add <inertial> elements to the URDF", "urdf")
    if not any(link.collisions for link in urdf.links.values()):
        raise FieldError("no link has collision geometry: add <collision> elements to the URDF", "urdf")


def _planned_joints(urdf: Urdf, spec: RobotSpec) -> set[str]:
    planned = set()
    ends: dict[str, str] = {}
    for name, limb in spec.limbs.items():
        with within("limbs", name, "link"):
            chain = [
                joint for joint in urdf.chain(urdf.link(limb.link).name) if joint.name not in spec.locked
            ]
            chain = [joint for joint in chain if not (joint.mimic and joint.mimic.joint in spec.locked)]
            if not chain:
                raise FieldError(f"no unlocked joint moves the link '{limb.link}'")
            if ends.setdefault(chain[-1].name, name) != name:
                raise FieldError(f"the limb '{ends[chain[-1].name]}' ends on the same body")
            if coupled := next((joint for joint in chain if joint.mimic), None):
                raise FieldError(
                    f"the joint '{coupled.name}' mimics another, so it cannot be planned: lock it"
                )
        for joint in chain:
            require_limits(joint)
            planned.add(joint.name)
    return planned


def _positions(urdf: Urdf, spec: RobotSpec, planned: set[str]) -> dict[str, float]:
    """Of every movable joint when the robot stands."""
    positions = {}
    for field, given in (("standing", spec.standing), ("locked", spec.locked)):
        for name, value in given.items():
            with within(field, name):
                joint = urdf.movable_joint(name)
                if joint.kind != "prismatic":
                    refuse_degrees(value)
                positions[name] = checked_position(joint, value)
    if missing := sorted(planned - positions.keys()):
        raise FieldError(f"gives no position for {', '.join(missing)}", "standing")
    with within("urdf"):
        positions = complete_positions(urdf, positions)
    for name in positions.keys() - planned:
        # Where a locked joint has no usable limits, the written URDF must still admit its position.
        joint = urdf.joints[name]
        if joint.kind != "continuous":
            joint.lower = min(positions[name], joint.lower or 0.0)
            joint.upper = max(positions[name], joint.upper or 0.0)
    return positions


def complete_positions(urdf: Urdf, given: dict[str, float]) -> dict[str, float]:
    """A joint that is not given follows the one that it mimics, or rests as near zero as it can."""

    def position(joint: Joint, followers: tuple[str, ...]) -> float:
        if joint.name in given:
            return given[joint.name]
        if len(followers) > _LONGEST_MIMIC_CHAIN:
            raise FieldError(f"the joint '{joint.name}' is part of a loop of <mimic> tags")
        value = 0.0
        if joint.mimic:
            leader = urdf.joints.get(joint.mimic.joint)
            if leader is None:
                raise FieldError(
                    f"the joint '{joint.name}' mimics '{joint.mimic.joint}', which does not exist"
                )
            value = joint.mimic.multiplier * position(leader, (*followers, joint.name)) + joint.mimic.offset
        return float(np.clip(value, *joint.bounds))

    return {joint.name: position(joint, ()) for joint in urdf.movable_joints()}


def _check_stance(soles: dict[str, float], spec: RobotSpec) -> None:
    if len(soles) < (2 if all(spec.limbs[name].sole for name in soles) else 3):
        raise FieldError(f"standing takes three feet, or two with a `sole`; there are {len(soles)}", "limbs")
    lowest, highest = min(soles, key=soles.__getitem__), max(soles, key=soles.__getitem__)
    if (step := soles[highest] - soles[lowest]) > _MAX_SOLE_STEP:
        raise FieldError(f"'{highest}' is {step:.3f} m above '{lowest}'; the feet must be level", "standing")


def _limb(urdf: Urdf, name: str, limb: LimbSpec, poses: dict[str, Array]) -> LimbRecord:
    approach = unit(limb.approach_axis or _outward(urdf, limb, poses))
    grasp = perpendicular(approach, limb.grasp_axis)
    if limb.sole:
        approach, grasp = sole_axes(limb, poses)
    if grasp is None:
        raise FieldError("must be at right angles to approach_axis", "limbs", name, "grasp_axis")
    record: LimbRecord = {
        "name": name,
        "link": _contact_link(urdf, limb),
        "foot": limb.kind == "foot",
        "prehensile": limb.kind == "gripper",
        "radius": limb.radius,
        "approach_axis": approach.tolist(),
        "grasp_axis": grasp.tolist(),
    }
    if limb.closing_time is not None:
        record["closing_time"] = limb.closing_time
    if limb.sole:
        record["sole"] = [size / 2 for size in limb.sole]
    return record


def _imu_link(urdf: Urdf, imu: FrameSpec) -> str:
    """A link with the IMU's place and axes."""
    parent, origin = _on_trunk(urdf, imu)
    frame = Link(urdf.unused_name("imu"))
    urdf.fix(frame, parent, origin)
    return frame.name


def _on_trunk(urdf: Urdf, frame: FrameSpec) -> tuple[str, Array]:
    with within("link"):
        link = urdf.link(frame.link or urdf.root).name
    if moving := urdf.chain(link):
        raise FieldError(f"must be on the trunk, but the joint '{moving[0].name}' moves '{link}'", "link")
    return link, pose(frame.position, frame.rpy)


def _outward(urdf: Urdf, limb: LimbSpec, poses: dict[str, Array]) -> list[float]:
    """From the last joint that lies elsewhere to the contact point, in the link's frame."""
    frame = poses[limb.link]
    for joint in reversed(urdf.chain(limb.link)):
        offset = apply(frame, limb.position) - poses[joint.child][:3, 3]
        if np.linalg.norm(offset) > 1e-3:
            return list(frame[:3, :3].T @ offset)
    return [0.0, 0.0, 1.0]


def _contact_link(urdf: Urdf, limb: LimbSpec) -> str:
    """A link whose origin is the contact point, and whose own shapes are what touches."""
    if not any(limb.position):
        return limb.link
    link = urdf.links[limb.link]
    is_ball = [
        shape.kind == "sphere" and bool(np.allclose(shape.origin[:3, 3], limb.position, atol=1e-3))
        for shape in link.collisions
    ]
    moves = is_ball if any(is_ball) else [True] * len(is_ball)
    back = pose(np.negative(limb.position))
    pairs = list(zip(link.collisions, moves, strict=True))
    frame = Link(urdf.unused_name(f"{link.name}_contact"))
    frame.collisions = [replace(shape, origin=back @ shape.origin) for shape, moved in pairs if moved]
    link.collisions = [shape for shape, moved in pairs if not moved]
    urdf.fix(frame, link.name, pose(limb.position))
    return frame.name
