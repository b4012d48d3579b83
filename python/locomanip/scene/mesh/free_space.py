"""How far into free space a hull reaches, beyond the mesh that it stands for."""

from __future__ import annotations

import numpy as np
from scipy import ndimage

from locomanip.scene.mesh.hull import Hull, area_vectors
from locomanip.scene.urdf.pose import Array

_MOST_CELLS = 300_000  # and three times as many for a room
_FINEST_CELL = 0.005  # m
_LEAST_TOLERANCE = 0.008  # m
ROOM = 0.6  # m: an enclosed space that holds a ball of this radius is a room, not the inside of a solid
_MOST_SAMPLES = 4_000_000


class FreeSpace:
    """The distance to the mesh on a grid. It is zero in what the mesh encloses, however it is wound."""

    def __init__(self, triangles: Array) -> None:
        low, high = triangles.min(axis=(0, 1)), triangles.max(axis=(0, 1))
        self._cell = _FINEST_CELL
        most = _MOST_CELLS * (3 if (high - low).min() > 2 * ROOM else 1)
        while np.prod((high - low) / self._cell + 6) > most:
            self._cell *= 1.1
        self.tolerance = max(_LEAST_TOLERANCE, 1.5 * self._cell)  # a diagonal neighbour is no gap
        self._origin = low - 2.5 * self._cell
        taken = np.zeros(np.ceil((high - low) / self._cell).astype(int) + 6, dtype=bool)
        taken[self._cells(surface_points(triangles, self._cell / 2))] = True
        self._distance = self._cell * ndimage.distance_transform_edt(~taken)
        spaces = ndimage.label(~taken)[0]
        is_free = np.isin(spaces, [spaces[0, 0, 0], *np.unique(spaces[self._distance > ROOM])])
        self._distance[~is_free] = 0.0

    def deepest(self, hull: Hull) -> tuple[float, Array]:
        """The point of a hull that is furthest from the mesh, after that distance."""
        shell = surface_points(hull.triangles, max(self._cell, np.sqrt(hull.areas.sum() / 5000)))
        centre = (hull.corners.min(axis=0) + hull.corners.max(axis=0)) / 2
        if (hull.planes @ [*centre, 1]).max() > 0:
            centre = hull.corners.mean(axis=0)
        points = np.vstack([shell, (shell + centre) / 2, centre])
        distances = self._distance[self._cells(points)]
        return float(distances.max()), points[distances.argmax()]

    def _cells(self, points: Array) -> tuple[np.ndarray, ...]:
        return tuple(((points - self._origin) / self._cell).astype(int).T)


def surface_points(triangles: Array, spacing: float) -> Array:
    """No further than `spacing` apart, in rows along each triangle's longest edge: slivers need few."""
    edges = np.linalg.norm(np.roll(triangles, -1, axis=1) - triangles, axis=2)
    order = (edges.argmax(axis=1)[:, None] + np.arange(3)) % 3
    a, b, apex = np.take_along_axis(triangles, order[:, :, None], axis=1).transpose(1, 0, 2)
    bases = edges.max(axis=1)
    heights = 2 * np.linalg.norm(area_vectors(triangles), axis=1) / np.maximum(bases, 1e-12)
    while ((bases / spacing + 1) * (heights / spacing + 1)).sum() > 2 * _MOST_SAMPLES + 4 * len(bases):
        spacing *= 1.2
    face, up = _steps(heights / spacing)
    start, end = (corner[face] + up[:, None] * (apex - corner)[face] for corner in (a, b))
    row, along = _steps((1 - up) * bases[face] / spacing)
    points: Array = start[row] + along[:, None] * (end - start)[row]
    return points


def _steps(lengths: Array) -> tuple[np.ndarray, Array]:
    """Walks each length in steps of at most one: which it is, and the share of it, from 0 to 1."""
    counts = np.ceil(lengths).astype(int) + 1
    owner = np.repeat(np.arange(len(counts)), counts)
    step = np.arange(len(owner)) - np.repeat(np.cumsum(counts) - counts, counts)
    return owner, step / np.maximum(counts - 1, 1)[owner]
