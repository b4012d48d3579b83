"""Collision shapes as points on their surfaces."""

from __future__ import annotations

import logging
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from locomanip.errors import InputError
from locomanip.scene.urdf.model import Link, Shape, Urdf
from locomanip.scene.urdf.packages import Locator
from locomanip.scene.urdf.pose import Array, apply

_STEPS = 17


@dataclass(frozen=True)
class Patch:
    link: Link
    shape: Shape
    points: Array  # in the root link's frame


class Surfaces:
    def __init__(self, urdf: Urdf) -> None:
        self.urdf = urdf
        self._meshes: dict[str, Array] = {}

    def patches(self, links: list[Link], poses: dict[str, Array]) -> list[Patch]:
        return [
            Patch(link, shape, apply(poses[link.name] @ shape.origin, self._local_points(shape)))
            for link in links
            for shape in link.collisions
        ]

    def points(self, links: list[Link], poses: dict[str, Array]) -> Array:
        """Of the links' shapes or, where they have none, their origins."""
        clouds = [patch.points for patch in self.patches(links, poses)]
        return np.vstack(clouds or [poses[link.name][:3, 3] for link in links])

    def _local_points(self, shape: Shape) -> Array:
        if shape.kind != "mesh":
            return _primitive_points(shape)
        if shape.filename not in self._meshes:
            self._meshes[shape.filename] = _mesh_vertices(Locator(Path()).file(shape.filename))
        return self._meshes[shape.filename] @ np.diag(shape.size)


def _primitive_points(shape: Shape) -> Array:
    steps, turn = np.linspace(-0.5, 0.5, _STEPS), np.linspace(0, 2 * np.pi, _STEPS)[:-1]
    if shape.kind == "box":
        grid = np.stack(np.meshgrid(steps, steps, steps), axis=-1).reshape(-1, 3)
        return np.array(grid[np.abs(grid).max(axis=1) == 0.5] * shape.size)
    radius = shape.size[0]
    if shape.kind == "cylinder":
        rings = [(radius, step * shape.size[1]) for step in steps]
    else:
        rings = [(radius * np.cos(np.pi * step), radius * np.sin(np.pi * step)) for step in steps]
    circle = np.column_stack([np.cos(turn), np.sin(turn), np.ones_like(turn)])
    return np.vstack([circle * (r, r, z) for r, z in rings])


def _mesh_vertices(path: Path) -> Array:
    import trimesh  # slow to import, and needed only here

    logging.getLogger("trimesh").setLevel(logging.ERROR)
    try:
        scene = trimesh.load_scene(path, process=False, skip_materials=True)
        if path.suffix.lower() == ".dae":  # the one format that states its unit
            scene = scene.convert_units("meters")
        vertices = np.array(scene.to_mesh().vertices, dtype=float)
    except Exception as error:  # each format's parser has errors of its own
        raise InputError(f"{path}: cannot read the mesh ({error}); export it as STL, OBJ or DAE") from None
    if len(vertices) == 0 or not np.isfinite(vertices).all():
        raise InputError(f"{path}: the mesh is empty or damaged; export it again as STL, OBJ or DAE")
    return vertices
