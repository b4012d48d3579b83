"""What RViz and Foxglove need to draw a scene: URDFs that they can follow, and shapes that need no files."""

from __future__ import annotations

import logging
import os
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

import numpy as np

from locomanip.errors import InputError
from locomanip.export.hulls import hull_vertices, mesh_key
from locomanip.export.looks import colour_of
from locomanip.export.urdf_text import urdf_element
from locomanip.plans.trajectory import Floats, Trajectory
from locomanip.scene.urdf.model import Colour, Shape, Urdf

_MARKER_TYPES = {"box": 1, "sphere": 2, "cylinder": 3, "mesh": 11}  # the last is a list of triangles


class Marker(NamedTuple):
    group: str
    frame: str
    kind: int
    origin: Floats  # 4 x 4, in the frame
    scale: Floats
    colour: Colour
    corners: Floats  # three rows for each triangle


def frame_prefix(group: str) -> str:
    """The object's and obstacles' frames have prefixes, as the robot may use their names."""
    return "" if group == "robot" else f"{group}/"


def description(urdf: str, group: str, package_dirs: Sequence[str]) -> str:
    """Viewers look a link up in TF by its name, and fetch a mesh by its URL."""
    robot, prefix = urdf_element(urdf), frame_prefix(group)
    meshes = robot.findall("link/*/geometry/mesh")
    if not meshes and not prefix:
        return urdf
    for path, attribute in (("link", "name"), ("joint/parent", "link"), ("joint/child", "link")):
        for element in robot.iterfind(path):
            element.set(attribute, prefix + element.get(attribute, ""))
    for mesh in meshes:
        mesh.set("filename", _url(mesh.get("filename", ""), package_dirs))
    return ElementTree.tostring(robot, encoding="unicode")


def _url(filename: str, package_dirs: Sequence[str]) -> str:
    if filename.startswith("package://"):  # installed by pip, where ROS does not look
        places = (os.path.join(folder, filename.removeprefix("package://")) for folder in package_dirs)
        filename = next(filter(os.path.isfile, places), filename)
    return Path(filename).as_uri() if os.path.isabs(filename) else filename


def markers(trajectory: Trajectory, urdfs: Mapping[str, Urdf]) -> Iterator[Marker]:
    """The collision shapes of each group's URDF."""
    from trimesh.convex import convex_hull

    try:
        hulls = hull_vertices(trajectory, urdfs.values())
    except InputError as error:  # The motion is still worth having.
        logging.getLogger("locomanip").warning("The markers leave out meshes: %s", error)
        hulls = {}
    for group, urdf in urdfs.items():
        for link in urdf.links.values():
            for shape in link.collisions:
                corners = np.zeros((0, 3))
                if shape.kind == "mesh":
                    if mesh_key(shape) not in hulls:
                        continue
                    corners = convex_hull(hulls[mesh_key(shape)]).triangles.reshape(-1, 3)
                frame, kind = frame_prefix(group) + link.name, _MARKER_TYPES[shape.kind]
                yield Marker(group, frame, kind, shape.origin, _scale(shape), colour_of(link, shape), corners)


def _scale(shape: Shape) -> Floats:
    if shape.kind == "cylinder":
        return np.array([2 * shape.size[0], 2 * shape.size[0], shape.size[1]])
    if shape.kind == "sphere":
        return np.full(3, 2 * shape.size[0])
    return np.array(shape.size) if shape.kind == "box" else np.ones(3)
