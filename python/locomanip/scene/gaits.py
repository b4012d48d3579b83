"""Gaits: which feet swing, and for how long."""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator, Field

from locomanip.errors import suggest
from locomanip.scene.builtin import DATA
from locomanip.scene.document import Document, FieldError
from locomanip.scene.fields import AS_NUMBER, Name, Spec, about
from locomanip.scene.records import GaitRecord, PhaseRecord
from locomanip.scene.urdf.pose import Array

DEFAULT_GAIT, TWO_LEGGED_GAIT = "trot", "walk"
_SMALL = 0.39  # m
_SWING_SHARE = 0.17

SwingHeight = Annotated[float, Field(gt=0, le=0.5), AS_NUMBER]


class PhaseSpec(Spec):
    """Part of a stride."""

    duration: Annotated[float, Field(ge=0.02, le=5), AS_NUMBER] = about(..., "s.")
    swing: list[Name] = about([], "The feet in the air, by name or place, such as `left front foot`.")


Phases = Annotated[list[PhaseSpec], Field(min_length=1, max_length=32)]


class GaitSpec(Spec):
    """One stride, which repeats."""

    phases: Phases
    swing_height: SwingHeight = about(0.08, "m.")


class _GaitChoice(Spec):
    """A gait by name, with changes, or a new one."""

    name: Name | None = about(
        None, "trot, fast-trot, standing-trot, walk (on two feet), or a gait of the robot file."
    )
    phases: Phases | None = None
    swing_height: SwingHeight | None = about(None, "m.")


GaitChoice = Annotated[
    _GaitChoice,
    BeforeValidator(
        lambda value: {"name": value} if isinstance(value, str) else value,
        json_schema_input_type=str | _GaitChoice,
    ),
]


def resolve_gait(choice: GaitChoice, own: Mapping[str, GaitSpec], feet: Mapping[str, int]) -> GaitRecord:
    """`own` are the robot's gaits, and `feet` its limb indices by name."""
    usual = TWO_LEGGED_GAIT if len(set(feet.values())) == 2 else DEFAULT_GAIT
    name = choice.name or ("custom" if choice.phases else usual)
    known = _builtin_gaits(len(set(feet.values()))) | dict(own)
    if name not in known and not choice.phases:
        raise FieldError(f"unknown gait '{name}': {suggest(name, known)}")
    gait = known[name] if name in known else GaitSpec(phases=choice.phases or [])
    phases: list[PhaseRecord] = []
    for phase in choice.phases or gait.phases:
        for foot in phase.swing:
            if foot not in feet:
                raise FieldError(
                    f"the gait '{name}' swings '{foot}', which is no foot: {suggest(foot, feet)}"
                )
        swing = sorted({feet[foot] for foot in phase.swing})
        if len(swing) == len(set(feet.values())):
            raise FieldError(f"the gait '{name}' has a phase with no foot on the ground")
        phases.append({"duration": phase.duration, "swing": swing})
    for foot, index in feet.items():
        swings = [index in phase["swing"] for phase in phases]
        if all(swings) or not any(swings):
            raise FieldError(f"in the gait '{name}', '{foot}' never {'lands' if all(swings) else 'swings'}")
    return {"name": name, "phases": phases, "swing_height": choice.swing_height or gait.swing_height}


def gaits_for(feet: Mapping[str, Array]) -> dict[str, GaitSpec]:
    """The built-in gaits for more than four feet, given where each stands.

    Going round the robot, every other foot swings: for six, that is the tripod gait.
    """
    if len(feet) <= 4:
        return {}
    x, y, _ = sum(feet.values(), np.zeros(3)) / len(feet)
    around = sorted(feet, key=lambda name: math.atan2(y - feet[name][1], x - feet[name][0]))
    gaits = {}
    for name, gait in _builtin_gaits(len(feet)).items():
        sets = itertools.cycle([around[::2], around[1::2]])
        phases = [p.model_copy(update={"swing": next(sets)}) if p.swing else p for p in gait.phases]
        gaits[name] = gait.model_copy(update={"phases": phases})
    return gaits


def small_trot(height: float) -> dict[str, Any]:
    """The `gaits` of a quadruped whose base stands this high: a small one falls faster."""
    if height > _SMALL:
        return {}
    phases = [phase.model_dump() for phase in _builtin_gaits(4)["fast-trot"].phases]
    return {DEFAULT_GAIT: {"swing_height": round(_SWING_SHARE * height, 2), "phases": phases}}


def _builtin_gaits(feet: int) -> dict[str, GaitSpec]:
    gaits = Document.read(DATA / "gaits.yaml").data
    names = [name for name in gaits if name != TWO_LEGGED_GAIT or feet == 2]
    return {name: GaitSpec.model_validate(gaits[name]) for name in names}
