"""From an extension to the segment problem that it asks for. Section S5."""

import math

from locomanip import _core
from locomanip.search.frontier import Extension
from locomanip.search.node import GROUND, KEEP, OPEN
from locomanip.search.settings import SearchSettings
from locomanip.search.space import ReferenceSpace


def segment_request(
    extension: Extension, can_walk: bool, space: ReferenceSpace, settings: SearchSettings
) -> _core.SegmentRequest:
    """The robot stands to make a contact. It may walk as it lets go: a sprung door does not wait."""
    node, action, sample, _ = extension
    lets_go = action != KEEP and action.contact == OPEN
    hurries = space.base_goal and (lets_go or (node.object_moves and not node.holds_object))
    base = space.step_base(node.point, sample, settings.haste if hurries else 1.0)
    is_far = math.dist(base, node.point[:3]) > settings.walk_threshold
    walk = can_walk and action.contact == OPEN and (is_far or not node.holds_object)
    if node.presses_key and node.holds_object and action == KEEP and not node.failures:
        walk = False
    sample = tuple(node.aim[i] if i - 3 in space.latches.rests else value for i, value in enumerate(sample))
    moves_object = action == KEEP and node.holds_object
    reference = (
        *(base if walk else node.point[:3]),
        *(space.step_object(node.point, sample) if moves_object else node.point[3:]),
    )
    if node.contacts[action.limb] == GROUND:  # a raised foot has more stroke
        bias = (0.0, 0.0, settings.foot_lift)
    else:  # an arm that will walk on with the object needs room ahead
        lead = settings.contact_lead
        bias = (lead * (base[0] - node.point[0]), lead * (base[1] - node.point[1]), 0.0)
    return _core.SegmentRequest(node.state, node.contacts, *action, walk, reference, bias)
