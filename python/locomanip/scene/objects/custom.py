"""Any articulated object, from the user's URDF."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Literal

import numpy as np

from locomanip.scene.document import FieldError, within
from locomanip.scene.fields import Coordinate, Name, Point, Positive, Rotation, about, refuse_degrees
from locomanip.scene.mesh.solids import make_solid
from locomanip.scene.objects.base import (
    Assembly,
    ContactSpec,
    GroundFrictionSpec,
    JointSpec,
    LatchSpec,
    ObjectSpec,
)
from locomanip.scene.objects.mimics import fold_mimics
from locomanip.scene.positions import checked_position
from locomanip.scene.sources import source
from locomanip.scene.urdf.edits import collide_as_drawn, fix_joint, scale, set_masses
from locomanip.scene.urdf.model import Joint, Link, Urdf
from locomanip.scene.urdf.pose import ORIGIN, apply, inverse, pose
from locomanip.scene.urdf.spec import UrdfFile

# How far a contact may lie from the object's shapes, m. A handle too small to model may still be grasped.
_GRASP_GAP, _PUSH_GAP = 0.1, 0.02
_TURNING_SPEED, _SLIDING_SPEED = 0.6, 0.4


class PlacedUrdf(UrdfFile):
    """A URDF whose root link is fixed in the world."""

    position: Point = about(ORIGIN, "Of its root link, m.")
    rpy: Rotation = about(ORIGIN, "Roll, pitch and yaw, rad.")
    scale: Positive = about(1.0, "Multiplies its lengths, but not its masses.")
    locked: dict[Name, Coordinate] = about({}, "Joints that are fixed, with their positions.")
    convex: bool = about(False, "True to take each mesh as its hull, and not split concave ones.")

    def placed(self, folder: Path) -> Urdf:
        shaping = self.model_dump_json(
            include={*UrdfFile.model_fields, "scale", "locked", "convex", "masses"}
        )
        urdf = source(f"{type(self).__name__} {shaping} {self._floor()}", lambda: self._shaped(folder))
        if not any(self.position + self.rpy):
            return urdf
        world = Urdf(urdf.name, Link(urdf.unused_name("world")))
        world.attach(urdf, world.root, pose(self.position, self.rpy))
        return world

    def _floor(self) -> list[float] | None:
        """The floor's plane in the root link's frame, if meshes may hold a floor of their own."""
        return list(pose(self.position, self.rpy)[2].round(9).tolist())

    def _shaped(self, folder: Path) -> Urdf:
        urdf = self.read(folder, uses_dynamics=True)
        if self.scale != 1:
            scale(urdf, self.scale)
        lock_joints(urdf, self.locked)
        if not any(link.visuals for link in urdf.links.values()):
            for link in urdf.links.values():
                link.visuals = list(link.collisions)
        self._make_solid(urdf)
        return urdf

    def _make_solid(self, urdf: Urdf) -> None:
        with within("urdf"):
            make_solid(urdf, split=not self.convex, floor=self._floor())


def lock_joints(urdf: Urdf, locked: Mapping[str, float]) -> None:
    """Those that mimic a locked joint follow it."""
    positions = {}
    for name, value in locked.items():
        with within("locked", name):
            joint = urdf.movable_joint(name)
            if joint.kind != "prismatic":
                refuse_degrees(value)
            positions[name] = checked_position(joint, value)
    for joint in urdf.movable_joints():
        if (mimic := joint.mimic) and mimic.joint in positions:
            positions.setdefault(joint.name, mimic.multiplier * positions[mimic.joint] + mimic.offset)
    for name, position in positions.items():
        fix_joint(urdf.joints[name], position)


class CustomObject(PlacedUrdf, ObjectSpec):
    """An object from a URDF. Its joint limits are hard stops, and its fixed links are obstacles."""

    kind: Literal["urdf"] = "urdf"
    joints: dict[Name, JointSpec] = about({}, "By joint. One that is left out starts at 0.")
    contacts: dict[Name, ContactSpec] = about(..., "Where the robot may touch it.")
    masses: dict[Name, Positive] = about({}, "By link, in place of the URDF's, kg.")
    counterbalanced: bool = about(False, "True if gravity does not move it.")
    ground_friction: list[GroundFrictionSpec] = about([], "Points that slide on the floor.")
    latches: list[LatchSpec] = about([], "Joints that are held until another frees them.")

    def _floor(self) -> None:
        return None

    def _make_solid(self, urdf: Urdf) -> None:
        collide_as_drawn(urdf)
        super()._make_solid(urdf)
        set_masses(urdf, self.masses)

    def build(self, folder: Path) -> Assembly:
        urdf = self.placed(folder)
        latches = fold_mimics(urdf, self.contacts, self.latches)
        with within("urdf"):
            if not urdf.movable_joints():
                raise FieldError("it has no movable joint; what cannot move belongs under `world`")
            for joint in urdf.movable_joints():
                _check_joint(urdf, joint)
        for name in self.joints:
            with within("joints", name):
                urdf.movable_joint(name)
        if not self.contacts:
            raise FieldError("needs at least one contact", "contacts")
        for name, contact in self.contacts.items():
            with within("contacts", name, "link"):
                _check_moves(urdf, contact.link)
            with within("contacts", name):
                _check_touches(urdf, contact)
        for index, point in enumerate(self.ground_friction):
            with within("ground_friction", index, "link"):
                _check_moves(urdf, point.link)
        joints = {j.name: _settings(j, self.joints.get(j.name, JointSpec())) for j in urdf.movable_joints()}
        return Assembly(urdf, joints, self.contacts, [], self.ground_friction, self.counterbalanced, latches)


def _settings(joint: Joint, given: JointSpec) -> JointSpec:
    """The URDF's dynamics and speed limit stand for what the YAML leaves out."""
    law = given.resistance
    stated = {key: value for key, value in joint.dynamics.items() if key not in law.model_fields_set}
    update: dict[str, object] = {"resistance": law.model_copy(update=stated)}
    if given.max_speed is None and joint.velocity and joint.velocity < default_speed(joint):
        update["max_speed"] = joint.velocity
    return given.model_copy(update=update)


def default_speed(joint: Joint) -> float:
    return _SLIDING_SPEED if joint.kind == "prismatic" else _TURNING_SPEED


def _check_joint(urdf: Urdf, joint: Joint) -> None:
    if joint.kind != "continuous" and joint.lower is None:
        raise FieldError(
            f'the joint \'{joint.name}\' lacks a limit: add <limit lower="..." upper="..."/> to it'
        )
    moved = urdf.subtree(joint.child)
    if not any(link.mass for link in moved):
        raise FieldError(
            f"the joint '{joint.name}' moves no mass: add <inertial> to the link '{joint.child}', "
            "or give its mass under `masses`"
        )
    if not any(link.collisions for link in moved):
        raise FieldError(
            f"the joint '{joint.name}' moves no shape: add <collision> to the link '{joint.child}'"
        )


def _check_moves(urdf: Urdf, link: str) -> None:
    if not urdf.chain(urdf.link(link).name):
        raise FieldError(f"no joint moves the link '{link}'")


def _check_touches(urdf: Urdf, contact: ContactSpec) -> None:
    """Catches the usual slips: a position in the wrong frame, and a normal the wrong way round."""
    poses = urdf.poses({})
    shapes = [(link, s) for link in urdf.body(urdf.chain(contact.link)[-1].child) for s in link.collisions]
    if any(shape.filename for _, shape in shapes):  # the solids of a mesh only approach it
        return

    def distance(along_normal: float) -> float:
        point = apply(poses[contact.link], contact.position + along_normal * np.array(contact.normal))
        return min(
            (s.distance(apply(inverse(poses[link.name]), point)) for link, s in shapes), default=np.inf
        )

    if (gap := distance(0.0)) > (_GRASP_GAP if contact.prehensile else _PUSH_GAP):
        cause = (
            f"lies {gap:.3f} m from the collision shapes of '{contact.link}'; give it in that link's frame"
        )
        raise FieldError(cause, "position")
    if not contact.prehensile and distance(0.002) < 0 < distance(-0.002):
        raise FieldError("points into the object; it must point out of it", "normal")
