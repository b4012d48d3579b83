"""Convex hulls that always have a volume, and the boxes around them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial import ConvexHull, QhullError

from locomanip.scene.urdf.pose import Array, pose

FLAT = 1e-4  # m: a thinner hull counts as flat
THICKNESS = 0.002  # m, of the solid that a flat one becomes
_BOX_SHARE = 0.97  # of its box, which a hull fills if it is that box
_FACES_TRIED = 12


@dataclass(frozen=True)
class Hull:
    triangles: Array  # N x 3 x 3, wound outward
    planes: Array  # N x 4: the outward normal and the offset, so that inner points give negative values
    corners: Array
    volume: float
    was_flat: bool

    @property
    def areas(self) -> Array:
        result: Array = np.linalg.norm(area_vectors(self.triangles), axis=1)
        return result

    def box(self) -> tuple[Array, Array]:
        """The pose and the edges of a tight box around it."""
        faces = np.argsort(-self.areas, kind="stable")[:_FACES_TRIED]
        normals = np.repeat(self.planes[faces, :3], 3, axis=0)
        sides = np.cross(
            normals, (self.triangles[faces] - np.roll(self.triangles[faces], 1, axis=1)).reshape(-1, 3)
        )
        lengths = np.linalg.norm(sides, axis=1)
        normals, sides = normals[lengths > 1e-9], (sides / np.maximum(lengths, 1e-9)[:, None])[lengths > 1e-9]
        flush = np.stack(
            [np.cross(sides, normals), sides, normals], axis=1
        )  # with a face and one of its edges
        trials = np.concatenate([[np.eye(3), _principal_axes(self.corners)], flush])
        volumes = np.ptp(trials @ self.corners.T, axis=2).prod(axis=1)
        axes = trials[np.argmax(volumes < 1.001 * volumes.min())]
        along = self.corners @ axes.T
        frame = pose((along.min(axis=0) + along.max(axis=0)) / 2 @ axes)
        frame[:3, :3] = axes.T
        return frame, np.ptp(along, axis=0)

    def fills(self, edges: Array) -> bool:
        return bool(self.volume >= _BOX_SHARE * edges.prod())


def area_vectors(triangles: Array) -> Array:
    return np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0]) / 2


def hull_of(points: Array) -> Hull:
    """Of any finite points, even a single one."""
    solid, was_flat = _thickened(points.reshape(-1, 3))
    hull = _qhull(solid)
    triangles = solid[hull.simplices]
    is_inward = np.einsum("ij,ij->i", area_vectors(triangles), hull.equations[:, :3]) < 0
    triangles[is_inward] = triangles[is_inward, ::-1]
    return Hull(triangles, hull.equations, solid[hull.vertices], float(hull.volume), was_flat)


def hull_volume(points: Array) -> float:
    return float(_qhull(_thickened(points)[0]).volume)


def _qhull(points: Array) -> ConvexHull:
    try:
        return ConvexHull(points)
    except QhullError:  # nearly coincident faces; joggling is repeatable, and always succeeds
        return ConvexHull(points, qhull_options="QJ")


def _principal_axes(points: Array) -> Array:
    """The rows of a rotation."""
    centred = points - points.mean(axis=0)
    axes = np.linalg.eigh(centred.T @ centred)[1].T
    return np.array([axes[0], axes[1], np.cross(axes[0], axes[1])])


def _thickened(points: Array) -> tuple[Array, bool]:
    axes = _principal_axes(points)
    flat = axes[np.ptp(points @ axes.T, axis=0) < FLAT]
    for axis in flat:
        points = np.vstack([points - THICKNESS / 2 * axis, points + THICKNESS / 2 * axis])
    return points, len(flat) > 0
