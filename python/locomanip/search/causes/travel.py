"""Whether the object itself can go as far as the task needs."""

from __future__ import annotations

import math

import numpy as np

from locomanip import _core
from locomanip.search.causes.evidence import Array, Evidence
from locomanip.search.causes.way import describe_gap, find_barrier

_STEP = 0.01  # rad or m
_MOST_STEPS = 400
_OVERLAP = 0.003  # m; the final check allows less
_PASSED = 0.05  # rad or m beyond an obstacle: a node there has found a way round it
_LONGEST_OPENING = math.pi  # rad or m
_OPENING_SHARES = (1.0, 0.75, 0.5, 0.25)


def stopped_short(evidence: Evidence, nearby: bool = False) -> str | None:
    if not evidence.way.any():
        return None
    if evidence.left_to_go(evidence.root).any():
        return _before_its_goal(evidence)
    return _before_it_opens(evidence, nearby) if len(evidence.space.main_joints) == 1 else None


def _before_its_goal(evidence: Evidence) -> str | None:
    left = evidence.left_to_go(evidence.root)
    left -= np.clip(left, -evidence.space.object_tolerance, evidence.space.object_tolerance)
    positions, gap = _slide(evidence, evidence.start + left)
    if gap is None or _found_a_way_round(evidence, positions):
        return None
    has_other_ways = len(evidence.space.main_joints) > 1 and not _collides(evidence, evidence.start + left)
    if has_other_ways and not evidence.has_stalled:
        return None
    joint = int(np.argmax(np.abs(left)))
    goal = evidence.space.object_goal[3 + joint]
    return f"{_meets(evidence, gap, joint, positions)}, on the way to its goal of {goal:g}"


def _before_it_opens(evidence: Evidence, nearby: bool) -> str | None:
    goal, joint = evidence.scene["goal"], evidence.space.main_joints[0] - 3
    if goal["base"] is None or not evidence.root.needs_object:
        return None
    end, limits = evidence.start.copy(), evidence.object_joints[joint]
    end[joint] = np.clip(end[joint] + _LONGEST_OPENING * evidence.way[joint], limits.lower, limits.upper)
    positions, gap = _slide(evidence, end)
    target, barriers = [(np.array(goal["base"]), goal["base_tolerance"])], []
    for share in _OPENING_SHARES:
        state = evidence.with_object_at(evidence.start + share * (positions - evidence.start))
        if (barrier := find_barrier(evidence, state, target, with_object=True, nearby=nearby)) is None:
            return None
        barriers.append(barrier)
    widest = max(barriers, key=lambda barrier: barrier.width)
    left = describe_gap(evidence, widest) if widest.width else "no way through"
    if gap:
        return f"{_meets(evidence, gap, joint, positions)}, which leaves {left}"
    stop = evidence.position(joint, positions[joint])
    return f"the object's joint {stop} is at its limit, which leaves {left}"


def _slide(evidence: Evidence, end: Array) -> tuple[Array, _core.Gap | None]:
    """How far the object gets on the straight way to `end`, and what it meets there."""
    steps = min(_MOST_STEPS, 2 + int(np.abs(end - evidence.start).max() / _STEP))
    reached = evidence.start
    for positions in np.linspace(evidence.start, end, steps):
        for gap in evidence.probe.object_gap(evidence.with_object_at(positions)):
            if gap.distance < -_OVERLAP:
                return reached, gap
        reached = positions
    return end, None


def _collides(evidence: Evidence, positions: Array) -> bool:
    gaps = evidence.probe.object_gap(evidence.with_object_at(positions))
    return any(gap.distance < -_OVERLAP for gap in gaps)


def _found_a_way_round(evidence: Evidence, blocked: Array) -> bool:
    beyond = (node for node in evidence.nodes if evidence.way @ (node.point[3:] - blocked) > _PASSED)
    return any(all(gap.distance >= 0 for gap in evidence.probe.object_gap(node.state)) for node in beyond)


def _meets(evidence: Evidence, gap: _core.Gap, joint: int, positions: Array) -> str:
    where = evidence.position(joint, positions[joint])
    return f"{evidence.name(gap.first)} meets {evidence.name(gap.second)} with {where}"
