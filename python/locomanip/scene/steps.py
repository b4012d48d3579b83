"""The tops of walkable obstacles, which feet may stand on."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise
from xml.etree import ElementTree

import numpy as np

from locomanip.scene.document import FieldError, within
from locomanip.scene.records import RobotRecord, SceneRecord, StepRecord
from locomanip.scene.urdf.model import Shape
from locomanip.scene.urdf.reader import build_urdf
from locomanip.scene.world import ObstacleSpec

_MAX_STEPS = 256
_HIGHEST_SHARE = 1 / 3  # of a leg's length
_LEVEL = 1e-3  # rad of tilt, which a quarter turn written as 1.57 stays within


def with_steps(scene: SceneRecord, obstacles: Sequence[ObstacleSpec]) -> SceneRecord:
    """A scene with no walkable obstacle stays as it is."""
    walkable = [(index, obstacle) for index, obstacle in enumerate(obstacles) if obstacle.walkable]
    if not walkable:
        return scene
    if len(walkable) > _MAX_STEPS:
        raise FieldError(f"at most {_MAX_STEPS} may be walkable, not {len(walkable)}", "obstacles")
    leg, steps = _leg_length(scene["robot"]), []
    for index, obstacle in walkable:
        with within("obstacles", index, "walkable"):
            steps.append(_top(obstacle.shape()))
            _check_height(steps[-1]["height"], leg)
    return {**scene, "steps": steps}


def _top(shape: Shape) -> StepRecord:
    rotation, (x, y, z) = shape.origin[:3, :3], shape.origin[:3, 3].tolist()
    is_round = shape.kind == "cylinder"
    half = [shape.size[0], shape.size[0], shape.size[1] / 2] if is_round else [s / 2 for s in shape.size]
    up = 2 if is_round else int(np.abs(rotation[2]).argmax())
    if (tilt := math.acos(min(1.0, abs(rotation[2, up])))) > _LEVEL:
        raise FieldError(f"its top must be level, but `rpy` tilts it by {math.degrees(tilt):.3g} deg")
    along, across = (axis for axis in range(3) if axis != up)
    return {
        "centre": [x, y],
        "half_size": [half[along], half[across]],
        "yaw": math.atan2(rotation[1, along], rotation[0, along]),
        "height": z + float(np.abs(rotation[2]) @ half),
        "round": is_round,
    }


def _check_height(height: float, leg: float) -> None:
    if height <= 0:
        raise FieldError("its top must be above the floor; `position` is that of its centre")
    if height > _HIGHEST_SHARE * leg:
        raise FieldError(
            f"its top is {height:.3g} m above the floor, and this robot steps up to "
            f"{_HIGHEST_SHARE * leg:.3g} m, a third of its leg's length"
        )


def _leg_length(robot: RobotRecord) -> float:
    """Of the shortest leg, from its first joint through the others to the foot."""
    urdf = build_urdf(ElementTree.fromstring(robot["urdf"]), "robot")
    poses = urdf.poses(robot["locked_joints"] | dict(zip(robot["joints"], robot["standing"], strict=True)))

    def length(foot: str) -> float:
        links = [joint.child for joint in urdf.chain(foot) if joint.name in robot["joints"]]
        return sum(math.dist(poses[a][:3, 3], poses[b][:3, 3]) for a, b in pairwise([*links, foot]))

    return min(length(limb["link"]) for limb in robot["limbs"] if limb["foot"])
