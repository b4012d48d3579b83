"""Reads a URDF, xacro or MJCF file into a checked tree whose mesh paths hold from any folder."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np

from locomanip.errors import InputError, suggest
from locomanip.extras import require
from locomanip.scene.urdf.model import Colour, Inertial, Joint, Link, Mimic, Shape, Urdf
from locomanip.scene.urdf.packages import Locator, portable
from locomanip.scene.urdf.pose import ORIGIN, Array, X, pose, unit
from locomanip.scene.urdf.source import read_xml
from locomanip.scene.urdf.unused import find_unused
from locomanip.scene.urdf.writer import INERTIA_ENTRIES
from locomanip.scene.warning import warn
from locomanip.scene.yaml_reader import same_text

MAX_LINKS = 2000

_JOINT_KINDS = ("fixed", "revolute", "continuous", "prismatic")


def read_urdf(
    path: Path, packages: Mapping[str, Path] | None = None, xacro_args: Mapping[str, str] | None = None
) -> Urdf:
    locator = Locator(path.absolute().parent, packages or {})
    robot = read_xml(path, locator, xacro_args or {})
    try:
        urdf = _read_mjcf(path) if robot.tag == "mujoco" else _read_robot(robot, path, locator)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    urdf.file = str(path)
    for joint in urdf.joints.values():
        joint.file = urdf.file
    return urdf


def _read_mjcf(path: Path) -> Urdf:
    require("sim", "mujoco")
    from locomanip.scene.urdf.mjcf import read_mjcf

    return read_mjcf(path)


def _read_robot(robot: Element, path: Path, locator: Locator) -> Urdf:
    urdf = build_urdf(robot, path.stem)
    _locate_meshes(urdf, locator, path)
    for topic, name in find_unused(robot):
        urdf.unused.setdefault(topic, []).append(name)
    return urdf


def build_urdf(robot: Element, default_name: str) -> Urdf:
    """From a <robot> element. Mesh paths stay as they are."""
    colours = {element.get("name"): _colour(element) for element in robot.findall("material")}
    links = [_link(element, colours) for element in robot.findall("link")]
    joints = [_joint(element) for element in robot.findall("joint")]
    return _assemble(robot.get("name") or default_name, links, joints)


def _name(element: Element | None, attribute: str, missing: str) -> str:
    name = "" if element is None else same_text(element.get(attribute, "")).strip()
    if not name:
        raise InputError(missing)
    return name


def _numbers(
    element: Element, attribute: str, count: int, default: tuple[float, ...] = ()
) -> tuple[float, ...]:
    text = element.get(attribute, "")
    if not text.strip() and default:
        return default
    try:
        values = tuple(map(float, text.replace("\N{MINUS SIGN}", "-").split()))
    except ValueError:
        values = ()
    if len(values) != count or not all(abs(value) < 1e100 for value in values):
        wanted = "a finite number" if count == 1 else f"{count} finite numbers between spaces"
        hint = ", with a decimal point and no comma" if "," in text else ""
        raise InputError(f'<{element.tag} {attribute}="{text:.60}"> must be {wanted}{hint}')
    return values


def _number(element: Element, attribute: str, default: float | None = None) -> float:
    return _numbers(element, attribute, 1, () if default is None else (default,))[0]


def _origin(parent: Element) -> Array:
    origin = parent.find("origin")
    if origin is None:
        return pose()
    return pose(_numbers(origin, "xyz", 3, ORIGIN), _numbers(origin, "rpy", 3, ORIGIN))


def _colour(material: Element) -> Colour | None:
    colour = material.find("color")
    try:
        return None if colour is None else tuple(np.clip(_numbers(colour, "rgba", 4), 0, 1))
    except InputError:
        return None  # no reason to refuse a robot


def _link(element: Element, colours: Mapping[str | None, Colour | None]) -> Link:
    link = Link(_name(element, "name", "a <link> has no name"))
    try:
        if (inertial := element.find("inertial")) is not None:
            link.inertial = _inertial(inertial)
        link.collisions = [shape for child in element.findall("collision") if (shape := _shape(child))]
        for visual in element.findall("visual"):
            if shape := _shape(visual):
                if (material := visual.find("material")) is not None:
                    shape.colour = _colour(material) or colours.get(material.get("name"))
                link.visuals.append(shape)
    except InputError as error:
        raise InputError(f"link '{link.name}': {error}") from None
    return link


def _inertial(element: Element) -> Inertial | None:
    mass_element, tensor = element.find("mass"), element.find("inertia")
    mass = 0.0 if mass_element is None else _number(mass_element, "value")
    if mass < 0:
        raise InputError(f"its mass is negative ({mass:g} kg)")
    inertia = np.zeros((3, 3))
    if tensor is not None:
        for name, (row, column) in INERTIA_ENTRIES.items():
            inertia[row, column] = inertia[column, row] = _number(tensor, name, 0.0)
    if inertia.diagonal().min() < 0:
        raise InputError("its inertia has a negative ixx, iyy or izz")
    return Inertial(mass, _origin(element), inertia) if mass > 0 else None


def _shape(element: Element) -> Shape | None:
    """None for a placeholder without extent."""
    geometry = element.find("geometry/*")
    if geometry is None:
        return None
    origin = _origin(element)
    if geometry.tag == "mesh":
        filename = geometry.get("filename", "")
        return Shape("mesh", _numbers(geometry, "scale", 3, (1.0, 1.0, 1.0)), origin, filename)
    if geometry.tag == "box":
        shape = Shape("box", _numbers(geometry, "size", 3), origin)
    elif geometry.tag == "sphere":
        shape = Shape("sphere", (_number(geometry, "radius"),), origin)
    elif geometry.tag == "cylinder":
        shape = Shape("cylinder", (_number(geometry, "radius"), _number(geometry, "length")), origin)
    elif geometry.tag == "capsule":  # not URDF, but common: the cylinder that encloses it
        radius = _number(geometry, "radius")
        shape = Shape("cylinder", (radius, _number(geometry, "length") + 2 * radius), origin)
    else:
        raise InputError(f"<{geometry.tag}> is no URDF shape: use box, cylinder, sphere or mesh")
    if min(shape.size) < 0:
        raise InputError(f"a <{geometry.tag}> has a negative size")
    return shape if max(shape.size) > 0 else None


def _joint(element: Element) -> Joint:
    name = _name(element, "name", "a <joint> has no name")
    try:
        parent = _name(element.find("parent"), "link", "it has no <parent link=...>")
        child = _name(element.find("child"), "link", "it has no <child link=...>")
        joint = Joint(name, element.get("type", "").strip(), parent, child, _origin(element))
        if joint.kind in _JOINT_KINDS and joint.movable:
            _read_motion(element, joint)
    except InputError as error:
        raise InputError(f"joint '{name}': {error}") from None
    return joint


def _read_motion(element: Element, joint: Joint) -> None:
    if (axis := element.find("axis")) is not None:
        direction = _numbers(axis, "xyz", 3, X)
        if math.hypot(*direction) < 1e-9:
            raise InputError("its axis is zero")
        joint.axis = unit(direction)
    if (mimic := element.find("mimic")) is not None:
        leader = _name(mimic, "joint", "its <mimic> names no joint")
        joint.mimic = Mimic(leader, _number(mimic, "multiplier", 1.0), _number(mimic, "offset", 0.0))
    if (dynamics := element.find("dynamics")) is not None:
        names = {"damping": "damping", "friction": "friction", "stiffness": "spring_stiffness"}
        joint.dynamics = {
            k: value for k, name in names.items() if (value := _number(dynamics, name, 0.0)) > 0
        }
        if "stiffness" in joint.dynamics:
            joint.dynamics["rest"] = _number(dynamics, "spring_reference", 0.0)
    if (safety := element.find("safety_controller")) is not None and joint.kind != "continuous":
        soft = _number(safety, "soft_lower_limit", -math.inf), _number(safety, "soft_upper_limit", math.inf)
        joint.soft_limits = soft if soft[0] < soft[1] else None
    if (limit := element.find("limit")) is None:
        return
    # Exporters write zeros for what nobody filled in, and some write -1.
    joint.velocity = max(_number(limit, "velocity", 0.0), 0.0) or None
    joint.effort = max(_number(limit, "effort", 0.0), 0.0) or None
    lower, upper = _number(limit, "lower", 0.0), _number(limit, "upper", 0.0)
    if joint.kind != "continuous" and (lower or upper):
        if lower > upper:
            raise InputError(f"its lower limit {lower:g} is above its upper limit {upper:g}")
        joint.lower, joint.upper = lower, upper


def _assemble(name: str, links: list[Link], joints: list[Joint]) -> Urdf:
    if not 0 < len(links) <= MAX_LINKS:
        raise InputError(f"it has {len(links)} links; it needs from 1 to the limit of {MAX_LINKS}")
    _refuse_repeats([link.name for link in links], "two links are named '{}'")
    _refuse_repeats([joint.name for joint in joints], "two joints are named '{}'")
    _refuse_repeats([joint.child for joint in joints], "the link '{}' is the child of two joints")
    by_name = {link.name: link for link in links}
    below = defaultdict(list)
    for joint in joints:
        for end in (joint.parent, joint.child):
            if end not in by_name:
                raise InputError(f"joint '{joint.name}': there is no link '{end}': {suggest(end, by_name)}")
        below[joint.parent].append(joint)
    roots = sorted(by_name.keys() - {joint.child for joint in joints})
    if len(roots) != 1:
        raise InputError(f"it needs one root link, but has {len(roots)}: {', '.join(roots[:10]) or 'a loop'}")
    root = roots[0]
    if [joint.kind for joint in below[root]] == ["floating"]:  # the planner adds the floating base itself
        del by_name[root]
        root = below[root][0].child
    urdf = Urdf(name, by_name[root])
    pending = below[root][::-1]
    while pending:
        joint = pending.pop()
        if joint.kind not in _JOINT_KINDS:
            raise InputError(
                f"joint '{joint.name}': type '{joint.kind}': {suggest(joint.kind, _JOINT_KINDS)}"
            )
        urdf.add(joint, by_name[joint.child])
        pending += below[joint.child][::-1]
    if loose := sorted(by_name.keys() - urdf.links.keys()):
        raise InputError(f"the link '{loose[0]}' is part of a loop of joints")
    return urdf


def _refuse_repeats(names: list[str], message: str) -> None:
    seen = set()
    for name in names:
        if name in seen:
            raise InputError(message.format(name))
        seen.add(name)


def _locate_meshes(urdf: Urdf, locator: Locator, path: Path) -> None:
    """A missing collision mesh is an error. Without its visual mesh, a link shows its collision shapes."""
    found: dict[str, str] = {}

    def locate(shapes: list[Shape], link: Link) -> None:
        for shape in shapes:
            if shape.kind != "mesh":
                continue
            try:
                if shape.filename not in found:
                    found[shape.filename] = portable(locator.file(shape.filename))
            except InputError as error:
                hint = (
                    ""
                    if "--package" in str(error)
                    else "; put the mesh there or correct its path in the URDF"
                )
                raise InputError(f"link '{link.name}': mesh '{shape.filename}': {error}{hint}") from None
            shape.filename = found[shape.filename]

    unseen = []
    for link in urdf.links.values():
        locate(link.collisions, link)
        try:
            locate(link.visuals, link)
        except InputError as error:
            unseen.append(error)
            link.visuals = list(link.collisions)
    if unseen:
        warn(f"{path}: {unseen[0]} (a visual mesh, not needed to plan; {len(unseen)} in all)")
