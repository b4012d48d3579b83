"""How hard the robot hits the scene with anything but its limbs' tips."""

from __future__ import annotations

import mujoco
import numpy as np

from locomanip import _core
from locomanip.sim.model import OBJECT, OBSTACLE, ROBOT

_SMOOTHING = _core.CONTROL_PERIOD / 0.05  # a low-pass filter of 50 ms


class Bumps:
    def __init__(self, model: mujoco.MjModel, data: mujoco.MjData, tip_bodies: list[int]) -> None:
        self._model, self._data = model, data
        self._is_bare = (model.geom_contype == ROBOT) & ~np.isin(model.geom_bodyid, tip_bodies)
        is_scene = np.isin(model.geom_contype, (OBJECT, OBSTACLE))
        self._is_bump = np.outer(self._is_bare, is_scene) | np.outer(is_scene, self._is_bare)
        self._smoothed = np.zeros(model.nbody)
        self.hardest = 0.0

    def update(self) -> None:
        """Once every control period."""
        self._smoothed *= 1 - _SMOOTHING
        pairs = self._data.contact.geom
        bumps = self._is_bump[pairs[:, 0], pairs[:, 1]].nonzero()[0]
        for index in bumps:
            wrench, pair = np.empty(6), pairs[index]
            mujoco.mj_contactForce(self._model, self._data, index, wrench)
            body = self._model.geom_bodyid[pair[self._is_bare[pair]]]
            self._smoothed[body] += _SMOOTHING * np.linalg.norm(wrench[:3])
        if len(bumps):
            self.hardest = max(self.hardest, float(self._smoothed.max()))
