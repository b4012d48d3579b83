"""Whether a limb may and can touch what would move the object."""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from locomanip.search.causes import setbacks
from locomanip.search.causes.evidence import FAIR_TRY, Array, Evidence, quoted

_BARELY = 0.05  # rad or m of the object
_ONWARD = 0.15  # likewise
_SAME_HEIGHT = 0.02  # m
_MOST_LISTED = 3
_ENOUGH_TRIES = 8
_POSTURES = ("no motion found that keeps the contacts", "joint limit")  # kinds of failure


def helpful_contacts(evidence: Evidence, state: Array) -> list[int]:
    """Those through which the object could be moved the way that it must go next."""
    survey = evidence.model.survey_reach(state, evidence.next_way)
    return sorted({contact for _, contact, _, _, helps in survey if helps})


def untouchable(evidence: Evidence) -> str | None:
    """The object never moved, and nothing that would move it was touched."""
    if not evidence.must_move_object or not evidence.way.any():
        return None
    if not evidence.contacts:
        return "the object is in the way, and has no contact that may be touched"
    contacts = helpful_contacts(evidence, evidence.root.state)
    joint = evidence.object_joints[evidence.leading_joint].name
    if not contacts:
        names = quoted(place["name"] for place in evidence.contacts)
        return f"no contact can move '{joint}' the way that it must go: a push on {names} does not"
    touched = {contact for state in evidence.search.tree.subtrees for contact in state}
    if touched.intersection(contacts) or evidence.progress(evidence.furthest) > _BARELY:
        return None

    ruled_out: dict[str, list[int]] = defaultdict(list)
    others: list[int] = []
    for number in contacts:
        reason = _ruled_out(evidence, number)
        (ruled_out[reason] if reason else others).append(number)
    reasons = [reason.replace("{}", _names(evidence, numbers), 1) for reason, numbers in ruled_out.items()]
    if not others:
        return "; ".join(reasons[:_MOST_LISTED])
    has_tried = reasons and evidence.search.statistics.extensions >= FAIR_TRY
    if not (has_tried or evidence.has_stalled or _fails_alike(evidence, others)):
        return None
    if reasons:
        return "; ".join([*reasons[:_MOST_LISTED], f"no limb got to {_names(evidence, others, 'or')} either"])
    others.sort(key=lambda number: not evidence.contacts[number - 1]["prehensile"])
    reasons = [_never_reached(evidence, number) for number in others[:_MOST_LISTED]]
    if barred := evidence.scene["rules"]["barred_limbs"]:
        reasons.append(f"rules.barred_limbs keeps {quoted(evidence.limbs[i]['name'] for i in barred)} off it")
    return "; ".join(reasons)


def springs_back(evidence: Evidence) -> str | None:
    """Only an arm can hold the object while the robot walks."""
    arms = [i for i, limb in enumerate(evidence.limbs) if not limb["foot"]]
    if not evidence.space.base_goal or set(arms) - set(evidence.scene["rules"]["barred_limbs"]):
        return None
    joint, furthest = evidence.leading_joint, evidence.furthest
    law, position = evidence.scene["object"]["joints"][joint]["resistance"], furthest.point[3 + joint]
    away = (position - law["rest"]) * evidence.next_way[joint]
    spring = law["stiffness"] * away + law["recoil"] * np.tanh(law["recoil_sharpness"] * away)
    if evidence.progress(furthest) <= _BARELY or spring <= law["friction"]:
        return None
    names = quoted(evidence.limbs[i]["name"] for i in arms) if arms else ""
    lack = f"rules.barred_limbs bars {names}" if arms else "it has no arm"
    return (
        f"the object springs back from {evidence.position(joint, position)}, the furthest that feet moved "
        f"it: the robot cannot walk while a foot holds it, and {lack}"
    )


def leaves_reach(evidence: Evidence) -> str | None:
    """The object moved, but only so far."""
    if not evidence.must_move_object or evidence.progress(evidence.furthest) <= _BARELY:
        return None
    return _rises_too_high(evidence) or _cannot_follow(evidence)


def _cannot_follow(evidence: Evidence) -> str | None:
    """Segments that begin with a limb on the object at its furthest fail for want of a posture."""
    least, joint = evidence.progress(evidence.furthest) - _ONWARD, evidence.leading_joint
    tries = [s for s in evidence.search.setbacks if s.node.holds_object and evidence.progress(s.node) > least]
    found = setbacks.commonest(evidence, tries)
    if found is None or found.kind not in _POSTURES or found.times < max(_ENOUGH_TRIES, found.total / 2):
        return None
    node = max((setback.node for setback in tries), key=evidence.progress)
    limb = int(np.argmax(node.contacts))
    height = evidence.probe.tip(node.state, limb)[0][2]
    return (
        f"out of reach: '{evidence.limbs[limb]['name']}' follows {_names(evidence, [node.contacts[limb]])} "
        f"only to {evidence.position(joint, node.point[3 + joint])}, where it is {height:.2f} m high, and no "
        f"other contact took the object further: {found}"
    )


def _rises_too_high(evidence: Evidence) -> str | None:
    """A little further on, all that would move the object is higher than any limb has touched."""
    positions = np.array(evidence.furthest.point[3:])
    state = evidence.with_object_at(positions + _ONWARD * evidence.next_way)
    heights = {number: _lowest_point(evidence, state, number) for number in helpful_contacts(evidence, state)}
    touches = [
        evidence.probe.tip(node.state, limb)[0][2]
        for node in evidence.nodes
        for limb, contact in enumerate(node.contacts)
        if contact > 0
    ]
    if not heights or not touches or min(heights.values()) < max(touches) + _SAME_HEIGHT:
        return None
    lowest, joint = min(heights, key=heights.__getitem__), evidence.leading_joint
    return (
        f"out of reach: beyond {evidence.position(joint, positions[joint])}, the lowest contact that would "
        f"move it on is {_names(evidence, [lowest])}, {heights[lowest]:.2f} m high, and the highest that a "
        f"limb could hold was {max(touches):.2f} m"
    )


def _ruled_out(evidence: Evidence, number: int) -> str | None:
    """Whatever the search does. `{}` stands for the contact."""
    is_grasp, barred = evidence.contacts[number - 1]["prehensile"], evidence.scene["rules"]["barred_limbs"]
    able = [i for i, limb in enumerate(evidence.limbs) if limb["prehensile"] or not is_grasp]
    if not able:
        return "{} must be grasped, and the robot has no gripper"
    height, tops = _lowest_point(evidence, evidence.root.state, number), _highest_reaches(evidence)
    tall_enough = [limb for limb in able if tops[limb] >= height]
    if not tall_enough:
        top = max(tops[limb] for limb in able)
        return f"{{}} is out of reach: it is {height:.2f} m high, and no limb gets above {top:.2f} m"
    if set(tall_enough) <= set(barred):
        names = quoted(evidence.limbs[limb]["name"] for limb in tall_enough)
        verb = "grasped" if is_grasp else "reached"
        return f"{{}} can only be {verb} by {names}, barred by rules.barred_limbs"
    return None


def _highest_reaches(evidence: Evidence) -> list[float]:
    """Per limb, stretched straight up from straight legs."""
    roots, lengths = evidence.probe.landmarks(evidence.model.nominal_state)[1], evidence.probe.limb_lengths
    feet = [i for i, limb in enumerate(evidence.limbs) if limb["foot"]]
    rise = max(lengths[i] + evidence.limbs[i]["radius"] - roots[i][2] for i in feet)
    rise += max((step["height"] for step in evidence.scene.get("steps", [])), default=0.0)
    return [root[2] + rise + length for root, length in zip(roots, lengths, strict=True)]


def _lowest_point(evidence: Evidence, state: Array, number: int) -> float:
    position, axes = evidence.probe.contact(state, number)
    return float(position[2] - np.abs(axes[2, :2]) @ evidence.contacts[number - 1]["half_size"])


def _fails_alike(evidence: Evidence, numbers: list[int]) -> bool:
    tries = [setback for setback in evidence.search.setbacks if setback.action.contact in numbers]
    found = setbacks.commonest(evidence, tries)
    return found is not None and found.times >= max(_ENOUGH_TRIES, found.total / 2)


def _never_reached(evidence: Evidence, number: int) -> str:
    name, height = _names(evidence, [number]), _lowest_point(evidence, evidence.root.state, number)
    tries = [setback for setback in evidence.search.setbacks if setback.action.contact == number]
    if found := setbacks.commonest(evidence, tries):
        return f"no limb got to {name}: {found}"
    return f"{name}, {height:.2f} m high, is out of reach from every place that the robot got to"


def _names(evidence: Evidence, numbers: list[int], last: str = "and") -> str:
    return quoted((evidence.contacts[number - 1]["name"] for number in numbers), last)
