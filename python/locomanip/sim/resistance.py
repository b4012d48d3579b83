"""The object's own resistance law, as the scene states it."""

from __future__ import annotations

import math
from collections.abc import Sequence

import mujoco
import numpy as np

from locomanip.scene.records import ObjectRecord


class Resistance:
    def __init__(
        self,
        model: mujoco.MjModel,
        data: mujoco.MjData,
        description: ObjectRecord,
        springs: Sequence[float],
        drag: float,
    ) -> None:
        """`springs` has a factor for each joint, and `drag` is the one on all damping and friction."""
        self._model, self._data, self._drag = model, data, drag
        joints = [model.joint(f"object {index}") for index in range(len(springs))]
        self._joints = [
            (int(joint.qposadr[0]), int(joint.dofadr[0]), record["resistance"], spring)
            for joint, record, spring in zip(joints, description["joints"], springs, strict=True)
        ]
        points = description["ground_friction"]
        self._sites = [model.site(f"friction {index}").id for index in range(len(points))]
        self._grip = drag * np.array([(point["force"], point["force"], 0.0) for point in points]).ravel()
        self._sharpness = np.repeat([point["sharpness"] for point in points], 3)
        self._jacobians = np.zeros((len(points), 3, model.nv))

    def apply(self) -> None:
        """Sets the forces for the coming control period."""
        model, data = self._model, self._data
        forces, positions, velocities = data.qfrc_applied, data.qpos, data.qvel
        for position, dof, law, scale in self._joints:
            stretch, speed = positions.item(position) - law["rest"], abs(velocities.item(dof)) + 1e-9
            spring = law["stiffness"] * stretch + law["recoil"] * math.tanh(law["recoil_sharpness"] * stretch)
            forces[dof] = -scale * spring
            # As a damping of the same force, which MuJoCo integrates implicitly: stiction is stiff.
            friction = law["friction"] * math.tanh(law["friction_sharpness"] * speed) / speed
            model.dof_damping[dof] = self._drag * (law["damping"] + friction)
        if self._sites:
            for jacobian, site in zip(self._jacobians, self._sites, strict=True):
                mujoco.mj_jacSite(model, data, jacobian, None, site)
            rows = self._jacobians.reshape(-1, model.nv)
            forces -= (self._grip * np.tanh(self._sharpness * (rows @ velocities))) @ rows
