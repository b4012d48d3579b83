"""A tree of links and joints, and its forward kinematics."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from locomanip.errors import InputError, suggest
from locomanip.scene.urdf.pose import Array, Vector, X, apply, inverse, pose, rotation_about

Colour = tuple[float, ...]


@dataclass
class Shape:
    kind: Literal["box", "cylinder", "sphere", "mesh"]
    size: tuple[float, ...]  # a box's edges; radius and length; a radius; a mesh's scale
    origin: Array = field(default_factory=pose)
    filename: str = ""
    colour: Colour | None = None

    def distance(self, point: Vector) -> float:
        """From a primitive to a point in its link's frame; negative inside."""
        local = apply(inverse(self.origin), point)
        if self.kind == "sphere":
            return float(np.linalg.norm(local)) - self.size[0]
        if self.kind == "box":
            beyond = np.abs(local) - np.divide(self.size, 2)
        else:
            beyond = np.array([np.hypot(*local[:2]) - self.size[0], abs(local[2]) - self.size[1] / 2])
        return float(np.linalg.norm(beyond.clip(0)) + min(beyond.max(), 0))


@dataclass
class Inertial:
    mass: float
    origin: Array
    inertia: Array


@dataclass
class Link:
    name: str
    inertial: Inertial | None = None
    collisions: list[Shape] = field(default_factory=list)
    visuals: list[Shape] = field(default_factory=list)

    @property
    def mass(self) -> float:
        return self.inertial.mass if self.inertial else 0.0


@dataclass
class Mimic:
    joint: str
    multiplier: float
    offset: float


@dataclass(eq=False)
class Joint:
    name: str
    kind: str  # fixed, revolute, continuous or prismatic
    parent: str
    child: str
    origin: Array = field(default_factory=pose)
    axis: Vector = X
    lower: float | None = None  # None where the URDF gives no limit
    upper: float | None = None
    velocity: float | None = None
    effort: float | None = None
    mimic: Mimic | None = None
    soft_limits: tuple[float, float] | None = None  # of its <safety_controller>
    dynamics: dict[str, float] = field(default_factory=dict)  # what it states of an object's `resistance`
    file: str = ""  # that describes it

    @property
    def movable(self) -> bool:
        return self.kind != "fixed"

    @property
    def bounds(self) -> tuple[float, float]:
        return -np.inf if self.lower is None else self.lower, np.inf if self.upper is None else self.upper

    def placement(self, position: float) -> Array:
        """Of the child link in the parent link's frame."""
        if not self.movable or position == 0:
            return self.origin
        motion = np.eye(4)
        if self.kind == "prismatic":
            motion[:3, 3] = np.multiply(self.axis, position)
        else:
            motion[:3, :3] = rotation_about(self.axis, position)
        return self.origin @ motion


class Urdf:
    """`joints` always lists parents before children."""

    def __init__(self, name: str, root: Link) -> None:
        self.name = name
        self.file = ""
        self.unused: dict[str, list[str]] = {}  # by topic, the parts with physics that is not modelled
        self.root = root.name
        self.links = {root.name: root}
        self.joints: dict[str, Joint] = {}
        self._joint_above: dict[str, Joint] = {}

    def add(self, joint: Joint, child: Link) -> None:
        self.joints[joint.name] = self._joint_above[child.name] = joint
        self.links[child.name] = child

    def fix(self, child: Link, parent: str, origin: Array) -> None:
        self.add(Joint(self.unused_name(f"{child.name}_mount"), "fixed", parent, child.name, origin), child)

    def attach(self, other: Urdf, parent: str, origin: Array, prefix: str = "") -> None:
        """Takes over `other`'s links and joints, with its root fixed to `parent`."""
        for kind, ours, theirs in (("link", self.links, other.links), ("joint", self.joints, other.joints)):
            for name in theirs:
                if prefix + name in ours:
                    raise InputError(f"both URDFs have a {kind} '{prefix + name}'; give a `prefix`")
        for link in other.links.values():
            link.name = prefix + link.name
        self.fix(other.links[other.root], parent, origin)
        for joint in other.joints.values():
            child = other.links[joint.child]
            joint.name, joint.parent, joint.child = prefix + joint.name, prefix + joint.parent, child.name
            if joint.mimic:
                joint.mimic.joint = prefix + joint.mimic.joint
            self.add(joint, child)

    def unused_name(self, name: str) -> str:
        while name in self.links or name in self.joints:
            name += "_"
        return name

    def link(self, name: str) -> Link:
        if name not in self.links:
            raise InputError(f"the URDF has no link '{name}': {suggest(name, self.links)}")
        return self.links[name]

    def movable_joint(self, name: str) -> Joint:
        if name not in self.joints or not self.joints[name].movable:
            names = [joint.name for joint in self.movable_joints()]
            raise InputError(f"there is no movable joint '{name}': {suggest(name, names)}")
        return self.joints[name]

    def movable_joints(self) -> list[Joint]:
        return [joint for joint in self.joints.values() if joint.movable]

    def chain(self, link: str) -> list[Joint]:
        """The movable joints between the root and a link, from the root on."""
        joints = []
        while joint := self._joint_above.get(link):
            if joint.movable:
                joints.append(joint)
            link = joint.parent
        return joints[::-1]

    def subtree(self, link: str) -> list[Link]:
        """A link and all that it carries."""
        found = {link: self.links[link]}
        for joint in self.joints.values():
            if joint.parent in found:
                found[joint.child] = self.links[joint.child]
        return list(found.values())

    def body(self, link: str) -> list[Link]:
        """A link and those fixed to it, further from the root."""
        depth = len(self.chain(link))
        return [other for other in self.subtree(link) if len(self.chain(other.name)) == depth]

    def poses(self, positions: Mapping[str, float]) -> dict[str, Array]:
        """Of every link in the root's frame. Joints that are not listed are at zero."""
        result = {self.root: pose()}
        for joint in self.joints.values():
            result[joint.child] = result[joint.parent] @ joint.placement(positions.get(joint.name, 0.0))
        return result
