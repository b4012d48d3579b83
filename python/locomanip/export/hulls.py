"""Collision meshes as the planner sees them: convex hulls."""

from __future__ import annotations

import json
from collections.abc import Iterable

from locomanip import _core
from locomanip.errors import InputError
from locomanip.plans.trajectory import Floats, Trajectory
from locomanip.scene.urdf.model import Link, Shape, Urdf
from locomanip.scene.urdf.writer import write_urdf

MeshKey = tuple[str, tuple[float, ...]]


def mesh_key(shape: Shape) -> MeshKey:
    return shape.filename, shape.size


def hull_vertices(trajectory: Trajectory, urdfs: Iterable[Urdf]) -> dict[MeshKey, Floats]:
    """(N, 3) for each collision mesh, scaled, in the shape's frame."""
    shapes = (shape for urdf in urdfs for link in urdf.links.values() for shape in link.collisions)
    keys = list(dict.fromkeys(mesh_key(shape) for shape in shapes if shape.kind == "mesh"))
    if not keys:
        return {}
    # Mesh readers disagree on units, so the planner's own reads them: as the obstacles of a scene.
    holder = Link("meshes", collisions=[Shape("mesh", scale, filename=name) for name, scale in keys])
    described = {**trajectory.resolved, "world_urdf": write_urdf(Urdf("meshes", holder))}
    try:
        scene = _core.Scene.from_json(json.dumps(described))
        scene.package_dirs = trajectory.scene.package_dirs
        hulls = _core.Model(scene).world.shapes
    except ValueError as error:
        raise InputError(f"cannot read the plan's collision meshes: {error}") from None
    return {key: hull.hull_vertices() for key, hull in zip(keys, hulls, strict=True)}
