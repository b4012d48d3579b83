"""What an object's latches add to the way to the goal. They are read as rules: a joint that must move and is
caught needs its key moved, which may itself be caught."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from locomanip.scene.records import SceneRecord
from locomanip.search.node import Estimate

_PLAY = 0.01  # rad or m, as in the scene
_PAST_RELEASE = 0.75  # share of the way from the release to the key's stop that a press aims at
_LONGEST_OVERTRAVEL = 0.5  # times the release, for a key whose stop is far off
_SURELY_FREE = 0.4  # share of that margin
_PRESSING_EFFORT = 1.0  # segments, and as many again for the key's whole way


class _Latch(NamedTuple):
    joint: int
    position: float
    key: int
    pressed: float
    enough: float  # the key's position from which the joint counts as free


class Latches:
    def __init__(self, scene: SceneRecord, limits: Sequence[tuple[float, float]]) -> None:
        joints = scene["object"]["joints"]
        index = {joint["name"]: i for i, joint in enumerate(joints)}
        self._latches = []
        self.rests: dict[int, float] = {}  # of the keys, by the object's joint
        for latch in scene["object"].get("latches", []):
            key, release = index[latch["key"]], latch["release"]
            overtravel = min(limits[key][release > 0] / release - 1, _LONGEST_OVERTRAVEL)
            margin = _PAST_RELEASE * overtravel * release
            pressed, enough = release + margin, release + _SURELY_FREE * margin
            self._latches.append(_Latch(index[latch["joint"]], latch["position"], key, pressed, enough))
            self.rests[key] = scene["goal"]["object"].get(latch["key"], joints[key]["start"])

    def free(self, estimate: Estimate, positions: Sequence[float], directions: Sequence[float]) -> Estimate:
        """Amends an estimate that ignores latches. `directions` is zero for joints that may stay."""
        segments, aim, wanted = estimate.segments, list(estimate.aim), list(directions)
        for key, rest in self.rests.items():
            aim[3 + key] = rest
        moving = [joint for joint, direction in enumerate(directions) if direction]
        waiting = set()
        for joint in moving:
            for latch in self._latches:
                shortfall = (latch.enough - positions[latch.key]) / latch.enough
                if latch.joint != joint or abs(positions[joint] - latch.position) > _PLAY:
                    continue
                if shortfall > 0:
                    segments += _PRESSING_EFFORT * (1 + shortfall)
                    aim[3 + latch.key], wanted[latch.key] = latch.pressed, math.copysign(1, latch.pressed)
                    waiting.add(joint)
                    moving += [latch.key] * (latch.key not in moving)
        for joint in waiting:
            aim[3 + joint], wanted[joint] = positions[joint], 0.0
        return Estimate(segments, tuple(aim), estimate.needs_object, tuple(wanted), bool(waiting))
