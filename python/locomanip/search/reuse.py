"""What a replan can take from the plan before it: the rest of its motion, or else its actions and places."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

import numpy as np

from locomanip import _core
from locomanip.plans.file import Plan
from locomanip.plans.state import resumable_knots
from locomanip.scene.records import SceneRecord
from locomanip.search.node import GROUND, KEEP, OPEN, Action, ContactState, Node, Point

_SMALL, _LARGE = 0.15, 0.6  # m or rad from the old motion: it can be bent to fit; its actions may still do
_AS_NEAR = 0.02  # m or rad: of knots that are as near as each other, the earliest leaves the most time
_LEAST_LEFT = 1.0  # s of the old motion, to make up for the surprise in
_SWITCH_TIME = 0.9  # s, about, that a limb takes to make or break a contact


class Step(NamedTuple):
    action: Action
    point: Point  # where the old motion was after it


class Remainder(NamedTuple):
    """Of an earlier plan, from the knot that is nearest to a new start."""

    motion: _core.Motion
    knot: int
    is_near: bool
    steps: list[Step]


def find_remainder(
    previous: Plan, scene: SceneRecord, root: Node, shunned: frozenset[int], segment_duration: float
) -> Remainder | None:
    """None if the plan was for another task, or passes nowhere near the root with its contacts."""
    if not _is_same_task(previous.resolved, scene):
        return None
    motion = previous.motion
    idle = [GROUND if limb["foot"] else OPEN for limb in scene["robot"]["limbs"]]
    held = np.where(motion.contacts > OPEN, motion.contacts, idle)
    points = np.hstack([motion.base[:, [0, 1, 3]], motion.object_positions])
    keys = {latch["key"] for latch in scene["object"].get("latches", [])}  # are turned by feel
    counts = [True] * 3 + [joint["name"] not in keys for joint in scene["object"]["joints"]]
    away = np.abs(points - root.point)[:-1, counts].max(axis=1)
    fits = resumable_knots(scene, motion)[:-1] & (held == root.contacts).all(axis=1) & (away < _LARGE)
    if not fits.any():
        return None
    joints = root.state[12 : 12 + motion.joints.shape[1]]  # after the momentum and the base
    distances = np.where(fits, away + 0.1 * np.abs(motion.joints[:-1] - joints).max(axis=1), math.inf)
    knot = int(np.argmax(distances <= distances.min() + _AS_NEAR))
    if np.isin(held[knot:], list(shunned)).any():
        return None
    is_near = away[knot] < _SMALL and motion.time[-1] - motion.time[knot] >= _LEAST_LEFT
    contacts = list(map(tuple, held[knot:].tolist()))
    steps = _steps(motion.time[knot:].tolist(), contacts, points[knot:].tolist(), segment_duration)
    return Remainder(motion, knot, bool(is_near), list(steps))


def _is_same_task(old: SceneRecord, new: SceneRecord) -> bool:
    """The object may resist otherwise, and obstacles may have moved."""

    def task(scene: SceneRecord) -> object:
        joints = [joint["name"] for joint in scene["object"]["joints"]]
        contacts = [contact["name"] for contact in scene["object"]["contacts"]]
        robot = scene["robot"]["joints"], [limb["name"] for limb in scene["robot"]["limbs"]]
        way = scene["sampling"]["mean"][3:]
        return robot, joints, contacts, way, scene["goal"], scene["rules"], scene["gait"]

    return task(old) == task(new)


def _steps(
    times: list[float], contacts: list[ContactState], points: list[list[float]], segment_duration: float
) -> Iterator[Step]:
    """Each switch, and between two, as many steps that keep the contacts as its time would hold."""
    first, before = 0, contacts[0]
    for held, intervals in groupby(contacts):
        last = first + len(list(intervals))
        begin, end = times[first], times[last]
        for limb, (old, new) in enumerate(zip(before, held, strict=True)):
            if old != new:
                begin += _SWITCH_TIME * (new <= OPEN)
                yield Step(Action(limb, max(new, OPEN)), _point_at(begin, times, points))
        makes_next = last < len(contacts) and any(map(_makes, held, contacts[last]))
        end -= _SWITCH_TIME * makes_next
        count = math.ceil((end - begin) / segment_duration - 0.25)
        for i in range(1, count + 1):
            yield Step(KEEP, _point_at(begin + i * (end - begin) / count, times, points))
        first, before = last, held


def _makes(old: int, new: int) -> bool:
    return new > OPEN and new != old


def _point_at(time: float, times: list[float], points: list[list[float]]) -> Point:
    return tuple(points[min(int(np.searchsorted(times, time)), len(points) - 1)])
