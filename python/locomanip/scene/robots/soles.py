"""Flat feet: where their shapes meet the floor, and whether a robot file's sole agrees."""

from __future__ import annotations

import itertools

import numpy as np

from locomanip.scene.document import FieldError
from locomanip.scene.robots.init.surface import Surfaces
from locomanip.scene.robots.spec import LimbSpec
from locomanip.scene.urdf.model import Urdf
from locomanip.scene.urdf.pose import Array, apply, perpendicular, unit

LEAST_JOINTS = 6  # of a leg that places a sole, level and at any heading
_FLAT = 0.002  # m above a foot's lowest point, that bear on the floor
_SLACK = 0.004  # m
_MOST_TILT = 0.01  # rad
_ANGLES = np.linspace(0, 2 * np.pi, 64, endpoint=False)
_WAYS = np.array([np.cos(_ANGLES), np.sin(_ANGLES)])
_CORNERS = np.array(list(itertools.product((-1, 1), repeat=2)))


def sole_axes(limb: LimbSpec, poses: dict[str, Array]) -> tuple[Array, Array]:
    """Down and forward in the link's frame. By default, as the standing robot has them."""
    forward, _, up = poses[limb.link][:3, :3]
    down = unit(limb.approach_axis or -up)
    along = perpendicular(down, limb.grasp_axis or forward - (forward @ down) * down)
    if along is None:
        raise FieldError("lies along grasp_axis, which must be at right angles to approach_axis")
    return down, along


def bearing_outline(points: Array) -> Array:
    """How far the lowest points reach in each of `_WAYS`."""
    return np.array((points[points[:, 2] < points[:, 2].min() + _FLAT, :2] @ _WAYS).max(axis=0))


def overhang(outline: Array, corners: Array) -> float:
    return float((corners @ _WAYS - outline).max())


def rectangle(centre: Array, half: Array) -> Array:
    return np.array(centre + _CORNERS * half)


def check_sole(urdf: Urdf, limb: LimbSpec, poses: dict[str, Array], planned: set[str]) -> None:
    if not limb.sole:
        return
    if limb.kind != "foot":
        raise FieldError("only a foot has one")
    chain = [joint for joint in urdf.chain(limb.link) if joint.name in planned]
    if len(chain) < LEAST_JOINTS:
        raise FieldError(f"it takes {LEAST_JOINTS} joints to keep a sole flat, and this leg has {len(chain)}")
    down, along = (poses[limb.link][:3, :3] @ axis for axis in sole_axes(limb, poses))
    if (tilt := float(np.arccos(np.clip(-down[2], -1, 1)))) > _MOST_TILT:
        raise FieldError(f"is tilted by {tilt:.3f} rad in the standing pose, and must be level")
    centre = apply(poses[limb.link], limb.position) + limb.radius * down
    points = Surfaces(urdf).points(urdf.subtree(chain[-1].child), poses) - centre
    if abs(lowest := points[:, 2].min()) > _SLACK:
        where = f"{abs(lowest):.3f} m {'above' if lowest < 0 else 'below'}"
        raise FieldError(f"lies {where} the bottom of the foot's shapes: correct `position`")
    outline = bearing_outline(points @ np.array([along, np.cross(along, down), -down]).T)
    if overhang(outline, rectangle(np.zeros(2), np.array(limb.sole) / 2)) > _SLACK:
        raise FieldError("reaches beyond where the foot's collision shapes meet the floor")
