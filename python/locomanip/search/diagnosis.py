"""Why a search found nothing, in words."""

import math
from collections import Counter

from locomanip.scene.records import SceneRecord
from locomanip.search.search import Search

_BARELY = 0.1  # m or rad


def explain_failure(scene: SceneRecord, search: Search, rejections: Counter[str], seconds: float) -> str:
    lines = [
        f"no plan found in {seconds:.1f} s and {search.statistics.extensions} extensions.",
        f"Closest: {_describe_closest(scene, search)}.",
        f"Likely cause: {_likely_cause(scene, search, rejections)}.",
    ]
    if search.statistics.failures:
        lines.append(f"Most extensions were stopped by: {_most_common(search.statistics.failures)}.")
    if rejections:
        lines.append(f"Plans that reached the goal failed the final check on: {_most_common(rejections)}.")
    return "\n".join(lines)


def _most_common(causes: Counter[str]) -> str:
    return ", ".join(f"{cause} ({number})" for cause, number in causes.most_common(3))


def _describe_closest(scene: SceneRecord, search: Search) -> str:
    point, space = search.closest.point, search.space
    names = [joint["name"] for joint in scene["object"]["joints"]]
    parts = [
        f"'{names[i - 3]}' at {point[i]:.2f}, {abs(point[i] - target):.2f} from its goal"
        for i, target in space.object_goal.items()
    ]
    if space.base_goal:
        distance = math.dist(point[:2], space.base_goal)
        parts.append(f"the base at ({point[0]:.2f}, {point[1]:.2f}), {distance:.2f} m from its goal")
    return "; ".join(parts)


def _likely_cause(scene: SceneRecord, search: Search, rejections: Counter[str]) -> str:
    nodes = search.tree.nodes
    distances = [search.space.distance_to_goal(node.point) for node in nodes]
    still_advancing = min(distances) < min(distances[: math.ceil(0.75 * len(nodes))]) - 2 * _BARELY
    if rejections or still_advancing or search.statistics.extensions < 50:
        return "too little time"
    touched = {contact for contacts in search.tree.subtrees for contact in contacts}
    missed = ", ".join(
        f"'{c['name']}'" for i, c in enumerate(scene["object"]["contacts"], 1) if i not in touched
    )
    moved = max(math.dist(node.point[3:], nodes[0].point[3:]) for node in nodes)
    grasps = [i for i, contact in enumerate(scene["object"]["contacts"], 1) if contact["prehensile"]]
    if not any(node.holds_object for node in nodes) or (
        moved < _BARELY and grasps and touched.isdisjoint(grasps)
    ):
        return f"out of reach; no limb ever touched {missed or 'the object'}"
    if moved < _BARELY:
        return f"the object is too heavy or stiff for the robot, or is blocked; it moved {moved:.2f} at most"
    if search.space.base_goal:
        return (
            f"the object moves (by up to {moved:.2f}), but the way is too narrow for the robot, "
            "or the object is too heavy or does not move far enough to clear it"
        )
    return f"the object moves (by up to {moved:.2f}), but then leaves the robot's reach or strength"
