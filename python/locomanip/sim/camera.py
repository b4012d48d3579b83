"""A detector of the object's contacts, with a real one's faults."""

from __future__ import annotations

import math
from typing import NamedTuple

import mujoco
import numpy as np

from locomanip import _core
from locomanip.scene.records import SceneRecord
from locomanip.scene.rounds.stages import owner
from locomanip.sim.model import BASE_JOINTS, XYZW, Array, quaternion

PERIODS_PER_PICTURE = round(0.1 / _core.CONTROL_PERIOD)  # and a picture takes as long to arrive

_HIDDEN_WITHIN, _RANGE = 0.15, 3.5  # m, of a limb's tip and of the base
_LOST, _WILD = 0.1, 0.02
# Standard deviations, in m along each axis and then rad about each.
_NOISE = np.repeat((0.006, math.radians(0.6)), 3)
_BIAS = np.repeat((0.003, math.radians(0.3)), 3)
_WILD_NOISE = np.repeat((0.3, 0.5), 3)


class Sighted(NamedTuple):
    """A contact's frame, with x along its axis and z along its normal, in the root link's frame."""

    time: float  # of the picture
    contact: str
    position: Array
    orientation: Array  # x y z w


class Camera:
    """Sights grasps and points, or the surfaces of an object that has neither."""

    def __init__(
        self, data: mujoco.MjData, scene: SceneRecord, faulty: bool, random: np.random.Generator
    ) -> None:
        contacts = list(enumerate(scene["object"]["contacts"]))
        have_points = {owner(scene, one["name"]) for _, one in contacts if not any(one["half_size"])}
        self._sites = {
            contact["name"]: data.site(f"contact {index}")
            for index, contact in contacts
            if not any(contact["half_size"]) or owner(scene, contact["name"]) not in have_points
        }
        self._tips = [data.site(f"tip {limb}") for limb in range(len(scene["robot"]["limbs"]))]
        self._base = data.body(f"robot {BASE_JOINTS - 1}")
        self._faulty, self._random = faulty, random
        self._bias = faulty * random.normal(0, _BIAS)
        self._taken: list[Sighted] = []
        self.due: list[Sighted] = []

    def update(self, period: int) -> None:
        self.due = []
        if period % PERIODS_PER_PICTURE == 0:
            seen = (self._sight(name, period * _core.CONTROL_PERIOD) for name in self._sites)
            self.due, self._taken = self._taken, [sighting for sighting in seen if sighting]

    def _sight(self, name: str, time: float) -> Sighted | None:
        site, luck = self._sites[name], self._random.random() if self._faulty else 0.5
        is_hidden = any(math.dist(site.xpos, tip.xpos) < _HIDDEN_WITHIN for tip in self._tips)
        if is_hidden or math.dist(site.xpos, self._base.xpos) > _RANGE or luck < _LOST:
            return None
        error = self._bias + self._random.normal(0, _WILD_NOISE if luck > 1 - _WILD else _NOISE)
        to_base = self._base.xmat.reshape(3, 3).T
        orientation = quaternion(to_base @ site.xmat.reshape(3, 3))
        mujoco.mju_quatIntegrate(orientation, error[3:], 1.0)
        return Sighted(time, name, to_base @ (site.xpos - self._base.xpos) + error[:3], orientation[XYZW])
