"""Whether the object resists more than the robot can overcome."""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from locomanip.search.causes.evidence import FAIR_TRY, Array, Evidence
from locomanip.search.causes.reach import helpful_contacts
from locomanip.search.causes.statics import Capacity, capacity
from locomanip.search.node import ContactState, Node

_CREEP = 0.25  # of an object's usual speed: the search keeps no slower segment
_POSTURES = 16
_ENOUGH_POSTURES = 4


def too_weak(evidence: Evidence) -> str | None:
    """No posture at the object's furthest could move it on."""
    nodes = _holding_at_the_front(evidence)
    if not nodes or (len(nodes) < _ENOUGH_POSTURES and evidence.search.statistics.extensions < FAIR_TRY):
        return None
    need = _effort_to_go_on(evidence)
    found = [(each, node) for node in nodes if (each := capacity(evidence, node))]
    if not found:
        return None
    best, node = max(found, key=lambda pair: pair[0].effort)
    if best.effort >= need:
        return None
    unit = evidence.object_joints[evidence.leading_joint].effort_unit
    held = " and ".join(
        f"'{evidence.limbs[limb]['name']}' on '{evidence.contacts[contact - 1]['name']}'"
        for limb, contact in enumerate(node.contacts)
        if contact > 0
    )
    return (
        f"the object is too heavy or stiff for {_limit(evidence, best)}: {_resists(evidence)}, and the best "
        f"posture found ({held}) gives {max(best.effort, 0.0):.3g} {unit} with some reserve"
    )


def _holding_at_the_front(evidence: Evidence) -> list[Node]:
    """Nodes that could move the object on from about its furthest, taken from each contact state in turn."""
    if not evidence.must_move_object or not evidence.way.any():
        return []
    least = evidence.progress(evidence.furthest) - _CREEP * np.linalg.norm(_step(evidence))
    helpful = set(helpful_contacts(evidence, evidence.furthest.state))
    groups: dict[ContactState, list[Node]] = defaultdict(list)
    for node in sorted(evidence.nodes, key=evidence.progress, reverse=True):
        if evidence.progress(node) >= least and helpful.intersection(node.contacts):
            groups[node.contacts].append(node)
    ranked = [(turn, node) for group in groups.values() for turn, node in enumerate(group)]
    return [node for _, node in sorted(ranked, key=lambda pair: pair[0])[:_POSTURES]]


def _step(evidence: Evidence) -> Array:
    """Of the object in a usual segment."""
    return evidence.next_way * evidence.space.object_steps


def _effort_to_go_on(evidence: Evidence) -> float:
    positions, duration = np.array(evidence.furthest.point[3:]), evidence.model.segment_duration
    step = _CREEP * _step(evidence)
    if evidence.latch:  # a key's whole way may be shorter
        step = evidence.next_way * np.minimum(np.abs(step), np.abs(evidence.latch["release"] - positions))
    elif evidence.space.object_goal:
        step = evidence.next_way * np.minimum(np.abs(step), np.abs(evidence.left_to_go(evidence.furthest)))
    return float(evidence.next_way @ evidence.probe.object_effort(positions, step / duration, duration))


def _resists(evidence: Evidence) -> str:
    joint = evidence.leading_joint
    where = evidence.position(joint, evidence.furthest.point[3 + joint])
    unit = evidence.object_joints[joint].effort_unit
    return f"to move on from {where} takes {_effort_to_go_on(evidence):.3g} {unit}"


def _limit(evidence: Evidence, found: Capacity) -> str:
    if joint := found.joint:
        return f"the torque of the joint '{joint.name}' ({joint.max_effort:.3g} {joint.effort_unit})"
    robot = f"a robot of {evidence.probe.mass:.3g} kg"
    if found.slips:
        return f"the friction ({evidence.scene['friction']:g}) under the feet of {robot}"
    return f"{robot} to move without tipping"
