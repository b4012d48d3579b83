"""Writes plain URDF: no xacro, mimic, Gazebo or transmission tags."""

from __future__ import annotations

from xml.etree.ElementTree import Element, SubElement, indent, tostring

from locomanip.scene.urdf.model import Joint, Link, Shape, Urdf
from locomanip.scene.urdf.pose import Array, Vector, roll_pitch_yaw

INERTIA_ENTRIES = {"ixx": (0, 0), "ixy": (0, 1), "ixz": (0, 2), "iyy": (1, 1), "iyz": (1, 2), "izz": (2, 2)}


def write_urdf(urdf: Urdf) -> str:
    robot = Element("robot", name=urdf.name)
    for link in urdf.links.values():
        _link(SubElement(robot, "link", name=link.name), link)
    for joint in urdf.joints.values():
        _joint(SubElement(robot, "joint", name=joint.name, type=_kind(joint)), joint)
    indent(robot, " ")
    return '<?xml version="1.0"?>\n' + tostring(robot, encoding="unicode") + "\n"


def _kind(joint: Joint) -> str:
    """A continuous joint that was given a range turns like any other."""
    return "revolute" if joint.kind == "continuous" and joint.lower is not None else joint.kind


def _text(*values: float) -> str:
    return " ".join(f"{round(float(value), 14) + 0.0:.13g}" for value in values)


def _vector(values: Vector) -> str:
    return _text(*values)


def _origin(parent: Element, origin: Array) -> None:
    SubElement(parent, "origin", xyz=_vector(origin[:3, 3]), rpy=_vector(roll_pitch_yaw(origin)))


def _link(element: Element, link: Link) -> None:
    if link.inertial:
        inertial = SubElement(element, "inertial")
        _origin(inertial, link.inertial.origin)
        SubElement(inertial, "mass", value=_text(link.mass))
        entries = {name: _text(link.inertial.inertia[at]) for name, at in INERTIA_ENTRIES.items()}
        SubElement(inertial, "inertia", entries)
    for shape in link.visuals:
        visual = _shape(SubElement(element, "visual"), shape)
        if shape.colour:
            rgba = _vector(shape.colour)
            SubElement(SubElement(visual, "material", name=f"rgba {rgba}"), "color", rgba=rgba)
    for shape in link.collisions:
        _shape(SubElement(element, "collision"), shape)


def _shape(element: Element, shape: Shape) -> Element:
    _origin(element, shape.origin)
    if shape.kind == "mesh":
        attributes = {"filename": shape.filename, "scale": _vector(shape.size)}
    elif shape.kind == "box":
        attributes = {"size": _vector(shape.size)}
    else:
        attributes = dict(zip(("radius", "length"), map(_text, shape.size), strict=False))
    SubElement(SubElement(element, "geometry"), shape.kind, attributes)
    return element


def _joint(element: Element, joint: Joint) -> None:
    SubElement(element, "parent", link=joint.parent)
    SubElement(element, "child", link=joint.child)
    _origin(element, joint.origin)
    if not joint.movable:
        return
    SubElement(element, "axis", xyz=_vector(joint.axis))
    # URDF demands both; zero is its customary "not given".
    limits = {"effort": joint.effort or 0.0, "velocity": joint.velocity or 0.0}
    if _kind(joint) != "continuous":
        limits |= {"lower": joint.lower or 0.0, "upper": joint.upper or 0.0}
    elif not any(limits.values()):
        return
    SubElement(element, "limit", {name: _text(value) for name, value in limits.items()})
