"""The goals that a plan of a round meets on its way. The C++ library, which only follows it, skips them."""

from __future__ import annotations

import json
from collections.abc import Sequence
from typing import cast

from locomanip.errors import InputError
from locomanip.plans.trajectory import Trajectory
from locomanip.plans.verification import Check
from locomanip.scene.records import EarlierGoalRecord
from locomanip.strict_json import to_json

_FIELD = "earlier_goals"
_MOST_GOALS = 64


def with_earlier_goals(text: str, goals: Sequence[EarlierGoalRecord]) -> str:
    """A plan file's text with them in its scene, and a version that a release without rounds refuses."""
    if not goals:
        return text
    text = text.replace('"locomanip-plan","version":1,', '"locomanip-plan","version":2,', 1)
    return text.replace('\n"scene":{', f'\n"scene":{{"{_FIELD}":{to_json(list(goals))},', 1)


def read_earlier_goals(text: str) -> list[EarlierGoalRecord]:
    """From the text of a plan file or a scene, which is otherwise sound."""
    if _FIELD not in text:
        return []
    from pydantic import ValidationError  # slow to import

    from locomanip.scene.task import GoalSpec

    document, goals = json.loads(text), []
    scene = document.get("scene", document)
    stored = scene.get(_FIELD, [])
    if not isinstance(stored, list) or len(stored) > _MOST_GOALS:
        raise InputError(f"scene.{_FIELD}: must be a list of at most {_MOST_GOALS} goals")
    joints = {joint["name"] for joint in scene["object"]["joints"]}
    for index, fields in enumerate(stored):
        try:
            goal = GoalSpec.model_validate({key: fields[key] for key in GoalSpec.model_fields})
            goals.append(cast(EarlierGoalRecord, goal.model_dump(mode="json") | {"lasts": fields["lasts"]}))
        except (ValidationError, KeyError, TypeError):
            raise InputError(f"scene.{_FIELD}[{index}]: is no whole goal") from None
        for name in goal.object.keys() - joints:
            raise InputError(f"scene.{_FIELD}[{index}]: the object has no joint '{name}'")
    return goals


def check_earlier_goals(plan: Trajectory) -> tuple[Check, ...]:
    if not plan.resolved.get("earlier_goals"):
        return ()
    from locomanip.scene.goal import earlier_miss

    miss, goal, knot = earlier_miss(plan.resolved, plan.motion.base, plan.object_positions)
    return (
        Check("earlier goal missed", miss, 1.0, "tolerances", float(plan.time[knot]), f"goal {goal + 1}"),
    )
