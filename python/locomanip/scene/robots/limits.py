"""A robot joint's limits: its description's, its soft ones, and the robot file's."""

from __future__ import annotations

from dataclasses import replace

from locomanip.scene.document import FieldError
from locomanip.scene.fields import refuse_degrees
from locomanip.scene.positions import checked_position
from locomanip.scene.robots.spec import LimitSpec
from locomanip.scene.urdf.model import Joint
from locomanip.scene.warning import warn


def require_limits(joint: Joint) -> None:
    """A continuous joint needs none: URDF lets it go without."""
    given = {"lower": joint.lower, "upper": joint.upper, "velocity": joint.velocity, "effort": joint.effort}
    missing = [name for name, value in given.items() if value is None]
    if missing and joint.kind != "continuous":
        attributes = " ".join(f'{name}="..."' for name in missing)
        raise FieldError(
            f"the joint '{joint.name}' lacks a limit: add <limit {attributes}/> to it in {joint.file}, "
            f"or give {', '.join(missing)} under `limits` in the robot file",
            "urdf",
        )


def tighten(joint: Joint, limit: LimitSpec) -> None:
    original = replace(joint)
    for field, value in limit:
        if value is None:
            continue
        current = getattr(original, field)
        if field in ("lower", "upper"):
            if joint.kind != "prismatic":
                refuse_degrees(value, field)
            value = checked_position(original, value, field)
        elif current is not None and value > current:
            raise FieldError(
                f"{value:g} is above the URDF's {current:g}; limits can only be tightened", field
            )
        setattr(joint, field, value)
    if joint.bounds[0] >= joint.bounds[1]:
        raise FieldError("lower must be below upper")
    if (joint.lower is None) != (joint.upper is None):
        raise FieldError("the URDF gives this joint no range, so it needs both lower and upper")


def keep_soft_limits(joint: Joint, standing: float | None = None) -> None:
    """Narrows the range to the <safety_controller>'s, as far as the standing position allows."""
    if joint.soft_limits is None or joint.lower is None or joint.upper is None:
        return
    lower, upper = max(joint.lower, joint.soft_limits[0]), min(joint.upper, joint.soft_limits[1])
    if standing is not None and not lower <= standing <= upper:
        warn(f"{joint.file}: '{joint.name}' stands at {standing:g}, beyond its soft limits")
        lower, upper = min(lower, standing), max(upper, standing)
    if lower < upper:
        joint.lower, joint.upper = lower, upper
