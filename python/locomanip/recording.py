"""The record of a task that `run` carried out, and its file: a run file of version 2."""

from __future__ import annotations

import json
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from locomanip import _core
from locomanip.errors import InputError
from locomanip.files import PathLike
from locomanip.plans.earlier_goals import read_earlier_goals
from locomanip.plans.file import Plan
from locomanip.plans.trajectory import Floats
from locomanip.run import RECORDING_VERSION, Run, has_version, read_archive, require_version, write_archive
from locomanip.scene.records import SceneRecord
from locomanip.strict_json import to_json

_WHOLE_NUMBERS = ("mode", "plan_index")
_TRUTHS = ("true_base_pose", "true_object_positions")


class Event(NamedTuple):
    time: float
    kind: str  # such as "look", "plan", "replan", "fault", "done" or "gave up"
    text: str


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Recording:
    """What the robot believed at T instants, in SI units and the scene's frame. T may be 0.

    J counts the planned joints, E the limbs and O the object's joints. What was not known is NaN.
    Any sequence of the right shape is taken for an array.
    """

    scene: SceneRecord
    outcome: str
    reason: str
    time: Floats
    mode: NDArray[np.int64]
    """(T,), as in the command datagram."""
    plan_index: NDArray[np.int64]
    """(T,): the plan in force, or -1."""
    plan_time: Floats
    base_pose: Floats
    """(T, 7): x y z, then a quaternion x y z w."""
    base_velocity: Floats
    """(T, 3)"""
    joint_positions: Floats
    joint_torques: Floats
    object_positions: Floats
    contact_forces: Floats
    """(T, E, 3), on each limb's tip."""
    base_force: Floats
    """(T, 3): what acts on the robot besides."""
    placement: Floats
    """(T, 3): x, y and yaw of the scene's origin, in the frame in which the robot started."""
    true_base_pose: Floats | None = None
    """This and the next are a simulator's."""
    true_object_positions: Floats | None = None
    plans: tuple[Plan, ...] = ()
    """Each starts where the robot then was, and has its own clock."""
    events: tuple[Event, ...] = ()

    def __post_init__(self) -> None:
        for name, shape in _shapes(self.scene, np.size(self.time)).items():
            if name in _TRUTHS and getattr(self, name) is None:
                continue
            array = np.asarray(getattr(self, name), np.int64 if name in _WHOLE_NUMBERS else np.float64)
            if array.shape != shape and (array.size or 0 not in shape):
                raise InputError(f"'{name}' has the shape {array.shape}, not {shape}")
            object.__setattr__(self, name, array.reshape(shape))
        if not np.isfinite(self.time).all() or (np.diff(self.time) < 0).any():
            raise InputError("'time' must be finite, and never run backwards")
        if ((self.plan_index < -1) | (self.plan_index >= len(self.plans))).any():
            raise InputError(f"'plan_index' names a plan beyond the {len(self.plans)} that there are")

    @property
    def joint_names(self) -> list[str]:
        return list(self.scene["robot"]["joints"])

    @property
    def object_joint_names(self) -> list[str]:
        return [joint["name"] for joint in self.scene["object"]["joints"]]

    def save(self, path: PathLike) -> None:
        arrays = {name: getattr(self, name) for name in ("outcome", "reason", *_shapes(self.scene, 0))}
        arrays |= {f"plan_{i}": np.frombuffer(plan.to_bytes(), np.uint8) for i, plan in enumerate(self.plans)}
        arrays |= {
            "scene": np.frombuffer(to_json(self.scene).encode(), np.uint8),
            "plan_count": len(self.plans),
            "event_time": np.array([event.time for event in self.events], float),
            "event_kind": np.array([event.kind for event in self.events], str),
            "event_text": np.array([event.text for event in self.events], str),
        }
        write_archive(path, RECORDING_VERSION, {k: value for k, value in arrays.items() if value is not None})

    @staticmethod
    def load(path: PathLike) -> Recording:
        """Raises InputError unless the file is a whole recording of a version that this release knows."""
        return _read(read_archive(path), path)

    def __repr__(self) -> str:
        return f"<Recording of {self.scene['name']}: {self.outcome}, {len(self.plans)} plans>"


def load_run(path: PathLike) -> Run | Recording:
    """A run file of either version."""
    arrays = read_archive(path)
    return _read(arrays, path) if has_version(arrays, RECORDING_VERSION) else Run.from_arrays(arrays, path)


def _read(arrays: dict[str, Any], path: PathLike) -> Recording:
    require_version(path, arrays, RECORDING_VERSION)
    try:
        return _from_arrays(arrays)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _shapes(scene: SceneRecord, samples: int) -> dict[str, tuple[int, ...]]:
    joints, parts = len(scene["robot"]["joints"]), len(scene["object"]["joints"])
    columns = {
        **dict.fromkeys(("time", "mode", "plan_index", "plan_time"), ()),
        **dict.fromkeys(("base_pose", "true_base_pose"), (7,)),
        **dict.fromkeys(("base_velocity", "base_force", "placement"), (3,)),
        **dict.fromkeys(("joint_positions", "joint_torques"), (joints,)),
        **dict.fromkeys(("object_positions", "true_object_positions"), (parts,)),
        "contact_forces": (len(scene["robot"]["limbs"]), 3),
    }
    return {name: (samples, *shape) for name, shape in columns.items()}


def _from_arrays(arrays: dict[str, Any]) -> Recording:
    def take(name: str, kind: str, dimensions: int | None = None) -> Any:
        if name not in arrays:
            raise InputError(f"the run lacks '{name}'")
        if arrays[name].dtype.kind != kind or dimensions not in (None, arrays[name].ndim):
            raise InputError(f"'{name}' is damaged")
        return arrays[name]

    scene = _read_scene(take("scene", "u").tobytes())
    plans = []
    for index in range(take("plan_count", "i", 0).item()):
        plans.append(Plan.from_bytes(take(f"plan_{index}", "u").tobytes(), source=f"its plan {index}"))
        if _names(plans[-1].resolved) != _names(scene):
            raise InputError(f"its plan {index} is for another robot or object")
    times, kinds, texts = take("event_time", "f", 1), take("event_kind", "U", 1), take("event_text", "U", 1)
    if not len(times) == len(kinds) == len(texts) or not np.isfinite(times).all():
        raise InputError("its events are damaged")
    names = [name for name in _shapes(scene, 0) if name in arrays or name not in _TRUTHS]
    return Recording(
        scene=scene,
        outcome=take("outcome", "U", 0).item(),
        reason=take("reason", "U", 0).item(),
        plans=tuple(plans),
        events=tuple(map(Event, times.tolist(), kinds.tolist(), texts.tolist())),
        **{name: take(name, "i" if name in _WHOLE_NUMBERS else "f") for name in names},
    )


def _read_scene(content: bytes) -> SceneRecord:
    try:
        scene: SceneRecord = json.loads(_core.Scene.from_json(content.decode()).to_json())
        if goals := read_earlier_goals(content.decode()):
            scene["earlier_goals"] = goals
    except ValueError as error:
        raise InputError(f"its scene: {error}") from None
    return scene


def _names(scene: SceneRecord) -> list[list[str]]:
    parts = scene["robot"]["limbs"], scene["object"]["joints"], scene["object"]["contacts"]
    return [scene["robot"]["joints"], *([part["name"] for part in group] for group in parts)]
