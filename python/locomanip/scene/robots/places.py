"""Orders and names limbs by where they are, so that no name in a URDF matters."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TypeVar

from locomanip.scene.urdf.pose import Array

Key = TypeVar("Key")


def foot_places(points: Mapping[Key, Array]) -> dict[Key, str]:
    """From front to hind, left before right. `points` are in the root link's frame."""
    middle = sum(point[1] for point in points.values()) / max(len(points), 1)
    front_first = sorted(points, key=lambda key: -points[key][0])
    left = [key for key in front_first if points[key][1] > middle]
    right = [key for key in front_first if points[key][1] <= middle]
    rows = {1: ("",), 2: ("front ", "hind "), 3: ("front ", "middle ", "hind ")}.get(len(left))
    if rows is None or len(left) != len(right):
        return {key: f"foot {number}" for number, key in enumerate(front_first, 1)}
    return {
        key: f"{side} {row}foot"
        for row, *pair in zip(rows, left, right, strict=True)
        for side, key in zip(("left", "right"), pair, strict=True)
    }


def arm_places(points: Mapping[Key, Array], feet: int) -> dict[Key, str]:
    """From left to right, then from front to hind."""
    order = sorted(points, key=lambda key: (-round(points[key][1], 2), -points[key][0]))
    if feet == len(order) == 2 and points[order[0]][1] > 0 > points[order[1]][1]:
        return dict(zip(order, ("left arm", "right arm"), strict=True))
    return {key: "arm" if len(order) == 1 else f"arm {number}" for number, key in enumerate(order, 1)}
