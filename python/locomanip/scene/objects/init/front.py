"""Finds the side of an object from which its moving part is used."""

from __future__ import annotations

import numpy as np

from locomanip.scene.mesh.free_space import surface_points
from locomanip.scene.objects.init.geometry import Contact, Geometry, Solid, corners_of, middle_of
from locomanip.scene.urdf.model import Joint
from locomanip.scene.urdf.pose import Array, Z, unit

_VIEW_CELLS = 24  # across the moving part


def find_front(geometry: Geometry, joint: Joint, grasps: list[Contact]) -> Array:
    """A level direction, out of the object. Of sides that look alike, it is the one that faces -x."""
    moving = geometry.moved_by(joint)
    sides = [unit(side * (1, 1, 0)) for side in geometry.sides(joint) if abs(side[2]) < 0.1]
    views = np.array([_visible_area(geometry, moving, side) for side in sides])
    middle, axis = middle_of(moving), geometry.axis(joint)
    size = np.ptp(geometry.corners, axis=0).max()
    outward = (middle - middle_of(geometry.solids)) / size
    if joint.kind != "prismatic" and abs(axis[2]) < 0.5:  # a lid is lifted from the side opposite its hinge
        outward += (middle - geometry.poses[joint.child][:3, 3]) * (1 - np.abs(axis)) / size

    def merit(index: int) -> float:
        side = sides[index]
        has_handle = any(grasp.normal @ side > 0.9 for grasp in grasps)
        draws_out = joint.kind == "prismatic" and abs(axis @ side) > 0.9
        seen = views[index] / max(views.max(), 1e-9)
        return round(float(seen + outward @ side + 0.3 * has_handle + 0.5 * draws_out), 2)

    return np.array(sides[max(range(len(sides)), key=merit)])


def _visible_area(geometry: Geometry, moving: list[Solid], side: Array) -> float:
    cell = np.ptp(corners_of(moving), axis=0).max() / _VIEW_CELLS
    points = surface_points(np.concatenate([solid.hull.triangles for solid in moving]), cell)
    points = points[np.argsort(-points @ side, kind="stable")]
    pixels = np.floor(points @ np.array([np.cross(Z, side), Z]).T / cell + 0.01)
    points = points[np.unique(pixels, axis=0, return_index=True)[1]] + 0.005 * side
    for solid in geometry.solids:
        if solid not in moving:
            points = points[~solid.hides(points, side)]
    return float(len(points) * cell**2)
