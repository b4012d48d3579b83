"""The flaws that change a model's bodies, made before it is compiled."""

from __future__ import annotations

import math

import mujoco
import numpy as np

from locomanip import _core
from locomanip.scene.records import SceneRecord
from locomanip.sim.flaws import Flaws
from locomanip.sim.latch import PLAY
from locomanip.sim.model import BASE_JOINTS

_THICKEST_BAR, _HANDLE_SIZE = 0.03, 0.2  # m: a bar's radius; from a grasp to the middle of its handle's parts


def alter(spec: mujoco.MjSpec, trees: _core.Model, scene: SceneRecord, flaws: Flaws) -> None:
    spec.body(f"robot {BASE_JOINTS - 1}").ipos += flaws.trunk_shift
    for geom in spec.geoms:
        geom.friction[0] *= flaws.friction
    _shift_grasps(spec, trees, flaws)
    for key, travel in flaws.key_travels.items():
        spec.joint(f"object {key}").range *= travel
    if flaws.mishap == "locked" and not scene["object"].get("latches"):
        start = scene["object"]["joints"][0]["start"]
        spec.joint("object 0").range = (start - PLAY, start + PLAY)


def _shift_grasps(spec: mujoco.MjSpec, trees: _core.Model, flaws: Flaws) -> None:
    """Each bar goes with the grasp nearest to it. A grasp on a mesh or a slab stays where it is."""
    frames = {index: trees.contact_frames[index] for index in flaws.grasp_shifts}
    shifts = {i: frame.placement.rotation[:, :2] @ flaws.grasp_shifts[i] for i, frame in frames.items()}
    moved = set()
    for joint in {frame.joint for frame in frames.values()}:
        places = {i: frame.placement.position for i, frame in frames.items() if frame.joint == joint}
        body = spec.body(f"object {joint}")
        if joint in flaws.key_travels:  # a lever moves whole, with its pivot
            body.pos += trees.object.joints[joint].placement.rotation @ shifts[min(places)]
            continue
        for geom in filter(_is_bar, body.geoms):
            distance, nearest = min((math.dist(geom.pos, place), i) for i, place in places.items())
            if distance < _HANDLE_SIZE:
                geom.pos += shifts[nearest]
                moved.add(nearest)
    for index in moved:
        spec.site(f"contact {index}").pos += shifts[index]


def _is_bar(geom: mujoco.MjsGeom) -> bool:
    radius = np.median(geom.size) if geom.type == mujoco.mjtGeom.mjGEOM_BOX else geom.size[0]
    return bool(geom.type != mujoco.mjtGeom.mjGEOM_MESH and radius <= _THICKEST_BAR)
