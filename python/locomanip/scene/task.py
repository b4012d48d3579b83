"""What the robot is to do: start, goal, rules, and where the search draws its references."""

from __future__ import annotations

import math
from typing import cast

from pydantic import Field

from locomanip.errors import suggest
from locomanip.scene.document import FieldError, within
from locomanip.scene.fields import (
    Angle,
    Coordinate,
    Name,
    NonNegative,
    Number,
    Point2,
    Positive,
    Spec,
    Tolerance,
    about,
    degrees_hint,
    refuse_degrees,
)
from locomanip.scene.positions import checked_position
from locomanip.scene.records import GoalRecord, LimbRecord, RulesRecord, SamplingRecord
from locomanip.scene.urdf.model import Urdf

# How far uniform references reach beyond the start and the mean, in m or rad.
_BASE_MARGIN, _YAW_MARGIN, _OBJECT_MARGIN = 0.75, math.pi / 2, 1.0
_GOAL_VARIANCE, _FREE_VARIANCE = 0.01, 0.09
_OPEN_SHARE = 0.9  # of its travel, where a joint without a goal is drawn to


class StartSpec(Spec):
    """Where the robot stands at first."""

    x: Number = 0.0
    y: Number = 0.0
    yaw: Angle = 0.0


class GoalSpec(Spec):
    """Met when each part that is given lies within its tolerance."""

    base: Point2 | None = about(None, "x and y of the base, m.")
    base_tolerance: Positive = about(0.2, "m.")
    object: dict[Name, Coordinate] = about({}, "Positions of the object's joints, by name.")
    object_tolerance: Tolerance = about(0.1, "Of each joint, rad or m.")


class RulesSpec(Spec):
    """Optional limits on what the search may try."""

    barred_limbs: list[Name] = about([], "Limbs that may not touch the object: names, `arms` or `feet`.")
    touch_only_at_rest: bool = about(False, "Make no contact with an object that moves freely.")
    keep_contact: bool = about(False, "Break a contact only while another limb holds the object.")
    joint_limits: bool = about(True, "Off only to study what the limits cause.")
    self_collision: bool = about(True, "Off only to study what self-collision causes.")


class DrawSpec(Spec):
    """One coordinate's normal, goal-directed distribution and its uniform one."""

    mean: Coordinate | None = about(None, "By default the goal.")
    variance: NonNegative | None = None
    lower: Coordinate | None = None
    upper: Coordinate | None = None


class SamplingSpec(Spec):
    """Where the search draws references for the base and the object."""

    x: DrawSpec = Field(default_factory=DrawSpec)
    y: DrawSpec = Field(default_factory=DrawSpec)
    yaw: DrawSpec = Field(default_factory=DrawSpec)
    object: dict[Name, DrawSpec] = about({}, "By joint.")


def resolve_goal(goal: GoalSpec, urdf: Urdf) -> GoalRecord:
    if goal.base is None and not goal.object:
        raise FieldError("needs `base`, `object` or both")
    positions = {}
    for name, value in goal.object.items():
        with within("object", name):
            positions[name] = checked_position(urdf.movable_joint(name), value)
        if urdf.joints[name].kind != "prismatic" and (tolerance := goal.object_tolerance) > math.pi:
            raise FieldError(
                f"{tolerance:g} can only be in degrees; {degrees_hint(tolerance)}", "object_tolerance"
            )
    return {
        "base": None if goal.base is None else list(goal.base),
        "base_tolerance": goal.base_tolerance,
        "object": positions,
        "object_tolerance": goal.object_tolerance,
    }


def resolve_rules(rules: RulesSpec, limbs: list[LimbRecord]) -> RulesRecord:
    groups = {
        "arms": [index for index, limb in enumerate(limbs) if not limb["foot"]],
        "feet": [index for index, limb in enumerate(limbs) if limb["foot"]],
    } | {limb["name"]: [index] for index, limb in enumerate(limbs)}
    for index, name in enumerate(rules.barred_limbs):
        if name not in groups:
            raise FieldError(f"unknown limb '{name}': {suggest(name, groups)}", "barred_limbs", index)
    barred = sorted({index for name in rules.barred_limbs for index in groups[name]})
    return cast(RulesRecord, rules.model_dump() | {"barred_limbs": barred})


def resolve_sampling(
    sampling: SamplingSpec, start: StartSpec, goal: GoalRecord, urdf: Urdf, object_start: dict[str, float]
) -> SamplingRecord:
    rows = _base_rows(sampling, start, goal["base"])
    for name in sampling.object:
        with within("object", name):
            urdf.movable_joint(name)
    for name, first in object_start.items():
        joint, draw = urdf.joints[name], sampling.object.get(name, DrawSpec())
        with within("object", name):
            given = {
                key: checked_position(joint, v, key) for key, v in draw if v is not None and key != "variance"
            }
            mean = given.get("mean", goal["object"].get(name, _opened(first, *joint.bounds)))
            variance = 0.0 if name in goal["object"] else _FREE_VARIANCE
            rows.append(
                _row(draw.model_copy(update=given), first, mean, variance, _OBJECT_MARGIN, joint.bounds)
            )
    return cast(SamplingRecord, {key: [row[key] for row in rows] for key in DrawSpec.model_fields})


def _base_rows(sampling: SamplingSpec, start: StartSpec, goal: list[float] | None) -> list[dict[str, float]]:
    rows = []
    for axis, (name, draw, first) in enumerate((("x", sampling.x, start.x), ("y", sampling.y, start.y))):
        mean = _or(draw.mean, goal[axis] if goal else first)
        with within(name):
            rows.append(_row(draw, first, mean, _GOAL_VARIANCE if goal else _FREE_VARIANCE, _BASE_MARGIN))
    for key, value in sampling.yaw:
        if key != "variance" and value is not None:
            refuse_degrees(value, "yaw", key)
    # Yaw is unwrapped in a plan, so its distributions move to the turn that the robot starts in.
    mean = _or(sampling.yaw.mean, 0.0)
    turns = math.tau * round((start.yaw - mean) / math.tau)
    with within("yaw"):
        row = _row(sampling.yaw, start.yaw - turns, mean, _FREE_VARIANCE, _YAW_MARGIN)
    return [*rows, {key: value if key == "variance" else value + turns for key, value in row.items()}]


def _row(
    draw: DrawSpec,
    start: float,
    mean: float,
    variance: float,
    margin: float,
    bounds: tuple[float, float] = (-math.inf, math.inf),
) -> dict[str, float]:
    lower = _or(draw.lower, max(min(start, mean) - margin, bounds[0]))
    upper = _or(draw.upper, min(max(start, mean) + margin, bounds[1]))
    if lower > upper:
        raise FieldError(f"lower ({lower:g}) is above upper ({upper:g})")
    return {"mean": mean, "variance": _or(draw.variance, variance), "lower": lower, "upper": upper}


def _opened(start: float, lower: float, upper: float) -> float:
    """Most of the way to the farther stop. A joint with no stops nearby stays where it is."""
    if upper - lower > math.tau:
        return start
    return start + _OPEN_SHARE * max(lower - start, upper - start, key=abs)


def _or(given: float | None, default: float) -> float:
    return default if given is None else given
