"""A standing pose: feet under the hips with bent knees, and each arm raised and pointing ahead."""

from __future__ import annotations

import math

import numpy as np

from locomanip.errors import InputError
from locomanip.scene.robots.init.chain import Chain, Posture
from locomanip.scene.robots.init.effectors import Effector
from locomanip.scene.urdf.pose import Array, Y, rotation_about, unit

_LEG_EXTENSIONS = (0.8, 0.7, 0.9, 0.6, 0.5)  # shares of the stretched leg, tried in this order
_SPRAWL_HINT = 0.01  # a sprawled leg points along its hip link, or away from the trunk if it has none
_REACHED = 1e-3  # m
_KNEE_BEND = (0.45, 2.7)  # rad from straight
_HIP_SWING, _THIGH_SWING = 0.8, 2.0  # rad each way from standing, where the URDF sets no real limit
# The tool ahead of and above the shoulder, in arm lengths, and its tilt below the horizon.
_TOOL_POSES = ((0.45, 0.34, 0.45), (0.42, 0.28, 0.0), (0.36, 0.4, 0.45))
_HANGING_HAND = (0.34, 0.06, -0.68)  # ahead of, outside and above the shoulder, in arm lengths
_WELL_CONDITIONED = 0.15  # smallest singular value of an arm's Jacobian, with lengths in arm lengths


def stand_legs(legs: list[Chain], centre_x: float | None) -> list[Posture]:
    """Feet on one plane, shifted as a whole toward `centre_x`, the centre of mass."""
    rests = [leg.posture(leg.rest) for leg in legs]
    thighs = np.array([rest.origins[1] for rest in rests])
    stretched = min(_stretched_length(rest) for rest in rests)
    middle = thighs[:, 0].mean()
    shift = 0.0 if centre_x is None else np.clip(centre_x - middle, -0.1 * stretched, 0.1 * stretched)
    for extension in _LEG_EXTENSIONS:
        postures = []
        for leg, rest, thigh in zip(legs, rests, thighs, strict=True):
            length = extension * stretched
            target = np.array([thigh[0] + shift, rest.point[1], thighs[:, 2].mean() - length])
            if _is_sprawled(rest):
                outward = unit((thigh - rest.origins[0] + _SPRAWL_HINT * (thigh - thighs.mean(axis=0)))[:2])
                target = np.append(thigh[:2] + 0.6 * length * outward, thighs[:, 2].mean() - 0.65 * length)
            postures.append(_place_foot(leg, target, middle))
        if all(postures):
            return [posture for posture in postures if posture]
    raise InputError(
        "found no standing pose: within their joint limits the legs do not reach below the hips. The root "
        "link must have x forward and z up; if it does, write the robot file by hand (docs/robots.md)"
    )


def _is_sprawled(posture: Posture) -> bool:
    """Like an insect's, the leg swings about an upright hip, so its foot stands out to the side."""
    return bool(abs(posture.jacobian[5, 0]) > 0.9)


def _stretched_length(posture: Posture) -> float:
    """From the second joint on, leaving out offsets along the last joint's axis."""
    spans = np.diff(np.vstack([posture.origins[1:], posture.point]), axis=0)
    axis = posture.jacobian[3:, -1]
    return float(np.linalg.norm(spans - np.outer(spans @ axis, axis), axis=1).sum())


def _place_foot(leg: Chain, target: Array, middle_x: float) -> Posture | None:
    def preference(posture: Posture) -> tuple[bool, bool, float]:
        moved = np.abs(posture.positions - leg.rest)
        hip, knee = posture.origins[1], posture.origins[2]
        points_outward = (knee[0] - hip[0]) * (hip[0] - middle_x) > 0
        if _is_sprawled(posture):  # knee up
            points_outward = knee[2] < (hip[2] + posture.point[2]) / 2
        return bool(moved[0] > _HIP_SWING), bool(points_outward), round(float(moved.sum()), 3)

    reached = [posture for posture, error in leg.solutions(target, None, attempts=8) if error < _REACHED]
    return min(reached, key=preference, default=None)


def leg_limits(leg: Chain, standing: Posture) -> dict[str, tuple[float, float]]:
    """Ranges for the joints that the URDF would let spin, and for a knee that it would let flip."""
    limits = {}
    for index, (joint, position) in enumerate(zip(leg.joints, standing.positions, strict=True)):
        lower, upper = joint.bounds
        if joint.kind == "prismatic":
            continue
        if index == 2:
            bend = _knee_bend(standing)
            straight = position - bend
            if not lower < straight < upper:
                continue
            wanted = sorted(straight + math.copysign(angle, bend) for angle in _KNEE_BEND)
        elif upper - lower > math.tau:
            swing = _THIGH_SWING if index else _HIP_SWING
            wanted = [position - swing, position + swing]
        else:
            continue
        limits[joint.name] = max(lower, round(wanted[0], 2)), min(upper, round(wanted[1], 2))
    return limits


def _knee_bend(posture: Posture) -> float:
    """The angle from the thigh to the shank, about the knee's axis."""
    axis, knee = posture.jacobian[3:, 2], posture.origins[2]
    thigh, shank = np.cross(axis, knee - posture.origins[1]), np.cross(axis, posture.point - knee)
    return math.atan2(np.cross(thigh, shank) @ axis, thigh @ shank)


def raise_arm(arm: Chain, tool: Effector) -> Posture:
    rest = arm.posture(arm.rest)
    length = float(np.linalg.norm(np.diff(np.vstack([rest.origins[1:], rest.point]), axis=0), axis=1).sum())
    shoulder = np.array([*rest.origins[0, :2], rest.origins[1, 2]])
    assert tool.grasp_axis is not None
    approach, grasp = unit(tool.approach_axis), unit(tool.grasp_axis)

    def cost(solution: tuple[Posture, float]) -> float:
        posture, error = solution
        tilt = abs((posture.rotation @ approach)[2])
        scaled = posture.jacobian / np.repeat([length, 1.0], 3)[:, None]
        singular = max(0.0, 1 - np.linalg.svd(scaled, compute_uv=False).min() / _WELL_CONDITIONED)
        off_centre = np.sum(((posture.positions - arm.middle) / arm.half_range) ** 2)
        elbow_up = np.mean(posture.origins[:, 2] - shoulder[2]) / length
        return round(float(30 * error + 5 * singular + off_centre + 2 * tilt - 8 * elbow_up), 3)

    solutions = []
    for ahead, above, tilt in _TOOL_POSES:
        point = shoulder + length * np.array([ahead, 0.0, above])
        for side in (1.0, -1.0):  # a level bar, either way round
            to_tool = np.array([approach, side * grasp, np.cross(approach, side * grasp)])
            solutions += arm.solutions(point, rotation_about(Y, tilt) @ to_tool, attempts=6)
    return min(solutions, key=cost)[0]


def lower_arm(arm: Chain) -> Posture:
    """For an arm that hangs from a shoulder: the elbow down and bent, the hand ahead and a little out."""
    rest = arm.posture(arm.rest)
    length = float(np.linalg.norm(np.diff(np.vstack([rest.origins, rest.point]), axis=0), axis=1).sum())
    shoulder = rest.origins[1]
    point = shoulder + length * np.array(_HANGING_HAND) * [1, np.sign(shoulder[1]), 1]

    def cost(solution: tuple[Posture, float]) -> float:
        posture, error = solution
        elbow_up = np.mean(posture.origins[:, 2] - shoulder[2]) / length
        return round(float(100 * error + np.sum((posture.positions - arm.rest) ** 2) + 8 * elbow_up), 3)

    return min([arm.nearest(point), *arm.solutions(point, None, attempts=6)], key=cost)[0]
