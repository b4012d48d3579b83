"""The slow work on a mesh. Its result is plain data for the store."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from rich.console import Console
from rich.text import Text

from locomanip.errors import InputError
from locomanip.scene.mesh import store
from locomanip.scene.mesh.free_space import ROOM
from locomanip.scene.mesh.hull import THICKNESS, Hull, area_vectors, hull_of
from locomanip.scene.mesh.split import cut, split
from locomanip.scene.urdf.pose import Array, apply, inverse, pose

MAX_SIZE = 10_000.0  # m
_MOST_COMPARED = 5_000_000  # pairs of faces
_MOST_READ_AGAIN = 200_000  # triangles; C++ gets only the hull of a larger mesh


def convert(
    name: str, triangles: Array, is_plain: bool, scale: Array, is_split: bool, floor: Array | None
) -> dict[str, Any]:
    """`solids` is None if the file serves as it is. What lies behind the plane `floor` is left out."""
    triangles = (triangles * scale)[:, :: 1 if scale.prod() >= 0 else -1]
    if (reach := np.abs(triangles).max()) > MAX_SIZE:
        raise InputError(
            f"{name} reaches {reach:.3g} m from its origin, beyond the limit of {MAX_SIZE:g} m; "
            'if it is in millimetres, give it scale="0.001 0.001 0.001"'
        )
    size = np.ptp(triangles, axis=(0, 1))
    is_plain = is_plain and len(triangles) <= _MOST_READ_AGAIN
    hulls, excess = [hull_of(triangles)], 0.0
    if floor is not None:
        above = cut(triangles, floor)[1]
        if not len(above):
            hulls = []
        elif not _is_convex(triangles, hulls[0]):
            triangles, is_plain = above, False
    if is_split and hulls and not _is_convex(triangles, hulls[0]):
        with _progress(name) as progress:
            hulls, excess = split(triangles, progress)
    serves = is_plain and len(hulls) == 1 and _has_solid_hull(triangles, hulls[0])
    solids = [] if serves else [_solid(hull) for hull in hulls]
    files = [solid["file"] for solid in solids if "file" in solid]
    return {"solids": None if serves else solids, "files": files, "size": size.tolist(), "excess": excess}


def _is_convex(triangles: Array, hull: Hull) -> bool:
    """Most meshes are, and need no closer look."""
    centred = triangles - hull.corners.mean(axis=0)
    if abs(np.linalg.det(centred).sum() / 6 - hull.volume) < 1e-5 * hull.volume:  # closed, and wound outward
        return True
    if len(triangles) * len(hull.planes) > _MOST_COMPARED or np.ptp(hull.corners, axis=0).min() > 2 * ROOM:
        return False
    # Wound anyhow, or with each face twice: they all lie on the hull, and cover it.
    centres, first = np.unique(triangles.mean(axis=1).round(7), axis=0, return_index=True)
    depths = -(centres @ hull.planes[:, :3].T + hull.planes[:, 3]).max(axis=1)
    area = np.linalg.norm(area_vectors(triangles[first]), axis=1).sum()
    return bool(depths.max() < THICKNESS and abs(area / hull.areas.sum() - 1) < 1e-3)


def _has_solid_hull(triangles: Array, hull: Hull) -> bool:
    """Even without its triangles of no area, which Assimp drops."""
    proper = triangles[np.linalg.norm(area_vectors(triangles), axis=1) > 1e-14]
    if hull.was_flat or len(proper) in (0, len(triangles)):
        return not hull.was_flat and len(proper) > 0
    rest = hull_of(proper)
    return not rest.was_flat and rest.volume > 0.999 * hull.volume


def _solid(hull: Hull) -> dict[str, Any]:
    """A box where it is one, since those are the quickest. A file is centred, since STL has few digits."""
    frame, edges = hull.box()
    if hull.fills(edges):
        return {"origin": frame.tolist(), "box": edges.round(7).tolist()}
    frame = pose(frame[:3, 3].round(4))
    return {"origin": frame.tolist(), "file": store.keep_triangles(apply(inverse(frame), hull.triangles))}


@contextmanager
def _progress(name: str) -> Iterator[Callable[[int], None]]:
    console = Console(stderr=True)
    if not console.is_terminal:
        yield lambda parts: None
        return
    with console.status(Text(f"Reading {name}")) as status:
        yield lambda parts: status.update(Text(f"Splitting {name} into convex parts, once: {parts} so far"))
