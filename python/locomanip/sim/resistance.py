"""The object's own resistance law, as the scene states it."""

from __future__ import annotations

import math

import mujoco
import numpy as np

from locomanip.scene.records import ObjectRecord


class Resistance:
    def __init__(
        self, model: mujoco.MjModel, data: mujoco.MjData, description: ObjectRecord, scale: float
    ) -> None:
        self._model, self._data, self._scale = model, data, scale
        self._joints = [
            (model.joint(f"object {index}"), data.joint(f"object {index}"), joint["resistance"])
            for index, joint in enumerate(description["joints"])
        ]
        self._points = [
            (model.site(f"friction {index}").id, point["force"], point["sharpness"])
            for index, point in enumerate(description["ground_friction"])
        ]
        self._jacobian = np.zeros((3, model.nv))

    def apply(self) -> None:
        """Sets the forces for the coming control period."""
        data = self._data
        data.qfrc_applied = 0.0
        for constants, joint, law in self._joints:
            stretch, speed = joint.qpos[0] - law["rest"], abs(joint.qvel[0]) + 1e-9
            spring = law["stiffness"] * stretch + law["recoil"] * math.tanh(law["recoil_sharpness"] * stretch)
            joint.qfrc_applied = -self._scale * spring
            # As a damping of the same force, which MuJoCo integrates implicitly: stiction is stiff.
            friction = law["friction"] * math.tanh(law["friction_sharpness"] * speed) / speed
            constants.damping = self._scale * (law["damping"] + friction)
        for site, force, sharpness in self._points:
            mujoco.mj_jacSite(self._model, data, self._jacobian, None, site)
            along_floor = self._jacobian[:2]
            data.qfrc_applied -= (
                self._scale * force * np.tanh(sharpness * (along_floor @ data.qvel)) @ along_floor
            )
