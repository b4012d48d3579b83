"""Any collision shape as triangles, for those who measure it."""

from __future__ import annotations

import os
from functools import lru_cache
from pathlib import Path

import numpy as np
import trimesh

from locomanip.files import read_bytes
from locomanip.scene.mesh.hull import Hull, hull_of
from locomanip.scene.mesh.reader import read_triangles
from locomanip.scene.mesh.solids import MAX_BYTES
from locomanip.scene.urdf.model import Shape
from locomanip.scene.urdf.packages import Locator
from locomanip.scene.urdf.pose import Array, apply


def local_corners(shape: Shape) -> Array:
    """In the shape's own frame. Round shapes have enough of them to be within 2% of their volume."""
    if shape.kind == "mesh":
        path = Locator(Path()).file(shape.filename)
        return np.array(_mesh_corners(path, os.stat(path).st_mtime_ns) * shape.size)
    if shape.kind == "box":
        return np.array(trimesh.creation.box(shape.size).vertices)
    if shape.kind == "cylinder":
        return np.array(trimesh.creation.cylinder(shape.size[0], shape.size[1], sections=24).vertices)
    return np.array(trimesh.creation.icosphere(3, shape.size[0]).vertices)


def shape_hull(shape: Shape, link_pose: Array | None = None) -> Hull:
    return hull_of(
        apply(shape.origin if link_pose is None else link_pose @ shape.origin, local_corners(shape))
    )


@lru_cache(maxsize=256)
def _mesh_corners(path: Path, modified: int) -> Array:
    return np.unique(read_triangles(path, read_bytes(path, MAX_BYTES))[0].reshape(-1, 3), axis=0)
