"""Several objects as one, whose parts are named after the object that they belong to."""

from __future__ import annotations

import copy
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from locomanip.scene.document import FieldError, within
from locomanip.scene.objects.base import Assembly
from locomanip.scene.records import ObjectRecord
from locomanip.scene.rounds.balance import balance, lifting_joints
from locomanip.scene.rounds.spec import PlaceSpec
from locomanip.scene.rounds.stages import PART_NAMES, full_name
from locomanip.scene.urdf.model import Link, Shape, Urdf
from locomanip.scene.urdf.pose import Array, pose
from locomanip.scene.urdf.writer import write_urdf

_SIGHTING_NAME_BYTES = 48


@dataclass(frozen=True)
class Member:
    """One object, with its own names and in its own frame."""

    assembly: Assembly
    record: ObjectRecord
    place: PlaceSpec

    @property
    def origin(self) -> Array:
        return pose((self.place.x, self.place.y, 0.0), (0.0, 0.0, self.place.yaw))

    def surroundings(self) -> list[Shape]:
        """In the world's frame."""
        return [replace(shape, origin=self.origin @ shape.origin) for shape in self.assembly.surroundings]


def merge_objects(members: Mapping[str, Member]) -> ObjectRecord:
    feels_gravity = any(
        lifting_joints(member.assembly.urdf) and not member.assembly.counterbalanced
        for member in members.values()
    )
    urdf = Urdf("objects", Link("world"))
    parts: dict[str, Any] = {group: [] for group in PART_NAMES}
    for name, member in members.items():
        own = copy.deepcopy(member.assembly.urdf)
        with within(name):
            _check_sightable(name, member.record)
            if feels_gravity and member.assembly.counterbalanced:
                balance(own)
        urdf.attach(own, urdf.root, member.origin, full_name(name, ""))
        record: Mapping[str, Any] = member.record
        for group, keys in PART_NAMES.items():
            for part in record.get(group, []):
                parts[group].append(part | {key: full_name(name, part[key]) for key in keys})
    merged: ObjectRecord = {
        "urdf": write_urdf(urdf),
        "joints": parts["joints"],
        "counterbalanced": not feels_gravity,
        "ground_friction": parts["ground_friction"],
        "contacts": parts["contacts"],
    }
    if parts["latches"]:
        merged["latches"] = parts["latches"]
    return merged


def _check_sightable(name: str, record: ObjectRecord) -> None:
    for contact in record["contacts"]:
        sighted = full_name(name, contact["name"])
        if (size := len(sighted.encode())) > _SIGHTING_NAME_BYTES:
            raise FieldError(
                f"the name of its contact '{sighted}' takes {size} bytes, "
                f"and a sighting holds {_SIGHTING_NAME_BYTES}; shorten it"
            )
