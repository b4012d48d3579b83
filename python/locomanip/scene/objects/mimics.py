"""An object's mimic joints, which are folded into the joints that they follow."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

import numpy as np

from locomanip.scene.document import FieldError, within
from locomanip.scene.objects.base import ContactSpec, LatchSpec
from locomanip.scene.urdf.edits import fix_joint
from locomanip.scene.urdf.model import Joint, Mimic, Urdf
from locomanip.scene.urdf.pose import Array, inverse

_SMALL_TRAVEL = 0.06  # m, of a part that may be left standing
_SAME_POSE = 1e-4


def fold_mimics(
    urdf: Urdf, contacts: Mapping[str, ContactSpec], latches: Sequence[LatchSpec]
) -> list[LatchSpec]:
    """A follower that moves as one body with its leader, like a lever's twin, is fixed to it. A small one,
    like a bolt, stays where its pressed leader puts it. Returns the latches with leaders for keys."""
    with within("urdf"):
        rules = {joint.name: _rule(urdf, joint) for joint in urdf.movable_joints() if joint.mimic}
    led = []
    for index, latch in enumerate(latches):
        with within("latches", index, "release"):
            led.append(_with_leader(latch, rules[latch.key]) if latch.key in rules else latch)
    releases = {latch.key: latch.release for latch in led}
    for name, rule in rules.items():
        with within("urdf"):
            _fold(urdf, urdf.joints[name], rule, releases.get(rule.joint), contacts)
    return led


def _rule(urdf: Urdf, follower: Joint) -> Mimic:
    """In terms of the joint at the head of the chain."""
    rule, joint = Mimic(follower.name, 1.0, 0.0), follower
    for _ in urdf.joints:
        if not (step := joint.mimic):
            return rule
        rule = Mimic(
            step.joint, rule.multiplier * step.multiplier, rule.multiplier * step.offset + rule.offset
        )
        if step.joint not in urdf.joints or not urdf.joints[step.joint].movable:
            raise FieldError(f"the joint '{joint.name}' mimics '{step.joint}', which is no movable joint")
        joint = urdf.joints[step.joint]
    raise FieldError(f"the joint '{follower.name}' is part of a loop of <mimic> tags")


def _with_leader(latch: LatchSpec, rule: Mimic) -> LatchSpec:
    if (latch.release - rule.offset) * latch.release <= 0 or rule.multiplier == 0:
        raise FieldError(f"the joint '{latch.key}' does not pass it as '{rule.joint}' moves away from zero")
    release = (latch.release - rule.offset) / rule.multiplier
    return latch.model_copy(update={"key": rule.joint, "release": release})


def _fold(
    urdf: Urdf, follower: Joint, rule: Mimic, release: float | None, contacts: Mapping[str, ContactSpec]
) -> None:
    leader = urdf.joints[rule.joint]
    lower, upper = np.clip(leader.bounds, -math.pi, math.pi).tolist()
    travel = np.linspace(lower, upper, 4).tolist()
    sweep = [urdf.poses({leader.name: q, follower.name: rule.multiplier * q + rule.offset}) for q in travel]
    relative = [inverse(poses[leader.child]) @ poses[follower.child] for poses in sweep]
    is_beside = len({tuple(j.name for j in urdf.chain(each.parent)) for each in (follower, leader)}) == 1
    if is_beside and np.ptp(relative, axis=0).max() < _SAME_POSE:
        _fix_to(urdf, follower, leader.child, relative[0])
        return

    links = urdf.subtree(follower.child)
    places = [
        [(inverse(poses[follower.parent]) @ poses[link.name] @ shape.origin)[:3, 3] for poses in sweep]
        for link in links
        for shape in link.collisions
    ]
    is_large = any(np.linalg.norm(np.ptp(way, axis=0)) > _SMALL_TRAVEL for way in places)
    if is_large or any(place.link == link.name for place in contacts.values() for link in links):
        raise FieldError(
            f"the joint '{follower.name}' mimics '{leader.name}', but is neither one body with it nor "
            "a small part that nothing touches, such as a bolt; list it under `locked`"
        )
    pressed = min(max(0.0, lower), upper) if release is None else upper if release > 0 else lower
    fix_joint(follower, rule.multiplier * pressed + rule.offset)


def _fix_to(urdf: Urdf, joint: Joint, parent: str, origin: Array) -> None:
    carried = {link.name for link in urdf.subtree(joint.child)}
    fix_joint(joint, 0.0)
    joint.parent, joint.origin = parent, origin
    for moved in [each for each in urdf.joints.values() if each.child in carried]:
        urdf.joints[moved.name] = urdf.joints.pop(moved.name)  # parents stay before their children
