"""Guesses the size of an object that a dataset has scaled to the unit sphere, as PartNet-Mobility does."""

from __future__ import annotations

import copy

import numpy as np

from locomanip.scene.mesh.solids import make_solid
from locomanip.scene.objects.init import mechanics
from locomanip.scene.objects.init.front import find_front
from locomanip.scene.objects.init.geometry import Geometry, middle_of
from locomanip.scene.objects.init.handles import choose_handles, find_grasps
from locomanip.scene.urdf import edits
from locomanip.scene.urdf.model import Urdf

_UNIT_RADII = (0.98, 1.12)  # m; the sphere was fitted to samples, which miss the corners
_CENTRED = 0.35  # m, from the origin to the middle. A drawn object's origin is on the floor
_FACTORS = (1.0, 0.75, 0.55, 0.4)


def shrinkage(urdf: Urdf, joint: str) -> float:
    """The largest factor at which the joint's part has a handle that fits a gripper; 1 if there is none."""
    if not _fills_unit_sphere(Geometry(urdf, {})):
        return 1.0
    rough = _with_part_split(urdf, joint)
    return next((factor for factor in _FACTORS if _has_handle(rough, joint, factor)), 1.0)


def _with_part_split(urdf: Urdf, joint: str) -> Urdf:
    """Other meshes stay whole: to split them takes long, and would have to be done again at another scale."""
    result = copy.deepcopy(urdf)
    others = urdf.links.keys() - {link.name for link in urdf.body(urdf.joints[joint].child)}
    for name in others:
        result.links[name].collisions = []
    make_solid(result, split=True)
    for name in others:
        result.links[name].collisions = urdf.links[name].collisions
    return result


def _fills_unit_sphere(geometry: Geometry) -> bool:
    radius = np.linalg.norm(geometry.corners, axis=1).max()
    is_centred = np.linalg.norm(middle_of(geometry.solids)) < _CENTRED
    return bool(_UNIT_RADII[0] < radius < _UNIT_RADII[1] and is_centred)


def _has_handle(urdf: Urdf, name: str, factor: float) -> bool:
    edits.scale(urdf := copy.deepcopy(urdf), factor)
    joint = urdf.joints[name]
    geometry = Geometry(urdf, {name: mechanics.closed(joint)})
    if not geometry.moved_by(joint) or not (grasps := find_grasps(geometry, joint)):
        return False
    return bool(choose_handles(grasps, geometry, joint, find_front(geometry, joint, list(grasps)), 0.0))
