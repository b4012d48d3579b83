"""A plan's scene as one MJCF file that needs no other, under the URDFs' names."""

from __future__ import annotations

import itertools
from collections.abc import Mapping
from typing import BinaryIO
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np

from locomanip.errors import InputError
from locomanip.export.hulls import hull_vertices
from locomanip.export.mjcf_tree import BodyTree, Names, numbers
from locomanip.export.rotations import scalar_first
from locomanip.export.urdf_text import urdf_tree
from locomanip.extras import require
from locomanip.plans.trajectory import Trajectory
from locomanip.scene.records import ObjectRecord
from locomanip.scene.urdf.model import Joint, Urdf
from locomanip.scene.urdf.pose import apply

# Each class's contype and conaffinity. The object's friction stands for its contact with the floor.
_MASKS = {"robot": (1, 1), "object": (2, 1), "obstacles": (4, 3), "floor": (8, 1)}
_ROBOT = _MASKS["robot"][0]


def write_mjcf(trajectory: Trajectory, file: BinaryIO) -> None:
    require("sim", "mujoco")
    try:
        model = _model(trajectory)
        (contact,) = model.iterfind("contact")
        for first, second in _overlaps(model):
            SubElement(contact, "exclude", body1=first, body2=second)
        indent(model)
        file.write(tostring(model, encoding="unicode").encode() + b"\n")
    except RecursionError:
        raise InputError("a URDF's links are nested too deeply for MJCF") from None


def _model(trajectory: Trajectory) -> Element:
    scene = trajectory.resolved
    urdfs = [
        urdf_tree(text) for text in (scene["robot"]["urdf"], scene["object"]["urdf"], scene["world_urdf"])
    ]
    model = _preamble(scene["name"], scene["friction"])
    assets, world, equalities, actuators = (
        SubElement(model, tag) for tag in ("asset", "worldbody", "equality", "actuator")
    )
    meshes = {}
    for index, (key, vertices) in enumerate(hull_vertices(trajectory, urdfs).items()):
        meshes[key] = f"hull_{index}"
        SubElement(assets, "mesh", name=meshes[key], vertex=numbers(*vertices.ravel()))
    SubElement(world, "light", directional="true", pos="0 0 4", dir="0.3 0.4 -1")
    SubElement(world, "geom", {"class": "floor"}, name="floor", type="plane", size="0 0 1")

    names = Names()
    posture = dict(zip(trajectory.joint_names, trajectory.joint_positions[0], strict=True))
    start = dict(zip(trajectory.object_joint_names, trajectory.object_positions[0], strict=True))
    robot = BodyTree(urdfs[0], "robot", posture, names, meshes)
    thing = BodyTree(urdfs[1], "object", start, names, meshes)
    world.extend([robot.root, thing.root, BodyTree(urdfs[2], "obstacles", {}, names, meshes).root])

    base = trajectory.base_pose[0]
    robot.root.attrib.update(pos=numbers(*base[:3]), quat=numbers(*scalar_first(base[3:])))
    (free,) = names.claim("joint", ["floating_base"], "robot").values()
    robot.root.insert(0, Element("freejoint", name=free, align="false"))
    for joint in urdfs[0].movable_joints():
        if joint.name in scene["robot"]["locked_joints"]:
            SubElement(equalities, "joint", name=joint.name, joint1=joint.name)
        else:
            limit = {"ctrlrange": numbers(-joint.effort, joint.effort)} if joint.effort else {}
            SubElement(actuators, "motor", limit, name=joint.name, joint=joint.name)
    _add_resistance(thing, urdfs[1], scene["object"], start, actuators)
    for latch in scene["object"].get("latches", []):  # MJCF has no rule that could switch it
        held = thing.joints[latch["joint"]].attrib["name"]
        (name,) = names.claim("equality", [f"{held}/latch"], "object").values()
        offset = numbers(latch["position"] - start[latch["joint"]], 0, 0, 0, 0)
        SubElement(equalities, "joint", name=name, joint1=held, polycoef=offset, active="false")
    _spare_carrier(thing, urdfs[1], SubElement(model, "contact"))
    SubElement(SubElement(model, "keyframe"), "key", name="start")
    return model


def _preamble(name: str, friction: float) -> Element:
    model = Element("mujoco", model=name)
    SubElement(model, "compiler", angle="radian", inertiafromgeom="false", balanceinertia="true")
    SubElement(model, "option", integrator="implicitfast", cone="elliptic", impratio="10")
    defaults = SubElement(model, "default")
    for role, (kind, touches) in _MASKS.items():
        geom = {"contype": str(kind), "conaffinity": str(touches), "friction": numbers(friction, 0, 0)}
        SubElement(SubElement(defaults, "default", {"class": role}), "geom", geom)
    return model


def _add_resistance(
    tree: BodyTree, urdf: Urdf, described: ObjectRecord, start: Mapping[str, float], actuators: Element
) -> None:
    for name, body in tree.bodies.items():
        if not urdf.chain(name):
            for geom in body.iterfind("geom"):
                geom.set("class", "obstacles")
        elif described["counterbalanced"]:
            body.set("gravcomp", "1")
    for joint in described["joints"]:
        law, element = joint["resistance"], tree.joints[joint["name"]]
        friction = law["friction"] + _ground_friction(urdf, urdf.joints[joint["name"]], described, start)
        element.attrib.update(
            stiffness=numbers(law["stiffness"]),
            springref=numbers(law["rest"]),
            damping=numbers(law["damping"]),
            frictionloss=numbers(friction),
        )
        if slope := law["recoil"] * law["recoil_sharpness"]:  # a spring that saturates, and takes no control
            SubElement(
                actuators,
                "general",
                name=f"{element.attrib['name']}/recoil",
                joint=element.attrib["name"],
                gainprm="0",
                biastype="affine",
                biasprm=numbers(slope * law["rest"], -slope, 0),
                forcerange=numbers(-law["recoil"], law["recoil"]),
            )


def _spare_carrier(tree: BodyTree, urdf: Urdf, contact: Element) -> None:
    """A door must not jam in its own cabinet. MuJoCo spares a joint's parent only if that moves."""
    depths = {name: len(urdf.chain(name)) for name, link in urdf.links.items() if link.collisions}
    fixed, moving = ([tree.bodies[name] for name in depths if depths[name] == depth] for depth in (0, 1))
    for first, second in itertools.product(fixed, moving):
        SubElement(contact, "exclude", body1=first.attrib["name"], body2=second.attrib["name"])


def _ground_friction(urdf: Urdf, joint: Joint, described: ObjectRecord, start: Mapping[str, float]) -> float:
    """What the points that slide on the floor take from this joint, when it alone moves from the start."""
    poses = urdf.poses(start)
    frame = poses[joint.child]
    axis, total = frame[:3, :3] @ joint.axis, 0.0
    for point in described["ground_friction"]:
        if any(other is joint for other in urdf.chain(point["link"])):
            lever = apply(poses[point["link"]], point["position"]) - frame[:3, 3]
            velocity = axis if joint.kind == "prismatic" else np.cross(axis, lever)
            total += point["force"] * float(np.abs(velocity[:2]).sum())
    return total


def _overlaps(element: Element) -> list[tuple[str, str]]:
    """Bodies that overlap by design: the robot's with each other, or the object's with fixed ones."""
    import mujoco

    try:
        model = mujoco.MjModel.from_xml_string(tostring(element, encoding="unicode"))
    except ValueError as error:
        raise InputError(f"MuJoCo refuses the plan's scene: {' '.join(str(error).split())}") from None
    data = mujoco.MjData(model)
    mujoco.mj_forward(model, data)
    pairs = (
        model.geom_bodyid[contact.geom]
        for contact in data.contact
        if contact.dist < 0 and np.count_nonzero(model.geom_contype[contact.geom] == _ROBOT) != 1
    )
    return sorted({(model.body(min(pair)).name, model.body(max(pair)).name) for pair in pairs})
