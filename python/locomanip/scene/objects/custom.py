"""Any articulated object, from the user's URDF."""

from __future__ import annotations

from pathlib import Path
from typing import Literal

import numpy as np

from locomanip.scene.document import FieldError, within
from locomanip.scene.fields import Name, Point, Rotation, about
from locomanip.scene.objects.base import (
    Assembly,
    ContactSpec,
    GroundFrictionSpec,
    JointSpec,
    LatchSpec,
    ObjectSpec,
)
from locomanip.scene.sources import source
from locomanip.scene.urdf.model import Joint, Link, Urdf
from locomanip.scene.urdf.pose import ORIGIN, apply, inverse, pose
from locomanip.scene.urdf.spec import UrdfFile

# How far a contact may lie from the object's shapes, m. A handle too small to model may still be grasped.
_GRASP_GAP, _PUSH_GAP = 0.1, 0.02


class PlacedUrdf(UrdfFile):
    """A URDF whose root link is fixed in the world."""

    position: Point = about(ORIGIN, "Of its root link, m.")
    rpy: Rotation = about(ORIGIN, "Roll, pitch and yaw, rad.")

    def placed(self, folder: Path) -> Urdf:
        file = self.model_dump_json(include=set(UrdfFile.model_fields))
        urdf = source(f"{type(self).__name__} {file}", lambda: self.read(folder))
        if not any(link.visuals for link in urdf.links.values()):
            for link in urdf.links.values():
                link.visuals = list(link.collisions)
        if not any(self.position + self.rpy):
            return urdf
        world = Urdf(urdf.name, Link(urdf.unused_name("world")))
        world.attach(urdf, world.root, pose(self.position, self.rpy))
        return world


class CustomObject(PlacedUrdf, ObjectSpec):
    """An object from a URDF. Its joint limits are hard stops, and its fixed links are obstacles."""

    kind: Literal["urdf"] = "urdf"
    joints: dict[Name, JointSpec] = about({}, "By joint. One that is left out starts at 0 and moves freely.")
    contacts: dict[Name, ContactSpec] = about(..., "Where the robot may touch it.")
    counterbalanced: bool = about(False, "True if gravity does not move it.")
    ground_friction: list[GroundFrictionSpec] = about([], "Points that slide on the floor.")
    latches: list[LatchSpec] = about([], "Joints that are held until another frees them.")

    def build(self, folder: Path) -> Assembly:
        urdf = self.placed(folder)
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
        joints = {joint.name: self.joints.get(joint.name, JointSpec()) for joint in urdf.movable_joints()}
        return Assembly(
            urdf, joints, self.contacts, [], self.ground_friction, self.counterbalanced, self.latches
        )


def _check_joint(urdf: Urdf, joint: Joint) -> None:
    if joint.mimic:
        raise FieldError(f"the joint '{joint.name}' mimics another; an object's joints move independently")
    if joint.kind != "continuous" and joint.lower is None:
        raise FieldError(
            f'the joint \'{joint.name}\' lacks a limit: add <limit lower="..." upper="..."/> to it'
        )
    moved = urdf.subtree(joint.child)
    if not any(link.mass for link in moved):
        raise FieldError(
            f"the joint '{joint.name}' moves no mass: add <inertial> to the link '{joint.child}'"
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
    if any(shape.kind == "mesh" for _, shape in shapes):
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
