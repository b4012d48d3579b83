"""Between a stage's narrow scene, which has one object, and the whole one."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from locomanip import _core
from locomanip.plans.state import Floats, State
from locomanip.scene.records import InitialRecord, SceneRecord
from locomanip.scene.rounds.stages import own_parts
from locomanip.search.outcome import NoPlanFound

_PER_KNOT = ("momentum", "base", "joints", "object_positions", "object_velocities")
_PER_INTERVAL = ("contacts", "wrenches")
_COASTING_STEP, _COASTING_KNOTS = 0.1, 150  # s; long enough for a door to swing shut


class Lifting:
    """The objects that the stage leaves alone move by their own dynamics, from where `start` has them."""

    def __init__(self, scene: SceneRecord, model: _core.Model, start: State | None) -> None:
        self._scene, self._model, self._joints = scene, model, own_parts(scene, "joints")
        contacts = own_parts(scene, "contacts") if scene["stages"][0]["touches"] else []
        self._contacts = [-1, 0, *(index + 1 for index in contacts)]  # by their narrow numbers, from -1
        described = [joint["start"] for joint in scene["object"]["joints"]]
        self._positions = start.object_positions if start else np.array(described)
        self._velocities = start.object_velocities if start else np.zeros(len(self._positions))

    def resting_positions(self) -> list[float]:
        """Where the objects' joints come to rest."""
        knots, robot = _COASTING_KNOTS, self._scene["robot"]
        limbs, still = len(robot["limbs"]), np.zeros((knots, len(self._positions)))
        idle = _core.Motion(
            time=_COASTING_STEP * np.arange(knots, dtype=float),
            momentum=np.zeros((knots, 6)),
            base=np.tile(self._model.nominal_state[6:12], (knots, 1)),
            joints=np.tile(robot["standing"], (knots, 1)),
            object_positions=still,
            object_velocities=still,
            contacts=np.tile([-limb["foot"] for limb in robot["limbs"]], (knots - 1, 1)),
            wrenches=np.zeros((knots - 1, 6 * limbs)),
        )
        return list(self._coast(idle).positions[-1].tolist())

    def narrow_state(self, state: State) -> State:
        """Raises NoPlanFound if it holds an object that the stage may not touch."""
        for contact in state.contacts or ():
            if contact not in self._contacts:
                name = self._scene["object"]["contacts"][contact - 1]["name"]
                raise NoPlanFound(f"the robot must first let go of '{name}'.")
        return State(
            state.base,
            state.joint_positions,
            state.object_positions[self._joints],
            state.object_velocities[self._joints],
            state.momentum,
            None if state.contacts is None else [self._contacts.index(c) - 1 for c in state.contacts],
        )

    def narrow_contacts(self, whole: frozenset[int]) -> frozenset[int]:
        """Without those of the other objects."""
        return frozenset(narrow for narrow, contact in enumerate(self._contacts, -1) if contact in whole)

    def whole_initial(self, narrow: InitialRecord) -> InitialRecord:
        return {
            **narrow,
            "object_positions": self._filled(self._positions, narrow["object_positions"]).tolist(),
            "object_velocities": self._filled(self._velocities, narrow["object_velocities"]).tolist(),
            "contacts": [self._contacts[contact + 1] for contact in narrow["contacts"]],
        }

    def whole_motion(self, narrow: _core.Motion) -> _core.Motion:
        still = np.zeros((len(narrow.time), len(self._positions)))
        untouched = np.minimum(narrow.contacts, 0)
        idle = self._coast(
            _changed(narrow, object_positions=still, object_velocities=still, contacts=untouched)
        )
        return _changed(
            narrow,
            object_positions=self._filled(idle.positions, narrow.object_positions),
            object_velocities=self._filled(idle.velocities, narrow.object_velocities),
            contacts=np.array(self._contacts)[narrow.contacts + 1],
        )

    def _coast(self, untouched: _core.Motion) -> _core.Forecast:
        return _core.forecast(self._model, untouched, 0.0, self._positions, self._velocities)

    def _filled(self, whole: Floats, own: Floats | Sequence[float]) -> Floats:
        result = np.array(whole)
        result[..., self._joints] = own
        return result


def _changed(motion: _core.Motion, **arrays: Any) -> _core.Motion:
    kept = {name: getattr(motion, name) for name in ("time", *_PER_KNOT, *_PER_INTERVAL)}
    return _core.Motion(**(kept | arrays))


def joined(motions: Iterable[_core.Motion]) -> _core.Motion:
    """Each begins at the last knot of the one before it."""
    first, *rest = motions
    arrays: dict[str, Any] = {name: getattr(first, name) for name in ("time", *_PER_KNOT, *_PER_INTERVAL)}
    for motion in rest:
        added = {name: getattr(motion, name)[name in _PER_KNOT :] for name in (*_PER_KNOT, *_PER_INTERVAL)}
        added["time"] = arrays["time"][-1] + motion.time[1:]
        arrays = {name: np.concatenate([arrays[name], added[name]]) for name in arrays}
    return _core.Motion(**arrays)
