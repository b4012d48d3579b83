"""A URDF's links as MJCF bodies."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from xml.etree.ElementTree import Element, SubElement

import numpy as np

from locomanip.export.hulls import MeshKey, mesh_key
from locomanip.export.looks import colour_of
from locomanip.export.rotations import quaternion_of, scalar_first
from locomanip.plans.trajectory import Floats
from locomanip.scene.urdf.model import Inertial, Joint, Link, Shape, Urdf

# MuJoCo refuses a moving body without these, such as a link inside a planar joint.
_LEAST_MASS, _LEAST_MOMENT = 1e-4, 1e-9  # kg, kg m^2
_NARROWEST_RANGE, _UNBOUNDED = 1e-6, 1e9


def numbers(*values: float) -> str:
    return " ".join(f"{round(float(value), 14) + 0.0:.12g}" for value in values)


def placed(transform: Floats) -> dict[str, str]:
    return {"pos": numbers(*transform[:3, 3]), "quat": numbers(*scalar_first(quaternion_of(transform)))}


class Names:
    """MuJoCo has one namespace for all bodies and one for all joints, where each URDF has its own."""

    def __init__(self) -> None:
        self._taken = {("body", "world")}

    def claim(self, kind: str, names: Iterable[str], prefix: str) -> dict[str, str]:
        """A name stays as it is unless it is taken."""
        claimed = {}
        for name in sorted(names, key=lambda name: (kind, name) in self._taken):
            claimed[name] = name
            while (kind, claimed[name]) in self._taken:
                claimed[name] = f"{prefix}/{claimed[name]}"
            self._taken.add((kind, claimed[name]))
        return claimed


class BodyTree:
    """`bodies` and `joints` are the elements by the URDF's names."""

    def __init__(
        self,
        urdf: Urdf,
        role: str,
        start: Mapping[str, float],
        names: Names,
        meshes: Mapping[MeshKey, str],
    ) -> None:
        """`role` is the default class of moving links, and `start` becomes MuJoCo's initial state."""
        body_names = names.claim("body", urdf.links, role)
        joint_names = names.claim("joint", start, role)
        self.root = Element("body", name=body_names[urdf.root], childclass=role)
        self.bodies, self.joints = {urdf.root: self.root}, dict[str, Element]()
        for joint in urdf.joints.values():
            position = start.get(joint.name, 0.0)
            attributes = {"name": body_names[joint.child], **placed(joint.placement(position))}
            self.bodies[joint.child] = body = SubElement(self.bodies[joint.parent], "body", attributes)
            if joint.movable:
                self.joints[joint.name] = SubElement(
                    body, "joint", _joint(joint, joint_names[joint.name], position)
                )
        moving = {joint.child for joint in urdf.movable_joints()} | (
            {urdf.root} if role == "robot" else set()
        )
        for name, link in urdf.links.items():
            inertial = link.inertial
            if name in moving and not any(part.mass for part in urdf.body(name)):
                inertial = Inertial(_LEAST_MASS, np.eye(4), np.zeros((3, 3)))
            own = [_inertial(inertial)] if inertial else []
            self.bodies[name][:0] = own + [_geom(link, shape, meshes) for shape in link.collisions]


def _joint(joint: Joint, name: str, start: float) -> dict[str, str]:
    kind = "slide" if joint.kind == "prismatic" else "hinge"
    attributes = {"name": name, "type": kind, "axis": numbers(*joint.axis), "ref": numbers(start)}
    if joint.lower is not None or joint.upper is not None:
        lower, upper = np.clip(joint.bounds, -_UNBOUNDED, _UNBOUNDED)
        attributes["range"] = numbers(lower, max(upper, lower + _NARROWEST_RANGE))
    return attributes


def _inertial(inertial: Inertial) -> Element:
    moments, axes = np.linalg.eigh(inertial.inertia)
    frame = inertial.origin.copy()
    frame[:3, :3] = frame[:3, :3] @ (axes * np.sign(np.linalg.det(axes)))
    diagonal = numbers(*moments.clip(_LEAST_MOMENT))
    return Element("inertial", placed(frame), mass=numbers(inertial.mass), diaginertia=diagonal)


def _geom(link: Link, shape: Shape, meshes: Mapping[MeshKey, str]) -> Element:
    if shape.kind == "mesh":
        extent = {"mesh": meshes[mesh_key(shape)]}
    else:
        shares = {"box": (0.5, 0.5, 0.5), "cylinder": (1, 0.5), "sphere": (1,)}[shape.kind]
        extent = {"size": numbers(*np.multiply(shape.size, shares).clip(_NARROWEST_RANGE))}
    return Element(
        "geom", {"type": shape.kind, **extent, **placed(shape.origin)}, rgba=numbers(*colour_of(link, shape))
    )
