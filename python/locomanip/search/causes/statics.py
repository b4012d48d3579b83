"""The most that a robot can do to the object without moving: a linear programme over its contact wrenches."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from locomanip.search import reserve
from locomanip.search.causes.evidence import BASE_JOINTS, MOMENTUM, Array, Evidence, Joint
from locomanip.search.node import GROUND, OPEN, Node

_CONE_SHARE = 0.8  # of the friction, as in the planner
_SIDES = np.array([[math.cos(turn), math.sin(turn)] for turn in np.arange(8) * math.tau / 8])
_MORE = 1.1  # times the friction, to see whether that binds
_MOSTLY = 0.5


class Capacity(NamedTuple):
    effort: float  # along the way that the object must go
    joint: Joint | None  # whose torque binds, if one does
    slips: bool  # otherwise: whether the friction binds, rather than the balance


def capacity(evidence: Evidence, node: Node) -> Capacity | None:
    """With the reserve that a plan must keep. None if the posture cannot be held at all."""
    friction = evidence.scene["friction"]
    if (solved := _solve(evidence, node, friction)) is None:
        return None
    effort, by_joint = solved
    grippier = _solve(evidence, node, _MORE * friction)
    by_friction = (grippier[0] - effort) / (_MORE - 1) if grippier else 0.0
    if by_joint.sum() > max(_MOSTLY * effort, by_friction):
        return Capacity(effort, evidence.robot_joints[BASE_JOINTS + int(by_joint.argmax())], False)
    return Capacity(effort, None, by_friction > _MOSTLY * effort)


def _solve(evidence: Evidence, node: Node, friction: float) -> tuple[float, Array] | None:
    """The effort, and its derivative by the logarithm of each joint's limit."""
    from scipy.optimize import linprog  # takes longer to load than many a plan to find

    probe, count, size = evidence.probe, len(evidence.limbs), len(evidence.robot_joints)
    gravity = probe.static_efforts(node.state[None, MOMENTUM : MOMENTUM + size], np.zeros((1, 6 * count)))[0]
    transposed, gain = np.zeros((size, count, 6)), np.zeros((count, 6))
    level, is_free, cones = np.zeros((len(_SIDES), count, 6)), np.zeros((count, 6), bool), []
    for limb, contact in enumerate(node.contacts):
        if contact == OPEN:
            continue
        point, jacobian = probe.tip(node.state, limb)
        transposed[:, limb] = jacobian.T
        is_grasp = contact != GROUND and evidence.contacts[contact - 1]["prehensile"]
        sole = evidence.limbs[limb].get("sole") if contact == GROUND else None
        is_free[limb, : 6 if is_grasp else 5 if sole else 3] = True
        if contact != GROUND:
            gain[limb] = -probe.object_jacobian(node.state, contact, point) @ evidence.next_way
            level[:, limb, :2] = _SIDES
        if not is_grasp:
            axes = np.eye(3) if contact == GROUND else probe.contact(node.state, contact)[1]
            cone = np.zeros((2 if sole else 1, len(_SIDES), count, 6))
            cone[0, :, limb, :3] = _SIDES @ axes[:, :2].T - _CONE_SHARE * friction * axes[:, 2]
            if sole:  # as if it were round, and as wide as it is long
                cone[1, :, limb, 2], cone[1, :, limb, 3:5] = -sole[0], _SIDES
            cones.append(cone.reshape(-1, 6 * count))

    efforts = transposed.reshape(size, -1)
    limits = np.array([joint.max_effort for joint in evidence.robot_joints[BASE_JOINTS:]])
    limits = reserve.TORQUE_SHARE * np.minimum(limits, 1e9)
    most_level = reserve.level_share(friction) * probe.mass * reserve.GRAVITY
    weights = gravity[BASE_JOINTS:]
    result = linprog(
        -gain.ravel(),
        np.vstack([efforts[BASE_JOINTS:], -efforts[BASE_JOINTS:], level.reshape(len(_SIDES), -1), *cones]),
        np.concatenate(
            [
                limits + weights,
                limits - weights,
                np.full(len(_SIDES), most_level),
                np.zeros(sum(map(len, cones))),
            ]
        ),
        efforts[:BASE_JOINTS],
        gravity[:BASE_JOINTS],
        [(None, None) if free else (0, 0) for free in is_free.ravel()],
    )
    if not result.success:
        return None
    prices = -result.ineqlin.marginals[: 2 * len(limits)].reshape(2, -1).sum(axis=0)
    return -result.fun, prices * limits
