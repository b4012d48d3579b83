"""Rigid transforms as 4x4 matrices."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Vector = Sequence[float] | Array

ORIGIN = (0.0, 0.0, 0.0)
X, Y, Z = (1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0)


def rotation_about(axis: Vector, angle: float) -> Array:
    x, y, z = axis
    cross = np.array([[0.0, -z, y], [z, 0.0, -x], [-y, x, 0.0]])
    result: Array = np.eye(3) + math.sin(angle) * cross + (1 - math.cos(angle)) * cross @ cross
    return result


def pose(position: Vector = ORIGIN, rpy: Vector = ORIGIN) -> Array:
    result = np.eye(4)
    result[:3, 3] = position
    if any(rpy):
        result[:3, :3] = rotation_about(Z, rpy[2]) @ rotation_about(Y, rpy[1]) @ rotation_about(X, rpy[0])
    return result


def roll_pitch_yaw(transform: Array) -> tuple[float, float, float]:
    # Roll and pitch are read after undoing the yaw, which stays exact at a pitch of a quarter turn.
    level = math.hypot(transform[0, 0], transform[1, 0])
    yaw = math.atan2(transform[1, 0], transform[0, 0]) if level > 1e-12 else 0.0
    rest = rotation_about(Z, -yaw) @ transform[:3, :3]
    return math.atan2(-rest[1, 2], rest[1, 1]), math.atan2(-rest[2, 0], rest[0, 0]), yaw


def apply(transform: Array, points: Vector) -> Array:
    """Moves one point, or rows of points."""
    result: Array = np.asarray(points) @ transform[:3, :3].T + transform[:3, 3]
    return result


def inverse(transform: Array) -> Array:
    result = np.eye(4)
    result[:3, :3] = transform[:3, :3].T
    result[:3, 3] = -transform[:3, :3].T @ transform[:3, 3]
    return result


def unit(vector: Vector) -> Array:
    result: Array = np.asarray(vector, dtype=float) / np.linalg.norm(vector)
    return result


def perpendicular(direction: Vector, near: Vector | None = None) -> Array | None:
    """The unit vector at right angles to `direction` that is closest to `near`; None if they are parallel."""
    along = unit(direction)
    wanted = np.eye(3)[np.argmin(np.abs(along).round(6))] if near is None else unit(near)
    across = wanted - along * (along @ wanted)
    return unit(across) if np.linalg.norm(across) > 0.1 else None
