"""Quaternions, x y z w, over any leading axes."""

from __future__ import annotations

import numpy as np

from locomanip.plans.trajectory import Floats


def rotate(quaternion: Floats, vector: Floats) -> Floats:
    axis, scalar = quaternion[..., :3], quaternion[..., 3:]
    return vector + 2 * np.cross(axis, np.cross(axis, vector) + scalar * vector)


def quaternion_of(transform: Floats) -> Floats:
    """Of one rotation matrix, or of a 4 x 4 transform's."""
    r = transform[:3, :3]
    products = np.empty((4, 4))  # four times each pair of the quaternion's entries
    products[:3, :3] = r + r.T + (1 - r.trace()) * np.eye(3)
    products[3] = products[:, 3] = r[2, 1] - r[1, 2], r[0, 2] - r[2, 0], r[1, 0] - r[0, 1], 1 + r.trace()
    row: Floats = products[products.diagonal().argmax()]
    return row / np.linalg.norm(row)


def scalar_first(quaternions: Floats) -> Floats:
    return np.roll(quaternions, 1, axis=-1)


def continuous(quaternions: Floats) -> Floats:
    """The same rotations, with no change of sign along the first axis."""
    alike = np.sum(quaternions[1:] * quaternions[:-1], axis=-1, keepdims=True) >= 0
    return np.concatenate([quaternions[:1], quaternions[1:] * np.cumprod(np.where(alike, 1, -1), axis=0)])
