"""One thing that goes wrong during a task."""

from __future__ import annotations

import math

import mujoco
import numpy as np

from locomanip.scene.records import SceneRecord
from locomanip.sim.gripper import Gripper
from locomanip.sim.model import BASE_JOINTS

MISHAPS = ("none", "any", "slip", "miss", "shove", "knock", "locked")

# s from its cue: the first grasp, the controller's taking over, or the object's first move.
_DELAYS = {"slip": (0.3, 1.5), "shove": (1.0, 8.0), "knock": (0.5, 3.0)}
_SHOVE, _SHOVE_DURATION = 0.25, 0.3  # of the robot's weight; s
_MOVED = 0.05  # rad or m
_KNOCK, _FASTEST_KNOCK = 1.0, 2.0  # m/s at the object's first contact; rad/s or m/s of any of its joints


def choose(scene: SceneRecord, random: np.random.Generator) -> str:
    """One that can befall this scene, and after which the task can still be done."""
    barred = scene["rules"]["barred_limbs"]
    limbs = [limb for index, limb in enumerate(scene["robot"]["limbs"]) if index not in barred]
    can_grasp = all(
        any(part["prehensile"] for part in parts) for parts in (limbs, scene["object"]["contacts"])
    )
    return str(random.choice(["shove", "knock", *(["slip", "miss"] if can_grasp else [])]))


class Mishap:
    """A locked object is a matter of the model and its latches, so nothing happens here for it."""

    def __init__(
        self,
        kind: str,
        model: mujoco.MjModel,
        data: mujoco.MjData,
        grippers: list[Gripper],
        object_joints: list[str],
        random: np.random.Generator,
    ) -> None:
        self.kind = kind
        self.time: float | None = None  # when it struck
        self._model, self._data, self._grippers, self._random = model, data, grippers, random
        self._base = data.body(f"robot {BASE_JOINTS - 1}")
        self._positions = [model.joint(name).qposadr[0] for name in object_joints]
        self._speeds = [model.joint(name).dofadr[0] for name in object_joints]
        self._start = data.qpos[self._positions]
        self._due = math.inf
        for gripper in grippers:
            gripper.fumbles = kind == "miss"

    def update(self, time: float) -> None:
        """Once every control period in which a controller drives the robot."""
        if self.time is not None:
            if self.kind == "shove" and time >= self.time + _SHOVE_DURATION:
                self._base.xfrc_applied = 0.0
        elif self.kind == "miss":
            if not all(gripper.fumbles for gripper in self._grippers):
                self.time = time
                for gripper in self._grippers:
                    gripper.fumbles = False
        elif self.kind in _DELAYS:
            if self._due == math.inf and self._is_cued():
                self._due = time + self._random.uniform(*_DELAYS[self.kind])
            if time >= self._due:
                self.time = time
                {"slip": self._slip, "shove": self._shove, "knock": self._knock}[self.kind]()

    def _is_cued(self) -> bool:
        if self.kind == "slip":
            return any(gripper.holds for gripper in self._grippers)
        return self.kind == "shove" or any(abs(self._data.qpos[self._positions] - self._start) > _MOVED)

    def _slip(self) -> None:
        holders = [gripper for gripper in self._grippers if gripper.holds]
        for gripper in holders:
            gripper.slip()
        if not holders:  # that grasp was too short, so the next one slips
            self.time, self._due = None, math.inf

    def _shove(self) -> None:
        force = _SHOVE * self._model.body_subtreemass[self._base.id] * abs(self._model.opt.gravity[2])
        heading = self._random.uniform(-math.pi, math.pi)
        self._base.xfrc_applied[:2] = force * math.cos(heading), force * math.sin(heading)

    def _knock(self) -> None:
        jacobian, rates = np.zeros((3, self._model.nv)), self._random.standard_normal(len(self._speeds))
        mujoco.mj_jacSite(self._model, self._data, jacobian, None, self._model.site("contact 0").id)
        speed = float(np.linalg.norm(jacobian[:, self._speeds] @ rates))
        self._data.qvel[self._speeds] += rates / max(speed / _KNOCK, np.abs(rates).max() / _FASTEST_KNOCK)
