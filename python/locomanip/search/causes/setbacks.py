"""Which joint or pair of parts the failed segments came to grief on."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from locomanip import _core
from locomanip.search.causes.evidence import BASE_JOINTS, MOMENTUM, Array, Evidence
from locomanip.search.node import KEEP, Node
from locomanip.search.outcome import Setback

_SAMPLE = 60  # the latest setbacks that are looked into
_FEW = 8
_NEARLY_ALL = 0.8
_FRONT = 12  # nodes
_FRONT_DEPTH = 1.0  # segments of the heuristic behind the best node
_TOUCHING = 0.07  # m; the planner's barriers hold things about this far apart
_WALKED = 0.3  # m
_COLLIDERS = {
    "collision of the robot with an obstacle": {("robot", "world")},
    "collision of the robot with the floor": {("robot", "floor")},
    "collision of the robot with the object": {("robot", "object")},
    "collision of the robot with itself": {("robot", "robot")},
    "collision of the object with an obstacle": {("object", "world")},
    "collision between knots": {("robot", "world"), ("robot", "object")},
}


class Finding(NamedTuple):
    kind: str
    words: str  # with the parts
    times: int  # of its kind
    total: int

    def __str__(self) -> str:
        return f"{self.words} ({self.times} of {self.total} failed tries were of this kind)"


def cannot_move(evidence: Evidence) -> str | None:
    """The robot never left its place, since nearly every step failed."""
    steps = [s for s in evidence.search.setbacks if s.action == KEEP and s.node is evidence.root]
    start = np.array(evidence.root.point[:2])
    if len(steps) < _FEW or any(np.linalg.norm(node.point[:2] - start) > _WALKED for node in evidence.nodes):
        return None
    if evidence.search.statistics.failures.total() < _NEARLY_ALL * evidence.search.statistics.extensions:
        return None
    found = commonest(evidence, steps)
    return None if found is None else f"the robot cannot walk from its start: {found}"


def at_the_front(evidence: Evidence) -> str | None:
    """What is against the robot or the object at the most promising nodes, or else what fails from them."""
    best = sorted(evidence.nodes, key=lambda node: node.segments_left)[:_FRONT]
    if cause := _obstacle_against(evidence, best):
        return cause
    limit = best[0].segments_left + _FRONT_DEPTH
    found = commonest(evidence, [s for s in evidence.search.setbacks if s.node.segments_left <= limit])
    if found is None or found.times < _FEW:
        return None
    return f"not certain; where the search got furthest, {found}"


def commonest(evidence: Evidence, setbacks: Sequence[Setback]) -> Finding | None:
    """Among those that reached the solver: the commonest kind of failure, with its commonest parts."""
    solved = [setback for setback in setbacks if setback.segment.report.iterations > 0][-_SAMPLE:]
    findings = [_look_into(evidence, setback) for setback in solved]
    if not findings:
        return None
    ((kind, times),) = Counter(kind for kind, _ in findings).most_common(1)
    ((words, _),) = Counter(words for each, words in findings if each == kind).most_common(1)
    return Finding(kind, words, times, len(findings))


def _obstacle_against(evidence: Evidence, nodes: Sequence[Node]) -> str | None:
    for mover in ("object", "robot") if evidence.must_move_object else ("robot",):
        pairs: Counter[tuple[str, str]] = Counter()
        for node in nodes:
            gaps = [gap for gap in evidence.probe.gaps(node.state, node.contacts) if gap.distance < _TOUCHING]
            gaps = [gap for gap in gaps if (gap.first.owner, gap.second.owner) == (mover, "world")]
            pairs.update({(evidence.name(gap.first), evidence.name(gap.second)): 1 for gap in gaps})
        for (first, second), count in pairs.most_common(1):
            if 2 * count > len(nodes):
                return f"where the search got furthest, {first} is up against {second}"
    return None


def _look_into(evidence: Evidence, setback: Setback) -> tuple[str, str]:
    """The kind of failure, and the same with its parts."""
    segment, size, joints = setback.segment, len(evidence.robot_joints), evidence.robot_joints[BASE_JOINTS:]
    failure, positions = segment.failure, segment.states[:, MOMENTUM : MOMENTUM + size]
    if not (np.isfinite(segment.states).all() and np.isfinite(segment.inputs).all()):
        return failure, failure
    if failure in _COLLIDERS and (gap := _deepest(evidence, setback)):
        return failure, f"{evidence.name(gap.first)} hits {evidence.name(gap.second)}"
    if failure == "joint torque limit":
        efforts = evidence.probe.static_efforts(positions[:-1], _wrenches(evidence, segment))[:, BASE_JOINTS:]
        joint = joints[np.argmax(np.abs(efforts).max(axis=0) / [joint.max_effort for joint in joints])]
        return failure, f"the joint '{joint.name}' is too weak at {joint.max_effort:.3g} {joint.effort_unit}"
    if failure == "friction cone of a foot":
        return failure, f"a foot slips at a friction of {evidence.scene['friction']:g}, or the robot tips"
    angles = positions[:, BASE_JOINTS:]
    if failure == "joint limit":
        lower, upper = [joint.lower for joint in joints], [joint.upper for joint in joints]
        joint = joints[np.argmax(np.maximum(lower - angles, angles - upper).max(axis=0))]
        return failure, f"the joint '{joint.name}' is at the end of its range"
    speeds = np.abs(np.diff(angles, axis=0) / np.diff(segment.times)[:, None]).max(axis=0)
    shares = speeds / [joint.max_speed for joint in joints]
    if shares.max() > 1:
        joint = joints[np.argmax(shares)]
        return "speed", f"the joint '{joint.name}' is too slow at {joint.max_speed:.3g} {joint.unit}/s"
    return failure, failure


def _deepest(evidence: Evidence, setback: Setback) -> _core.Gap | None:
    contacts = list(setback.node.contacts)
    if setback.action.contact > 0:
        contacts[setback.action.limb] = setback.action.contact
    owners = _COLLIDERS[setback.segment.failure]
    gaps = (gap for state in setback.segment.states[1:] for gap in evidence.probe.gaps(state, contacts))
    alike = (gap for gap in gaps if (gap.first.owner, gap.second.owner) in owners)
    return min(alike, key=lambda gap: gap.distance, default=None)


def _wrenches(evidence: Evidence, segment: _core.Segment) -> Array:
    """Six columns a limb. An input has three for one that can exert no torque."""
    wrenches, column = np.zeros((len(segment.inputs), 6 * len(evidence.limbs))), 0
    for i, limb in enumerate(evidence.limbs):
        size = 6 if limb["prehensile"] or "sole" in limb else 3
        wrenches[:, 6 * i : 6 * i + size] = segment.inputs[:, column : column + size]
        column += size
    return wrenches
