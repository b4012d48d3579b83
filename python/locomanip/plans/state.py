"""Robot and object at one instant, and the instants of a plan from which a search can go on."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np
from numpy.typing import ArrayLike, NDArray

from locomanip import _core
from locomanip.errors import InputError
from locomanip.scene.records import SceneRecord

Floats = NDArray[np.float64]

_GROUND, _OPEN = -1, 0
_LARGEST = 1e6  # of any quantity in SI units
_APPROACH_TIME = 0.3 + 1e-6  # s, for which a limb moves along a contact's normal before and after the touch


@dataclass(frozen=True, eq=False, init=False)
class State:
    """In the scene's frame and SI units. Each field is a read-only array, but for `contacts`."""

    base: Floats  # x, y, z, yaw, pitch, roll
    joint_positions: Floats  # of the planned joints
    object_positions: Floats
    object_velocities: Floats
    momentum: Floats  # linear, then angular about the centre of mass
    contacts: tuple[int, ...] | None  # per limb: -1 ground, 0 open, c >= 1; None for feet on the ground

    def __init__(
        self,
        base: ArrayLike,
        joint_positions: ArrayLike,
        object_positions: ArrayLike,
        object_velocities: ArrayLike | None = None,
        momentum: ArrayLike | None = None,
        contacts: Sequence[int] | NDArray[np.integer] | None = None,
    ) -> None:
        positions = _numbers("object_positions", object_positions)
        if object_velocities is None:
            object_velocities = np.zeros(len(positions))
        vars(self).update(
            base=_numbers("base", base, 6),
            joint_positions=_numbers("joint_positions", joint_positions),
            object_positions=positions,
            object_velocities=_numbers("object_velocities", object_velocities, len(positions)),
            momentum=_numbers("momentum", np.zeros(6) if momentum is None else momentum, 6),
            contacts=None if contacts is None else _whole_numbers("contacts", contacts),
        )

    def __eq__(self, other: object) -> bool:
        return isinstance(other, State) and all(
            map(np.array_equal, vars(self).values(), vars(other).values())
        )


def _numbers(name: str, given: ArrayLike, size: int | None = None) -> Floats:
    try:
        values = np.array(given, dtype=float)
    except (TypeError, ValueError, OverflowError):
        values = np.array(0.0)
    if values.ndim != 1:
        raise InputError(f"state.{name}: must be a list of numbers, not {given!r:.60}")
    if size is not None and len(values) != size:
        raise InputError(f"state.{name}: must have {size} numbers, not {len(values)}")
    if not (np.abs(values) <= _LARGEST).all():
        raise InputError(f"state.{name}: must be finite, and at most {_LARGEST:g} in size")
    values.flags.writeable = False
    return values


def _whole_numbers(name: str, given: ArrayLike) -> tuple[int, ...]:
    values = _numbers(name, given)
    if (values != values.round()).any():
        raise InputError(f"state.{name}: must be whole numbers, not {given!r:.60}")
    return tuple(map(int, values))


def initial_state(state: State, scene: SceneRecord) -> _core.InitialState:
    """Raises InputError unless the state is one of this scene's robot and object."""
    if not isinstance(state, State):
        raise InputError(f"start: expected a State, not {type(state).__name__}")
    limbs = scene["robot"]["limbs"]
    idle = tuple(_GROUND if limb["foot"] else _OPEN for limb in limbs)
    contacts = idle if state.contacts is None else state.contacts
    for name, given, wanted, what in (
        ("joint_positions", state.joint_positions, scene["robot"]["joints"], "planned joints"),
        ("object_positions", state.object_positions, scene["object"]["joints"], "joints of the object"),
        ("contacts", contacts, limbs, "limbs"),
    ):
        if len(given) != len(wanted):
            raise InputError(f"start.{name}: has {len(given)} numbers for {len(wanted)} {what}")
    for limb in range(len(limbs)):
        if problem := _contact_problem(scene, contacts, limb):
            raise InputError(f"start.contacts: limb '{limbs[limb]['name']}' {problem}")
    return _core.InitialState(
        state.base,
        state.joint_positions,
        state.object_positions,
        state.object_velocities,
        state.momentum,
        contacts,
    )


def _contact_problem(scene: SceneRecord, contacts: tuple[int, ...], index: int) -> str:
    limb, places, contact = scene["robot"]["limbs"][index], scene["object"]["contacts"], contacts[index]
    if not _GROUND <= contact <= len(places):
        return f"has contact {contact}, which is not from -1 to {len(places)}"
    if contact <= _OPEN:
        return "is no foot, so it cannot stand" if contact == _GROUND and not limb["foot"] else ""
    place = places[contact - 1]
    if index in scene["rules"]["barred_limbs"]:
        return "is barred from the object"
    if place["prehensile"] and not limb["prehensile"]:
        return f"cannot grasp '{place['name']}'"
    if contacts.count(contact) > 1 and not any(place["half_size"]):
        return f"shares the point '{place['name']}' with another"
    return ""


def state_at_knot(scene: SceneRecord, motion: _core.Motion, knot: int) -> State:
    """A limb touches what it touches in the interval before or after."""
    idle = [_GROUND if limb["foot"] else _OPEN for limb in scene["robot"]["limbs"]]
    before, after = np.vstack([idle, motion.contacts, idle])[knot : knot + 2].tolist()
    return State(
        motion.base[knot],
        motion.joints[knot],
        motion.object_positions[knot],
        motion.object_velocities[knot],
        motion.momentum[knot],
        [early or late for early, late in zip(before, after, strict=True)],
    )


def resumable_knots(scene: SceneRecord, motion: _core.Motion) -> NDArray[np.bool_]:
    """Those between strides, with no foot in flight and no limb approaching or leaving a contact."""
    time, resumable = motion.time, np.ones(len(motion.time), dtype=bool)
    steps = []  # of lift-off and touch-down
    for limb, contacts in zip(scene["robot"]["limbs"], motion.contacts.T.tolist(), strict=True):
        idle = _GROUND if limb["foot"] else _OPEN
        padded, last = [idle, *contacts, idle], 0
        for contact, intervals in groupby(contacts):
            first, last = last, last + len(list(intervals))
            if contact != _OPEN:
                continue
            leaves, meets, between = padded[first], padded[last + 1], time[first + 1 : last]
            busy = (leaves > _OPEN) & (between - time[first] < _APPROACH_TIME)
            busy |= (meets > _OPEN) & (time[last] - between < _APPROACH_TIME)
            resumable[first + 1 : last] &= ~busy & (not limb["foot"])
            if leaves == meets == _GROUND:
                steps.append((first, last))
    steps.sort()
    per_stride = _steps_per_stride(scene)
    for begin in range(0, len(steps), per_stride):
        stride = steps[begin : begin + per_stride]
        resumable[stride[0][0] + 1 : max(landing for _, landing in stride)] = False
    return resumable


def _steps_per_stride(scene: SceneRecord) -> int:
    swings = [set(phase["swing"]) for phase in scene["gait"]["phases"]]
    return max(1, sum(len(swing - swings[i - 1]) for i, swing in enumerate(swings)))
