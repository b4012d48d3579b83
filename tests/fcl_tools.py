"""Random shapes, FCL's distances between them, and the program that prints ours."""

import json
import subprocess
import xml.etree.ElementTree as ElementTree
from pathlib import Path
from typing import NamedTuple

import fcl
import numpy as np
import pinocchio as pin
import pytest
import trimesh
from scipy.spatial.distance import cdist
from scipy.spatial.transform import Rotation

from scene_tools import Posed

PROBE = Path(__file__).parent.parent / "build/cmake/tests/cpp/oracles/distance_probe"
KINDS = ("box", "cylinder", "sphere", "mesh")
TOLERANCE = 2e-4  # m: FCL's iterations stop up to about this far short on a cylinder

needs_probe = pytest.mark.skipif(not PROBE.exists(), reason="scripts/test builds it with the C++ tests")


def near(expected):
    return pytest.approx(expected, abs=TOLERANCE)


def ask(scene, **queries):
    """See cpp/oracles/distance_probe.cpp. Arrays are sent flat."""
    request = json.dumps({"scene": scene, **queries}, default=lambda array: array.ravel().tolist())
    return json.loads(subprocess.check_output([PROBE], input=request, text=True, timeout=120))


def pose_of(position, rotation=None):
    pose = np.eye(4)
    pose[:3, 3] = position
    if rotation is not None:
        pose[:3, :3] = rotation.as_matrix()
    return pose


def random_pose(random, reach):
    return pose_of(random.uniform(-reach, reach, 3), Rotation.from_quat(random.normal(size=4)))


def with_random_shapes(urdf, link, kinds, centres, random, folder):
    """The URDF with more collision shapes on a link. A mesh is concave, and off its own origin."""
    root = ElementTree.fromstring(urdf)
    for kind, centre in zip(kinds, centres, strict=True):
        size = random.uniform(0.04, 0.5, 3)
        if kind == "mesh":
            path = folder / f"{random.integers(10**9)}.stl"
            corners = size * (random.uniform(-0.5, 0.5, (24, 3)) + random.uniform(-0.5, 0.5, 3))
            trimesh.Trimesh(corners, np.arange(24).reshape(8, 3)).export(path)
            fields = {"filename": path}
        elif kind == "box":
            fields = {"size": _text(size)}
        else:
            fields = {"radius": size[0] / 2} | ({"length": size[1]} if kind == "cylinder" else {})
        collision = ElementTree.SubElement(root.find(f"link[@name='{link}']"), "collision")
        ElementTree.SubElement(collision, "origin", xyz=_text(centre), rpy=_text(random.uniform(-3, 3, 3)))
        geometry = ElementTree.SubElement(collision, "geometry")
        ElementTree.SubElement(geometry, kind, {name: str(value) for name, value in fields.items()})
    return ElementTree.tostring(root, encoding="unicode")


def _text(numbers):
    return " ".join(map(str, numbers))


class Shape(NamedTuple):
    kind: str
    geometry: fcl.CollisionGeometry
    radius: float  # of a ball about its origin that holds it
    surface: fcl.BVHModel | None = None  # a hull's triangles


def ball(radius):
    return Shape("sphere", fcl.Sphere(radius), radius)


def read_shape(collision):
    """From a URDF's element, with no help from coal."""
    (element,) = collision.find("geometry")
    if element.tag == "mesh":
        hull = trimesh.load(element.get("filename")).convex_hull
        faces = np.insert(hull.faces, 0, 3, axis=1).ravel()
        geometry = fcl.Convex(hull.vertices, len(hull.faces), faces)
        surface = fcl.BVHModel()
        surface.beginModel(len(hull.vertices), len(hull.faces))
        surface.addSubModel(hull.vertices, hull.faces)
        surface.endModel()
        return Shape("mesh", geometry, np.linalg.norm(hull.vertices, axis=1).max(), surface)
    if element.tag == "box":
        size = np.array(element.get("size").split(), dtype=float)
        return Shape("box", fcl.Box(*size), np.linalg.norm(size) / 2)
    radius = float(element.get("radius"))
    if element.tag == "sphere":
        return ball(radius)
    length = float(element.get("length"))
    return Shape("cylinder", fcl.Cylinder(radius, length), np.hypot(radius, length / 2))


def place(geometry, pose):
    return fcl.CollisionObject(geometry, fcl.Transform(pose[:3, :3], pose[:3, 3]))


def _contact_depth(one, other):
    result = fcl.CollisionResult()
    fcl.collide(one, other, fcl.CollisionRequest(enable_contact=True), result)
    return result.contacts[0].penetration_depth


def to_point(shape, pose, point):
    """By FCL's closed forms for a ball: its iterations are slow on one, and may not end where it touches."""
    dot, solid = place(fcl.Sphere(1e-7), pose_of(point)), place(shape.geometry, pose)
    is_inside = fcl.collide(dot, solid)
    if shape.surface is None:
        return -_contact_depth(dot, solid) if is_inside else fcl.distance(dot, solid)
    surface = place(shape.surface, pose)
    return 0.0 if fcl.collide(surface, dot) else (-1 if is_inside else 1) * fcl.distance(surface, dot)


def distance(first, first_pose, second, second_pose):
    """Negative by the depth of an overlap."""
    if first.kind == "sphere":
        return to_point(second, second_pose, first_pose[:3, 3]) - first.radius
    if second.kind == "sphere":
        return to_point(first, first_pose, second_pose[:3, 3]) - second.radius
    request = fcl.DistanceRequest(enable_signed_distance=True)
    return fcl.distance(place(first.geometry, first_pose), place(second.geometry, second_pose), request)


def floor_under(shape, pose):
    """The height of its lowest point."""
    level = 10.0
    flood = fcl.CollisionObject(fcl.Halfspace(np.array([0.0, 0.0, 1.0]), level))
    return level - _contact_depth(place(shape.geometry, pose), flood)


class Solid(NamedTuple):
    name: str  # as the probe names it
    shape: Shape
    pose: np.ndarray
    joint: int  # Pinocchio's index of the one that carries it


class Solids:
    """A URDF's collision shapes. Pinocchio only numbers and places them."""

    def __init__(self, owner, urdf, floating=False):
        self.owner, self.posed = owner, Posed(urdf, floating=floating)
        self._parts = pin.buildGeomFromUrdfString(self.posed.model, urdf, pin.COLLISION).geometryObjects
        links = ElementTree.fromstring(urdf).findall("link")
        collisions = {link.get("name"): link.iter("collision") for link in links}
        frames = self.posed.model.frames
        self.shapes = [read_shape(next(collisions[frames[part.parentFrame].name])) for part in self._parts]

    def placed(self):
        joints = self.posed.data.oMi
        return [
            Solid(
                f"{self.owner} {i}",
                shape,
                (joints[part.parentJoint] * part.placement).homogeneous,
                part.parentJoint,
            )
            for i, (shape, part) in enumerate(zip(self.shapes, self._parts, strict=True))
        ]


def within(limit, some, others):
    """(one, other, distance) of the pairs of solids that are nearer than `limit`."""
    centres = [np.array([solid.pose[:3, 3] for solid in solids]) for solids in (some, others)]
    radii = [[solid.shape.radius for solid in solids] for solids in (some, others)]
    for i, j in np.argwhere(cdist(*centres) - np.add.outer(*radii) < limit):
        one, other = some[i], others[j]
        if one is not other and (value := distance(one.shape, one.pose, other.shape, other.pose)) < limit:
            yield one, other, value
