"""A wheel at a leg's end is locked, and stood on like a ball foot."""

from __future__ import annotations

import numpy as np

from locomanip.errors import InputError
from locomanip.scene.robots.init.anatomy import LEAST_JOINTS, Branch
from locomanip.scene.robots.init.effectors import Effector
from locomanip.scene.robots.init.surface import Surfaces
from locomanip.scene.urdf.pose import Array, apply, inverse, perpendicular, unit

_ROUND = 0.9  # its least radius as a share of its greatest
_LEAST_RADIUS = 0.02  # m
_LARGEST_RADIUS = 0.2  # m, of any foot


def find_wheel(leg: Branch, surfaces: Surfaces, poses: dict[str, Array]) -> Effector | None:
    """If the leg's last body is round about its joint's axis."""
    axle = leg.joints[-1]
    to_link = inverse(poses[axle.child])
    points = apply(to_link, surfaces.points(surfaces.urdf.body(axle.child), poses))
    axis, first = unit(axle.axis), perpendicular(axle.axis)
    assert first is not None
    turn = np.linspace(0, 2 * np.pi, 16, endpoint=False)
    spokes = np.outer(np.cos(turn), first) + np.outer(np.sin(turn), np.cross(axis, first))
    radii = (points @ spokes.T).max(axis=0)
    if axle.kind == "prismatic" or radii.min() < max(_ROUND * radii.max(), _LEAST_RADIUS):
        return None
    if abs(poses[axle.child][2, :3] @ axis) > 0.7:  # a round shank that turns about itself
        return None
    if len(leg.joints) <= LEAST_JOINTS or radii.max() > _LARGEST_RADIUS:
        raise InputError(
            f"'{axle.name}' turns a wheel. A robot can walk on locked wheels only if each leg has "
            f"{LEAST_JOINTS} more joints, and the wheels' radius is at most {_LARGEST_RADIUS} m"
        )
    tread = points[np.linalg.norm(np.cross(points, axis), axis=1) > _ROUND * radii.max()] @ axis
    centre = (axis * (tread.min() + tread.max()) / 2).round(4)
    shank = centre - apply(to_link, poses[leg.joints[-2].child][:3, 3])
    approach = unit(shank - axis * (shank @ axis)).round(4)
    return Effector(axle.child, centre, approach, round(float(radii.max()), 4))
