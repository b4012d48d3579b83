"""Checks a joint position from a user's file against the joint."""

from __future__ import annotations

import math

from locomanip.scene.document import FieldError
from locomanip.scene.fields import degrees_hint
from locomanip.scene.urdf.model import Joint

MAX_UNLIMITED_ANGLE = 80.0  # rad: over twelve turns, and under a quarter turn in degrees
_ROUNDING = 5e-3  # 1.571 is meant to be a limit of pi / 2


def checked_position(joint: Joint, value: float, *field: str) -> float:
    lower, upper = joint.bounds
    if joint.kind == "continuous" and joint.lower is None:
        lower, upper = -MAX_UNLIMITED_ANGLE, MAX_UNLIMITED_ANGLE
    if lower - _ROUNDING <= value <= upper + _ROUNDING:
        return min(max(value, lower), upper)
    cause = f"{value:g} is outside the range of the joint '{joint.name}', {lower:.4g} to {upper:.4g}"
    if joint.kind != "prismatic" and abs(value) > math.pi:
        cause += f"; {degrees_hint(value)}"
    raise FieldError(cause, *field)
