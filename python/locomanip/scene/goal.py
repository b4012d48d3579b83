"""How far a state is from a scene's goal."""

from __future__ import annotations

import math

from locomanip.scene.records import SceneRecord
from locomanip.scene.urdf.pose import Array

MOST_MISS = 1.5  # tolerances, within which a task counts as done


def goal_miss(scene: SceneRecord, base: Array, object_positions: Array) -> float:
    """Of the part of the goal that is missed by most, in its tolerances. `base` is in the scene's frame."""
    goal = scene["goal"]
    misses = [
        abs(position - goal["object"][joint["name"]]) / goal["object_tolerance"]
        for joint, position in zip(scene["object"]["joints"], object_positions, strict=True)
        if joint["name"] in goal["object"]
    ]
    if goal["base"] is not None:
        misses.append(math.dist(base[:2], goal["base"]) / goal["base_tolerance"])
    return float(max(misses, default=0.0))
