"""Forward and inverse kinematics of one limb."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from locomanip.scene.robots.init.effectors import Effector
from locomanip.scene.urdf.model import Joint
from locomanip.scene.urdf.pose import Array, apply, inverse, pose, unit

_LIMIT_MARGIN = 0.25  # rad
_ITERATIONS = 40
_STALLED = 1e-5  # rad
_DAMPING = 1e-4
_LARGEST_STEP = 0.5


@dataclass(frozen=True)
class Posture:
    """In the root link's frame."""

    positions: Array
    origins: Array  # of the joints
    point: Array
    rotation: Array  # of the effector's link
    jacobian: Array  # of the point, then of the rotation


class Chain:
    def __init__(self, joints: list[Joint], tip: Effector, poses: dict[str, Array], rest: dict[str, float]):
        """`poses` are the links' at the joint positions `rest`."""
        self.joints: list[Joint] = []
        above = pose()
        for joint in joints:
            self.joints.append(replace(joint, origin=inverse(above) @ poses[joint.parent] @ joint.origin))
            above = poses[joint.child]
        self._tip = inverse(above) @ poses[tip.link] @ pose(tip.position)
        self.rest = np.array([rest[joint.name] for joint in joints])
        lower, upper = np.array([joint.bounds for joint in joints]).T
        unlimited = ~np.isfinite(upper - lower)
        lower, upper = np.where(unlimited, -math.tau, lower), np.where(unlimited, math.tau, upper)
        self.middle, self.half_range = (lower + upper) / 2, np.maximum((upper - lower) / 2, 1e-6)
        self._room = self.half_range - np.minimum(_LIMIT_MARGIN, self.half_range / 4)

    def posture(self, positions: Array) -> Posture:
        frame, origins, axes = pose(), [], []
        for joint, position in zip(self.joints, positions, strict=True):
            frame = frame @ joint.placement(position)
            origins.append(frame[:3, 3])
            axes.append(frame[:3, :3] @ joint.axis)
        point = apply(frame, self._tip[:3, 3])
        slides = np.array([[joint.kind == "prismatic"] for joint in self.joints])
        linear = np.where(slides, axes, np.cross(axes, point - np.array(origins)))
        jacobian = np.hstack([linear, np.where(slides, 0.0, axes)]).T
        return Posture(positions, np.array(origins), point, (frame @ self._tip)[:3, :3], jacobian)

    def solutions(self, point: Array, rotation: Array | None, attempts: int) -> list[tuple[Posture, float]]:
        """Postures clear of the limits that come near a pose, each with its error in metres."""
        room = self._room
        draws = np.random.default_rng(0).uniform(-1, 1, (attempts, len(self.joints)))
        return [
            self._descend(self.middle + draw * np.minimum(room, 2.0), room, point, rotation) for draw in draws
        ]

    def nearest(self, point: Array) -> tuple[Posture, float]:
        """Likewise, the one that is reached from rest."""
        room = self.half_range - np.minimum(_LIMIT_MARGIN / 2, self.half_range / 4)
        return self._descend(self.middle + np.clip(self.rest - self.middle, -room, room), room, point, None)

    def _descend(
        self, positions: Array, room: Array, point: Array, rotation: Array | None
    ) -> tuple[Posture, float]:
        weights = np.repeat([1.0, 0.0 if rotation is None else 0.2], 3)  # 0.2 m to the radian
        for _ in range(_ITERATIONS):
            posture = self.posture(positions)
            turn = np.zeros(3) if rotation is None else _rotation_vector(rotation @ posture.rotation.T)
            error = weights * np.concatenate([point - posture.point, turn])
            if np.linalg.norm(error) < 1e-6:
                break
            jacobian = weights[:, None] * posture.jacobian
            step = jacobian.T @ np.linalg.solve(jacobian @ jacobian.T + _DAMPING * np.eye(6), error)
            step *= min(1.0, _LARGEST_STEP / max(np.abs(step).max(), 1e-12))
            offset = positions + step - self.middle
            offset = np.where(room > math.pi, (offset + math.pi) % math.tau - math.pi, offset)
            positions = self.middle + np.clip(offset, -room, room)
            if np.abs(positions - posture.positions).max() < _STALLED:
                break
        return posture, float(np.linalg.norm(error))


def _rotation_vector(rotation: Array) -> Array:
    skew = np.array([rotation[i, j] - rotation[j, i] for i, j in ((2, 1), (0, 2), (1, 0))]) / 2
    angle = math.atan2(np.linalg.norm(skew), (np.trace(rotation) - 1) / 2)
    return angle * unit(skew) if np.linalg.norm(skew) > 1e-12 else np.array([angle, 0.0, 0.0])
