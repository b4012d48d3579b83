"""How far a state is from a scene's goal."""

from __future__ import annotations

import numpy as np

from locomanip.scene.records import GoalRecord, SceneRecord
from locomanip.scene.urdf.pose import Array

MOST_MISS = 1.5  # tolerances, within which a task counts as done


def goal_miss(scene: SceneRecord, base: Array, object_positions: Array) -> float:
    """Of the part of the goal that is missed by most, in its tolerances. `base` is in the scene's frame."""
    return float(_misses(scene, scene["goal"], np.atleast_2d(base), np.atleast_2d(object_positions))[0])


def earlier_miss(scene: SceneRecord, base: Array, object_positions: Array) -> tuple[float, int, int]:
    """The fewest tolerances within which a motion meets a round's earlier goals, in their order.

    Also which goal is missed by that much, and at which row of the arrays.
    """
    worst, so_far = (0.0, 0, 0), np.zeros(len(base))  # the latter for the goals so far, by each row
    for index, goal in enumerate(scene.get("earlier_goals", [])):
        so_far = np.minimum.accumulate(np.maximum(so_far, _misses(scene, goal, base, object_positions)))
        found = [(float(so_far[-1]), index, int(so_far.argmin()))]
        if goal["lasts"]:
            joints_only = goal.copy()
            joints_only["base"] = None
            at_end = _misses(scene, joints_only, base[-1:], object_positions[-1:])
            found.append((float(at_end[0]), index, len(base) - 1))
        worst = max(worst, *found, key=lambda miss: miss[0])
    return worst


def _misses(scene: SceneRecord, goal: GoalRecord, base: Array, object_positions: Array) -> Array:
    misses = np.zeros(len(base))
    for joint, positions in zip(scene["object"]["joints"], object_positions.T, strict=True):
        if (target := goal["object"].get(joint["name"])) is not None:
            misses = np.maximum(misses, np.abs(positions - target) / goal["object_tolerance"])
    if goal["base"] is not None:
        misses = np.maximum(misses, np.hypot(*(base[:, :2] - goal["base"]).T) / goal["base_tolerance"])
    return misses
