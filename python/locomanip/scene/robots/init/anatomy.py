"""Tells legs from arms, and arms from their fingers."""

from __future__ import annotations

import itertools
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from locomanip.errors import InputError
from locomanip.scene.robots.init.surface import Surfaces
from locomanip.scene.urdf.model import Joint
from locomanip.scene.urdf.pose import Array, unit

LEAST_JOINTS = 3  # of a limb; shorter branches, such as a camera's pan and tilt, are locked
_LONGEST_FINGER = 0.25  # m
_SIDE_BRANCH = 0.3  # a branch this much shorter than its sibling is no part of the limb
_ALIKE = 0.15  # legs differ in length, and their hips in height, by less than this share of their length


@dataclass(frozen=True)
class Branch:
    joints: list[Joint]  # from the root on, without fingers
    length: float


def find_limbs(surfaces: Surfaces, poses: dict[str, Array]) -> tuple[list[Branch], list[Branch]]:
    """The legs, which are the largest set of like branches or the lowest of two such, and the arms."""
    found = [b for b in _Tree(surfaces, poses).branches([]) if len(b.joints) >= LEAST_JOINTS]
    carried = Counter(joint.name for branch in found for joint in branch.joints)
    branches = [b for b in found if sum(carried[joint.name] == 1 for joint in b.joints) >= LEAST_JOINTS]

    def alike(one: Branch, other: Branch) -> bool:
        step = poses[one.joints[0].child][2, 3] - poses[other.joints[0].child][2, 3]
        difference = max(abs(one.length - other.length), abs(step))
        return len(one.joints) == len(other.joints) and bool(difference < _ALIKE * one.length)

    def hangs(branches: list[Branch]) -> float:
        return -min(float(poses[branch.joints[-1].child][2, 3]) for branch in branches)

    sets = [[b for b in branches if alike(a, b)] for a in branches]
    legs = max(sets, key=lambda like: (len(like), hangs(like)), default=[])
    if len(legs) < 2:
        raise InputError(
            f"found no legs: it takes two or more like branches of {LEAST_JOINTS} or more joints, and "
            f"there are {len(legs)}. For an arm's URDF, give the base's URDF first and this one with --arm"
        )
    hips = {leg.joints[0].name for leg in legs}
    return legs, [branch for branch in branches if branch.joints[0].name not in hips]


class _Tree:
    def __init__(self, surfaces: Surfaces, poses: dict[str, Array]) -> None:
        self._surfaces, self._urdf, self._poses = surfaces, surfaces.urdf, poses
        self._below: dict[str | None, list[Joint]] = defaultdict(list)
        for joint in self._urdf.movable_joints():
            above = self._urdf.chain(joint.parent)
            self._below[above[-1].name if above else None].append(joint)

    def branches(self, chain: list[Joint]) -> Iterator[Branch]:
        while len(onward := self._onward(chain)) == 1:
            chain = chain + onward
        for joint in onward:
            yield from self.branches([*chain, joint])
        if chain and not onward:
            spans = (self._origin(b) - self._origin(a) for a, b in itertools.pairwise(chain))
            yield Branch(chain, float(sum(np.linalg.norm(span) for span in spans)) + self._reach(chain[-1]))

    def _onward(self, chain: list[Joint]) -> list[Joint]:
        """The joints that continue a limb."""
        joints = self._below[chain[-1].name if chain else None]
        if chain and len(joints) > 1:
            reaches = [self._reach(joint) for joint in joints]
            joints = [
                j for j, reach in zip(joints, reaches, strict=True) if reach >= _SIDE_BRANCH * max(reaches)
            ]
            if len(chain) >= LEAST_JOINTS and len(joints) > 1 and max(reaches) < _LONGEST_FINGER:
                return []
        if len(chain) >= LEAST_JOINTS and len(joints) == 1 and self._is_jaw(joints[0], chain[-1]):
            return []
        return [joint for joint in joints if not joint.mimic]

    def _is_jaw(self, joint: Joint, wrist: Joint) -> bool:
        """A lone finger slides, or swings beside a fixed jaw that reaches about as far."""
        if any(not follower.mimic for follower in self._below[joint.name]):
            return False
        if self._reach(joint) > _LONGEST_FINGER:
            return False
        if joint.kind == "prismatic":
            return True
        origin, axis = self._origin(joint), self._poses[joint.child][:3, :3] @ joint.axis
        finger = self._surfaces.points(self._urdf.subtree(joint.child), self._poses) - origin
        middle = (finger.min(axis=0) + finger.max(axis=0)) / 2
        if np.linalg.norm(np.cross(middle, axis)) <= max(abs(middle @ axis), 1e-3):
            return False  # it rolls
        palm = self._surfaces.points(self._urdf.body(wrist.child), self._poses) - origin
        return bool((palm @ unit(middle)).max() > 0.6 * (finger @ unit(middle)).max())

    def _origin(self, joint: Joint) -> Array:
        return self._poses[joint.child][:3, 3]

    def _reach(self, joint: Joint) -> float:
        """From a joint to the end of its longest branch, stretched out."""
        longest, pending = 0.0, [(joint, 0.0)]
        while pending:
            joint, covered = pending.pop()
            origin, below = self._origin(joint), self._below[joint.name]
            pending += [
                (other, covered + float(np.linalg.norm(self._origin(other) - origin))) for other in below
            ]
            if all(other.mimic for other in below):
                points = self._surfaces.points(self._urdf.body(joint.child), self._poses)
                longest = max(longest, covered + np.linalg.norm(points - origin, axis=1).max())
        return longest
