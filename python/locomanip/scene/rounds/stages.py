"""The scenes of a round's stages: the whole with one goal, and the part of it that the search sees."""

from __future__ import annotations

import copy
from collections.abc import Mapping, Sequence
from typing import Any, Literal, cast
from xml.etree import ElementTree

from locomanip.scene.records import ObjectRecord, SamplingRecord, SceneRecord
from locomanip.scene.urdf.edits import fix_joint
from locomanip.scene.urdf.model import Link, Urdf
from locomanip.scene.urdf.pose import pose
from locomanip.scene.urdf.reader import build_urdf
from locomanip.scene.urdf.writer import write_urdf

SEPARATOR = "."

# An object's lists of parts, and the fields of each part that are names. The first says whose it is.
PART_NAMES = {
    "joints": ("name",),
    "ground_friction": ("link",),
    "contacts": ("name", "link"),
    "latches": ("joint", "key"),
}


def full_name(object_name: str, part: str) -> str:
    return f"{object_name}{SEPARATOR}{part}"


def owner(scene: SceneRecord, part: str) -> str:
    """The name of the object that a joint, link or contact belongs to; empty where there is only one."""
    return part.partition(SEPARATOR)[0] if "stages" in scene else ""


def own_parts(scene: SceneRecord, group: Literal["joints", "contacts"]) -> list[int]:
    """The indices of those of a stage's object; in an ordinary scene, of all."""
    name = scene["stages"][0]["object"] if "stages" in scene else ""
    return [index for index, part in enumerate(scene["object"][group]) if owner(scene, part["name"]) == name]


def stage_scenes(scene: SceneRecord) -> list[SceneRecord]:
    """Each has all the objects, and one goal."""
    return [
        {**scene, "goal": one["goal"], "sampling": one["sampling"], "earlier_goals": [], "stages": [one]}
        for one in scene["stages"]
    ]


def others_at_rest(stage: SceneRecord) -> SceneRecord:
    """Without the springs of the other objects, which are taken to stay wherever they were seen to stop."""
    scene, own = copy.deepcopy(stage), own_parts(stage, "joints")
    for index, joint in enumerate(scene["object"]["joints"]):
        if index not in own:
            joint["resistance"]["stiffness"] = joint["resistance"]["recoil"] = 0.0
    return scene


def narrowed(scene: SceneRecord, positions: Sequence[float]) -> SceneRecord:
    """A stage's scene as an ordinary one. Its other objects are obstacles, with joints at `positions`."""
    (stage,), objects = scene["stages"], scene["object"]
    whole = _parse(objects["urdf"])
    for described, position in zip(objects["joints"], positions, strict=True):
        if owner(scene, described["name"]) != stage["object"]:
            fix_joint(whole.joints[described["name"]], position)
    own, others = Urdf(whole.name, Link(whole.root)), Urdf(whole.name, Link(whole.root))
    for joint in whole.joints.values():
        (own if owner(scene, joint.child) == stage["object"] else others).add(joint, whole.links[joint.child])
    world = _parse(scene["world_urdf"])
    world.attach(others, world.root, pose(), f"{world.unused_name('objects')} ")

    record: dict[str, Any] = {**objects, "urdf": write_urdf(own)}
    for group in PART_NAMES.keys() & record.keys():
        key = PART_NAMES[group][0]
        record[group] = [part for part in record[group] if owner(scene, part[key]) == stage["object"]]
    if not stage["touches"]:
        record["contacts"] = []
    columns = [0, 1, 2, *(3 + joint for joint in own_parts(scene, "joints"))]
    draws = cast(Mapping[str, list[float]], scene["sampling"])
    narrow: SceneRecord = {
        **scene,
        "object": cast(ObjectRecord, record),
        "world_urdf": write_urdf(world),
        "start": stage["start"],
        "sampling": cast(SamplingRecord, {key: [row[i] for i in columns] for key, row in draws.items()}),
    }
    del narrow["stages"]
    return narrow


def _parse(urdf: str) -> Urdf:
    return build_urdf(ElementTree.fromstring(urdf), "unnamed")
