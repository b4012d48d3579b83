"""Finds the contact point of a foot or a hand in its collision geometry."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from locomanip.errors import InputError
from locomanip.scene.robots.init.anatomy import Branch
from locomanip.scene.robots.init.surface import Patch, Surfaces
from locomanip.scene.robots.resolve import complete_positions
from locomanip.scene.urdf.model import Link
from locomanip.scene.urdf.pose import Array, apply, inverse, perpendicular, unit

_SOLE = 0.03  # m: the end of a leg that counts as its foot
_LARGEST_FOOT = 0.06  # m, from a foot's frame to its end
_FINGERTIPS = 0.03  # m: the end of a hand in which its jaws are sought
_PALM_RADIUS = 0.06  # m: an end this near the last axis is on it
_TOOL_DEPTH = 0.02  # m, from the fingertips back to the tool point
_JAW_OPENING = 0.035  # m: takes a handle of 25 mm; wider jaws hook what they push
_LEAST_GAP = 0.01
_SAME_POINT = 0.002


@dataclass
class Effector:
    """Vectors are in the link's frame."""

    link: str
    position: Array
    approach_axis: Array
    radius: float | None = None  # None for a foot that is no ball: it depends on how the foot stands
    grasp_axis: Array | None = None
    has_jaws: bool = False
    sole: Array | None = None  # its length and width
    fingers: dict[str, float] = field(default_factory=dict)


def find_foot(leg: Branch, surfaces: Surfaces, poses: dict[str, Array]) -> Effector:
    knee = leg.joints[-1]
    links, origin = surfaces.urdf.body(knee.child), poses[knee.child][:3, 3]
    points = surfaces.points(links, poses)
    distances = np.linalg.norm(points - origin, axis=1)
    if distances.max() < _LARGEST_FOOT:  # an ankle: the leg's direction comes from the joint above
        origin = poses[leg.joints[-2].child][:3, 3]
        distances = np.linalg.norm(points - origin, axis=1)
    patches = surfaces.patches(links, poses)
    if not patches and len(links) == 1:
        raise InputError(
            f"the leg that ends in '{knee.child}' has no foot: add a <collision> sphere at its end"
        )

    def distance(point: Array) -> float:
        return float(np.linalg.norm(point - origin))

    balls = [
        (p, apply(poses[p.link.name], p.shape.origin[:3, 3])) for p in patches if p.shape.kind == "sphere"
    ]
    ball, centre = max(balls, key=lambda b: distance(b[1]) + b[0].shape.size[0], default=(None, origin))
    if ball and distance(centre) + ball.shape.size[0] > distances.max() - _SOLE / 2:
        return _on(ball.link, poses, centre, centre - origin, ball.shape.size[0])
    end = _middle(points[distances > distances.max() - _SOLE])
    frame = max(links, key=lambda link: (round(distance(poses[link.name][:3, 3]), 6), len(link.collisions)))
    if np.linalg.norm(poses[frame.name][:3, 3] - end) < _LARGEST_FOOT / 2:
        end = poses[frame.name][:3, 3]
    return _on(_carrier(links, patches, poses, end), poses, end, end - origin, None)


def find_hand(arm: Branch, surfaces: Surfaces, rest: dict[str, float]) -> Effector:
    urdf, wrist = surfaces.urdf, arm.joints[-1]
    hand, poses = urdf.subtree(wrist.child), urdf.poses(rest)
    origin = poses[wrist.child][:3, 3]
    approach = _approach(arm, surfaces.points(hand, poses), poses)
    best = None
    for fingers in _openings(hand, surfaces, rest, origin, approach):
        opened = urdf.poses(complete_positions(urdf, fingers))
        patches = surfaces.patches(hand, opened)
        gap = max(
            (_widest_gap(patches, approach, depth) for depth in (_FINGERTIPS, _TOOL_DEPTH)),
            key=lambda g: g[0],
        )
        if best is None or gap[0] > best[0][0] + 1e-6:
            best = gap, fingers, opened
        if gap[0] >= _JAW_OPENING:
            break
    assert best is not None
    (width, closing, middle), fingers, poses = best

    points = surfaces.points(hand, poses)
    depths = points @ approach
    point = _middle(
        points[depths > depths.max() - _FINGERTIPS],
        np.array([approach, closing, np.cross(approach, closing)]),
    )
    point += (depths.max() - _TOOL_DEPTH - point @ approach) * approach
    if has_jaws := width > _LEAST_GAP:
        point += (middle - point @ closing) * closing
    palm = urdf.body(wrist.child)
    link = _carrier(palm, surfaces.patches(palm, poses), poses, point)
    tool = _on(link, poses, point, approach, _TOOL_DEPTH)
    grasp = poses[link.name][:3, :3].T @ np.cross(approach, closing)
    tool.grasp_axis = (grasp * np.sign(grasp[np.argmax(np.abs(grasp).round(3))])).round(4)
    tool.has_jaws, tool.fingers = has_jaws, fingers
    return tool


def _approach(arm: Branch, points: Array, poses: dict[str, Array]) -> Array:
    """Along the last joint's axis if the hand rolls about it; otherwise toward the hand's end."""
    wrist = arm.joints[-1]
    origin, axis = poses[wrist.child][:3, 3], poses[wrist.child][:3, :3] @ wrist.axis
    distances = np.linalg.norm(points - origin, axis=1)
    end = _middle(points[distances > distances.max() - _FINGERTIPS]) - origin
    if np.linalg.norm(np.cross(end, axis)) > max(abs(float(end @ axis)), _PALM_RADIUS):
        return unit(np.cross(axis, np.cross(end, axis)))
    outward = _middle(points) - poses[arm.joints[-2].child][:3, 3]
    return unit(axis if outward @ axis >= 0 else -axis)


def _openings(
    hand: list[Link], surfaces: Surfaces, rest: dict[str, float], origin: Array, approach: Array
) -> list[dict[str, float]]:
    """Positions of the fingers, from closed to wide open."""
    urdf, names = surfaces.urdf, {link.name for link in hand}
    ranges = {}
    for joint in urdf.movable_joints():
        if joint.parent not in names or joint.mimic or joint.lower is None or joint.upper is None:
            continue
        finger = urdf.subtree(joint.child)
        spreads = {}
        for position in (joint.lower, joint.upper):
            centre = _middle(surfaces.points(finger, urdf.poses(rest | {joint.name: position})))
            spreads[position] = round(float(np.linalg.norm(np.cross(centre - origin, approach))), 6)
        ranges[joint.name] = min(spreads, key=spreads.__getitem__), max(spreads, key=spreads.__getitem__)
    return [
        {name: round(float(closed + share * (wide - closed)), 4) for name, (closed, wide) in ranges.items()}
        for share in np.linspace(0, 1, 41 if ranges else 1)
    ]


def _widest_gap(patches: list[Patch], approach: Array, depth: float) -> tuple[float, Array, float]:
    """Between the shapes at a hand's end: its width, its direction, and its middle along that direction."""
    first = perpendicular(approach)
    assert first is not None
    widest = 0.0, first, 0.0
    end = max((float((patch.points @ approach).max()) for patch in patches), default=0.0)
    tips = [tip for p in patches if len(tip := p.points[p.points @ approach > end - depth])]
    # The axes come first, and another direction must be clearly better.
    for angle in np.radians([0, 90, *range(5, 180, 5)]):
        direction = np.cos(angle) * first + np.sin(angle) * np.cross(approach, first)
        spans = sorted((along.min(), along.max()) for along in (tip @ direction for tip in tips))
        covered = np.maximum.accumulate([high for _, high in spans])
        for behind, (ahead, _) in zip(covered, spans[1:], strict=False):
            if ahead - behind > widest[0] + _SAME_POINT:
                widest = float(ahead - behind), direction, float(ahead + behind) / 2
    return widest


def _middle(points: Array, axes: Array | None = None) -> Array:
    """Of their bounding box, whose edges lie along the rows of `axes`."""
    axes = np.eye(3) if axes is None else axes
    local = points @ axes.T
    middle: Array = (local.min(axis=0) + local.max(axis=0)) / 2 @ axes
    return middle


def _carrier(links: list[Link], patches: list[Patch], poses: dict[str, Array], point: Array) -> Link:
    """The link whose origin is the point, or else the one whose shape is nearest."""
    at_point = [link for link in links if np.linalg.norm(poses[link.name][:3, 3] - point) < _SAME_POINT]
    if at_point or not patches:
        return max(at_point or links[:1], key=lambda link: len(link.collisions))

    def nearness(patch: Patch) -> tuple[float, ...]:
        return round(np.linalg.norm(patch.points - point, axis=1).min(), 4), *_middle(patch.points).round(4)

    return min(patches, key=nearness).link


def _on(
    link: Link, poses: dict[str, Array], point: Array, direction: Array, radius: float | None
) -> Effector:
    to_link = inverse(poses[link.name])
    position = apply(to_link, point).round(5)
    if np.linalg.norm(position) < _SAME_POINT:
        position = np.zeros(3)
    return Effector(link.name, position, unit(to_link[:3, :3] @ direction).round(4), radius)
