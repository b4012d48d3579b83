"""A joint of the object that is held until another one, its key, frees it."""

from __future__ import annotations

import mujoco

from locomanip.scene.records import ObjectRecord
from locomanip.sim.flaws import Flaws

PLAY = 4e-3  # rad or m, either way, of a joint that is held


def latch_joints(description: ObjectRecord) -> list[tuple[int, int]]:
    """For each latch, the indices of the joint that it holds and of its key."""
    names = [joint["name"] for joint in description["joints"]]
    return [(names.index(one["joint"]), names.index(one["key"])) for one in description.get("latches", [])]


class Latches:
    """A latch catches when its joint reaches its position from either side, unless the key is turned."""

    def __init__(
        self, model: mujoco.MjModel, data: mujoco.MjData, description: ObjectRecord, flaws: Flaws
    ) -> None:
        self._model, self._positions, self._is_locked = model, data.qpos, flaws.mishap == "locked"
        self._latches = [
            (
                model.joint(f"object {joint}"),
                latch["position"],
                int(model.joint(f"object {key}").qposadr[0]),
                latch["release"] * flaws.key_travels.get(key, 1.0),
            )
            for latch, (joint, key) in zip(
                description.get("latches", []), latch_joints(description), strict=True
            )
        ]
        self._free_ranges, self._was_limited = model.jnt_range.copy(), model.jnt_limited.copy()
        self._offsets = [data.qpos[joint.qposadr[0]] - position for joint, position, _, _ in self._latches]
        self.held = [False] * len(self._latches)

    def update(self) -> None:
        """Once every control period."""
        before = self.held.copy()
        for index, (joint, position, key, release) in enumerate(self._latches):
            offset = self._positions[joint.qposadr[0]] - position
            is_home = abs(offset) <= PLAY or offset * self._offsets[index] < 0
            is_freed = self._positions[key] / release >= 1 and not self._is_locked
            self.held[index] = bool((self.held[index] or is_home) and not is_freed)
            self._offsets[index] = offset
        if self.held != before:
            self._set_stops()

    def _set_stops(self) -> None:
        model = self._model
        for joint, *_ in self._latches:
            joint.range, model.jnt_limited[joint.id] = (
                self._free_ranges[joint.id],
                self._was_limited[joint.id],
            )
        for (joint, position, *_), held in zip(self._latches, self.held, strict=True):
            if held:
                stops = position - PLAY, position + PLAY
                joint.range = joint.range.clip(*stops) if model.jnt_limited[joint.id] else stops
                model.jnt_limited[joint.id] = True
