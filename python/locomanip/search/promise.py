"""What an unsolved edge may gain, and where its first try aims."""

import math

from locomanip.search.node import GROUND, KEEP, OPEN, Action, Node, Point
from locomanip.search.settings import SearchSettings
from locomanip.search.space import ReferenceSpace

_DRAWN = 0.08  # m in a segment, by which a held object has moved the base
_FOLLOWING = 2.5  # times that way, by which the base goes on
_FURTHEST_TURN = 1.2  # rad from the sampling's mean
_STALLED = 0.7  # segments gained in one


def promise(node: Node, action: Action, space: ReferenceSpace, settings: SearchSettings) -> float:
    """In segments."""
    gain = _of_keeping(node, space, settings) if action == KEEP else _of_switch(node, action, space, settings)
    return min(gain, node.segments_left)


def first_aim(node: Node, action: Action, space: ReferenceSpace) -> Point:
    """The heuristic's aim, mended by the step before."""
    if node.parent is None or action.contact != OPEN:
        return node.aim
    (x, y), (last_x, last_y) = node.point[:2], node.parent.point[:2]
    goes_on = action == node.action == KEEP
    if not space.base_goal:  # a base that follows the object gives its limb a longer stroke
        is_drawn = goes_on and node.holds_object and math.hypot(x - last_x, y - last_y) > _DRAWN
        if is_drawn and not space.is_roaming:
            return x + _FOLLOWING * (x - last_x), y + _FOLLOWING * (y - last_y), *node.aim[2:]
    elif node.needs_object and node.holds_object and space.slides_aside:
        # Pressing on toward the gap only folds the arm, until its wrist twists the bar out of the gripper.
        return x, y, *node.aim[2:]
    elif _may_turn(node, space, goes_on):
        heading = math.atan2(node.aim[1] - y, node.aim[0] - x)  # facing its way keeps hind legs off corners
        if abs(math.remainder(heading - space.mean[2], math.tau)) < _FURTHEST_TURN:
            return *node.aim[:2], heading, *node.aim[3:]
    return node.aim


def held_open(node: Node, sample: Point, space: ReferenceSpace, settings: SearchSettings) -> Point:
    """A first try opens a sprung door a little past its aim: to let it close by chance is never a help."""
    if not (space.must_stay_open and node.directions):
        return sample
    (i,) = space.main_joints
    beyond = node.directions[i - 3] * settings.overreach * space.object_steps[i - 3]
    return (*sample[:i], node.aim[i] + beyond, *sample[i + 1 :])


def _may_turn(node: Node, space: ReferenceSpace, goes_on: bool) -> bool:
    """Not at a door that is still to be opened, nor under one that may swing back, unless it is stuck."""
    if node.needs_object:
        return node.holds_object and len(space.main_joints) > 1
    return not space.springs_back or (goes_on and _last_gain(node) < _STALLED)


def _last_gain(node: Node) -> float:
    return max(0.0, node.parent.segments_left - node.segments_left) if node.parent else 0.0


def _of_keeping(node: Node, space: ReferenceSpace, settings: SearchSettings) -> float:
    """Going on should gain what the step before did, but no more than its aim is away."""
    if not (node.can_walk or node.needs_object):
        return settings.detour_promise
    away = space.steps_to(node.point, node.aim, node.can_walk, node.holds_object)
    if node.parent is not None and node.action == KEEP:
        away = min(away, _last_gain(node))
    could_touch = node.needs_object and not node.holds_object and node.untried_switches
    return min(away, settings.walking_promise if could_touch else 1.0)


def _of_switch(node: Node, action: Action, space: ReferenceSpace, settings: SearchSettings) -> float:
    """A switch gains nothing itself, but the step after it may."""
    if action.contact == OPEN:
        return _of_release(node, action, space, settings)
    if not (node.needs_object or (node.holds_object and space.springs_back)):
        return -settings.needless_penalty
    if node.parent is not None and node.parent.contacts[action.limb] == action.contact:
        return 0.0  # it has just let go of that
    is_pushed_clear = not node.needs_object and node.can_walk and space.grasps.isdisjoint(node.contacts)
    if is_pushed_clear and node.contacts[action.limb] == GROUND:
        return settings.detour_promise
    if space.base_goal and not node.can_walk and action.contact in space.grasps:  # a foot took over from that
        return settings.detour_promise
    gain = settings.handover_promise if node.holds_object else settings.touch_promise
    return gain - settings.sibling_penalty * node.tried_switches


def _of_release(node: Node, action: Action, space: ReferenceSpace, settings: SearchSettings) -> float:
    if node.can_walk and not node.needs_object:
        return settings.release_promise
    if sum(contact > OPEN for contact in node.contacts) == 1:
        return settings.undoing_promise if space.springs_back else settings.regrasp_promise
    is_relieved = not node.can_walk and node.action.contact != OPEN and node.action.limb not in space.feet
    return (
        settings.release_promise if is_relieved and action.limb in space.feet else settings.handover_promise
    )
