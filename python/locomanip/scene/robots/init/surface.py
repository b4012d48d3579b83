"""Collision shapes as points on their surfaces."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from locomanip.scene.mesh.shapes import local_corners
from locomanip.scene.urdf.model import Link, Shape, Urdf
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
        return local_corners(shape) if shape.kind == "mesh" else _primitive_points(shape)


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
