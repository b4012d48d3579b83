"""A robot on two legs: its soles, and a pose with them flat under its weight."""

from __future__ import annotations

import itertools

import numpy as np

from locomanip.errors import InputError
from locomanip.scene.robots.init.anatomy import Branch
from locomanip.scene.robots.init.chain import Chain, Posture
from locomanip.scene.robots.init.effectors import Effector
from locomanip.scene.robots.init.surface import Surfaces
from locomanip.scene.robots.soles import LEAST_JOINTS, bearing_outline, overhang, rectangle
from locomanip.scene.urdf.pose import Array, apply, inverse

_LEAST_SOLE = 0.03  # m, each way
_RIM = 0.003  # m of a sole's edge, which may be rounded
_CROUCH = 0.06  # share of the leg's length: straight knees could not take a step
_LEAST_SPACING = 1.6  # widths of a sole, between their middles
_REACHED = 1e-4


def find_sole(leg: Branch, surfaces: Surfaces, poses: dict[str, Array]) -> Effector:
    """The largest rectangle in the underside of the leg's last body, which must be level at rest."""
    link = leg.joints[-1].child
    if len(leg.joints) < LEAST_JOINTS:
        raise InputError(
            f"on two legs a robot needs {LEAST_JOINTS} joints in each, to keep its soles flat; "
            f"the leg that ends in '{link}' has {len(leg.joints)}"
        )
    points = surfaces.points(surfaces.urdf.subtree(link), poses)
    centre, half = _largest_rectangle(bearing_outline(points), points)
    if 2 * half.min() < _LEAST_SOLE:
        raise InputError(
            f"on two legs a robot needs flat soles, but with all joints at zero the collision shapes "
            f"of '{link}' have no level underside of {_LEAST_SOLE} m each way"
        )
    to_link = inverse(poses[link])
    position = apply(to_link, [*centre, points[:, 2].min()]).round(4)
    forward, _, up = poses[link][:3, :3].round(6)
    return Effector(link, position, -up, 0.0, forward, sole=(2 * (half - _RIM)).round(3))


def _largest_rectangle(outline: Array, points: Array) -> tuple[Array, Array]:
    low, high = points[:, :2].min(axis=0), points[:, :2].max(axis=0)
    best = np.zeros(2), np.zeros(2)
    for heel, toe, left, right in itertools.product(np.linspace(0, 0.21, 8), repeat=4):
        first, last = low + (high - low) * [heel, right], high - (high - low) * [toe, left]
        centre, half = (first + last) / 2, (last - first) / 2
        if half.prod() > best[1].prod() and overhang(outline, rectangle(centre, half)) < _RIM / 2:
            best = centre, half
    return best


def stand_on_soles(legs: list[Chain], soles: list[Effector], centre_x: float | None) -> list[Posture]:
    """Side by side with bent knees, and their middles at `centre_x`, that of the mass."""
    rests = [leg.posture(leg.rest) for leg in legs]
    middle = np.mean([rest.point for rest in rests], axis=0)
    length = rests[0].origins[0, 2] - middle[2]
    postures = []
    for leg, sole, rest in zip(legs, soles, rests, strict=True):
        assert sole.sole is not None
        aside = rest.point[1] - middle[1]
        y = middle[1] + np.copysign(max(abs(aside), _LEAST_SPACING * sole.sole[1] / 2), aside)
        target = np.array([middle[0] if centre_x is None else centre_x, y, middle[2] + _CROUCH * length])
        reached = [p for p, error in leg.solutions(target, rest.rotation, attempts=12) if error < _REACHED]
        if not reached:
            raise InputError(f"found no standing pose with '{sole.link}' flat under the robot's weight")
        postures.append(
            min(reached, key=lambda p: (p.origins[:, 0].max() < target[0], abs(p.positions).sum()))
        )
    return postures
