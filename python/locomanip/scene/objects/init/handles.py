"""Finds what a gripper can hold: a solid that fits its jaws, with room for the fingers and the hand."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from locomanip.scene.objects.init.geometry import (
    TABLE_TOP_SIZE,
    Contact,
    Geometry,
    Solid,
    corners_of,
    middle_of,
)
from locomanip.scene.urdf.model import Joint
from locomanip.scene.urdf.pose import Array, Z, perpendicular, unit

_WIDEST = 0.036  # m, between the jaws of the default robot
_JAWS = (-0.03, -0.02, 0.02, 0.03)  # m: where its fingers are, to either side
_FINGERS = 0.02  # m: how far they reach past the grasp
_PINCH = 0.01  # m of them, which hold the least
_FROM_FIXED = 0.017  # m: the planner keeps fingers this far from parts other than the one that they hold
_HAND_RADIUS, _HAND_LENGTH = 0.035, 0.3  # m
_FINGER_STEP, _HAND_STEP = 0.004, 0.012  # m, between the points at which they are tested
_BAR = 0.1  # m: a longer one is no better to hold
_EASY_HEIGHT = 0.8  # m
_LOW = 0.35  # m: an arm reaches down to a lower handle
_HIGH = 1.1  # m: no arm reaches down to a higher one
_MOST_ON_A_RIM = 5
_RIM_TRAVEL = 1.6  # rad: a wheel that turns further needs several grasps
_ASSUMED_STANDOFF = 0.04  # m


@dataclass(frozen=True)
class Grasp(Contact):
    length: float = 0.0  # of the solid, along the axis
    depth: float = 0.0  # and along the normal


def find_grasps(geometry: Geometry, joint: Joint) -> list[Grasp]:
    sides = geometry.sides(joint)
    slanted = [unit(side + Z) for side in sides if abs(side[2]) < 0.1]
    moving = geometry.moved_by(joint)
    fixed = [solid for solid in geometry.solids if solid not in moving]
    return [grasp for solid in moving for grasp in _grasps_of(solid, geometry, fixed, sides + slanted)]


def choose_handles(
    grasps: list[Grasp], geometry: Geometry, joint: Joint, front: Array, travel: float
) -> list[Grasp]:
    """The best one: a bar, far from the hinge, taken from the front or from above. A wheel gets several."""

    def leverage(grasp: Grasp) -> float:
        return float(np.linalg.norm(geometry.velocity(joint, grasp.position)))

    def merit(grasp: Grasp) -> float:
        is_low = grasp.position[2] - geometry.floor < _LOW and geometry.height > TABLE_TOP_SIZE
        facing = max(grasp.normal @ (unit(front + Z) if is_low else front), 0.8 * grasp.normal[2])
        is_edge = grasp.depth > _BAR
        return round(
            float(2 * facing + leverage(grasp) / most + min(grasp.length / _BAR, 1) / 2 - is_edge), 3
        )

    most = max([1e-3, *map(leverage, grasps)])
    usable = [g for g in grasps if g.normal @ front > -0.1 and g.normal[2] > -0.5 and leverage(g) > 0.02]
    usable = [g for g in usable if g.normal[2] < 0.5 or g.position[2] - geometry.floor < _HIGH]
    usable.sort(key=merit, reverse=True)
    chosen = usable[:1]
    if chosen and joint.kind != "prismatic" and abs(chosen[0].normal @ geometry.axis(joint)) > 0.9:
        rim = [
            g for g in usable if g.normal @ chosen[0].normal > 0.9 and leverage(g) > 0.8 * leverage(chosen[0])
        ]
        for _ in range(_MOST_ON_A_RIM - 1 if abs(travel) > _RIM_TRAVEL else 2):
            gaps = [min(float(np.linalg.norm(g.position - c.position)) for c in chosen) for g in rim]
            if max(gaps) > 0.7 * leverage(chosen[0]):
                chosen.append(rim[int(np.argmax(gaps))])
    return chosen


def assume_handle(geometry: Geometry, joint: Joint, front: Array) -> Grasp:
    """Where a part that is drawn without one would have it: on its front, away from any hinge."""
    moving = geometry.moved_by(joint)
    position = middle_of(moving)
    axis = perpendicular(front, geometry.axis(joint)) if joint.kind != "prismatic" else None
    if axis is None:
        axis = np.cross(Z, front)
    elif np.linalg.norm(lever := np.cross(geometry.velocity(joint, position), axis)) > 0.02:
        across = unit(np.cross(front, axis))
        position = position + 0.7 * (lever @ across) * across
    beside = np.array([np.cross(Z, front), Z]).T
    offsets = [(solid.hull.corners - position) @ beside for solid in moving]
    behind = [
        solid
        for solid, offset in zip(moving, offsets, strict=True)
        if max(*offset.min(axis=0), *-offset.max(axis=0)) < 2 * _HAND_RADIUS
    ]
    position = (
        position
        + ((corners_of(behind or moving) @ front).max() + _ASSUMED_STANDOFF - position @ front) * front
    )
    return Grasp(moving[0].link, position, front, axis)


def _grasps_of(
    solid: Solid, geometry: Geometry, fixed: list[Solid], approaches: list[Array]
) -> Iterator[Grasp]:
    """From each of `approaches`, as far as it is at right angles to an edge of the solid."""
    if solid.edges.min() > _WIDEST:
        return
    for axis, length in zip(solid.axes, solid.edges, strict=True):
        centre = solid.centre
        if abs(axis[2]) > 0.7:
            slack = max(length / 2 - _BAR / 2, 0.0)
            centre = centre + axis * np.clip(
                (geometry.floor + _EASY_HEIGHT - centre[2]) / axis[2], -slack, slack
            )
        for approach in approaches:
            if abs(approach @ axis) > 0.5:
                continue
            normal = unit(approach - axis * (approach @ axis))
            width, depth = np.ptp(solid.hull.corners @ np.array([np.cross(normal, axis), normal]).T, axis=0)
            if width > _WIDEST or length < max(0.8 * width, 0.01):
                continue
            # On the bar's axis if the fingers then end short of what is behind it, or else further out.
            for offset in np.linspace(max(depth / 2 - _FINGERS, 0.0), depth / 2 + _FINGERS - _PINCH, 6):
                position, held = centre + offset * normal, centre + min(offset, depth / 2) * normal
                if solid.gap(held) < 0.005 and _has_room(geometry, fixed, position, normal, axis):
                    yield Grasp(solid.link, position, normal, axis, None, length, depth)
                    break


def _has_room(geometry: Geometry, fixed: list[Solid], position: Array, normal: Array, axis: Array) -> bool:
    fingers = itertools.product((-0.008, 0.008), _JAWS, np.arange(-_FINGERS, 0.06, _FINGER_STEP))
    sides = (-_HAND_RADIUS, 0.0, _HAND_RADIUS)
    hand = itertools.product(sides, sides, np.arange(0.06, _HAND_LENGTH, _HAND_STEP))
    frame = np.array([axis, np.cross(normal, axis), normal])
    points = [position + np.array(list(part)) @ frame for part in (fingers, hand)]
    # Half a step clear of each point, so that no thin sheet passes between two.
    return all(
        geometry.gap(part, step).min() > 0.45 * step
        for part, step in zip(points, (_FINGER_STEP, _HAND_STEP), strict=True)
    ) and all(solid.gap(points[0]).min() > _FROM_FIXED for solid in fixed)
