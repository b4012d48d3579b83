"""Finds a flat, free surface on which a push moves a joint the way that it should go."""

from __future__ import annotations

import itertools

import numpy as np
from numpy.typing import NDArray

from locomanip.scene.objects.init.geometry import Contact, Geometry, Solid
from locomanip.scene.objects.parts import EDGE_MARGIN
from locomanip.scene.urdf.model import Joint
from locomanip.scene.urdf.pose import Array

_CELLS = 21  # along each edge of a face
_LARGEST_SOLIDS = 6  # on which one is sought
_FLATNESS = 0.004  # m
_CLEARANCES = (
    (0.025, 0.02),
    (0.06, 0.05),
    (0.15, 0.06),
    (0.3, 0.06),
)  # m: off the face, and free around that
_LEAST_LEVERAGE = 0.4  # of the face's greatest


def find_face(geometry: Geometry, joint: Joint, direction: float) -> Contact | None:
    """The largest. `direction` is the sign of the wanted motion."""
    solids = sorted(geometry.moved_by(joint), key=lambda solid: -solid.hull.areas.sum())[:_LARGEST_SOLIDS]
    faces = [
        face
        for solid, out, sign in itertools.product(solids, range(3), (1, -1))
        if (face := _free_part(geometry, solid, out, sign * solid.axes[out], joint, direction))
    ]
    return max(faces, key=lambda face: face[0], default=(0, None))[1]


def _free_part(
    geometry: Geometry, solid: Solid, out: int, normal: Array, joint: Joint, direction: float
) -> tuple[float, Contact] | None:
    """Of one side of the solid's box: its area, and the contact."""
    others = [index for index in range(3) if index != out]
    spans = np.maximum(solid.edges[others] - 2 * EDGE_MARGIN, 0.0)
    steps = np.linspace(-0.5, 0.5, _CELLS)
    grid = np.stack(np.meshgrid(steps, steps, indexing="ij"), axis=-1).reshape(-1, 2)
    points = solid.centre + solid.edges[out] / 2 * normal + (grid * spans) @ solid.axes[others]
    velocities = np.broadcast_to(direction * geometry.velocity(joint, points), points.shape)
    leverage = -velocities @ normal
    if leverage.max() < 0.7 * np.linalg.norm(velocities, axis=1).max() or leverage.max() < 0.02:
        return None
    usable = (leverage > _LEAST_LEVERAGE * leverage.max()) & (solid.gap(points) < _FLATNESS)
    for height, clearance in _CLEARANCES:
        usable &= geometry.gap(points + height * normal) > clearance
    if not usable.any():
        return None
    low, high = _largest_rectangle(usable.reshape(_CELLS, _CELLS))
    position = (points[low[0] * _CELLS + low[1]] + points[high[0] * _CELLS + high[1]]) / 2
    size = np.subtract(high, low) * spans / (_CELLS - 1)
    return float((size + 0.01).prod()), Contact(solid.link, position, normal, solid.axes[others[0]], size)


def _largest_rectangle(usable: NDArray[np.bool_]) -> tuple[tuple[int, int], tuple[int, int]]:
    """Its first and last cell."""
    best = 0, (0, 0), (0, 0)
    for top, bottom in itertools.combinations_with_replacement(range(len(usable)), 2):
        run = 0
        for column, is_free in enumerate(usable[top : bottom + 1].min(axis=0)):
            run = run + 1 if is_free else 0
            if (cells := run * (bottom - top + 1)) > best[0]:
                best = cells, (top, column - run + 1), (bottom, column)
    return best[1], best[2]
