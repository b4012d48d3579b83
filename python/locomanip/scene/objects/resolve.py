"""The choice among the kinds of object, and an object as plain data."""

from __future__ import annotations

from typing import Annotated, Any, cast

from pydantic import BeforeValidator, Discriminator, Tag

from locomanip.errors import suggest
from locomanip.scene.document import FieldError
from locomanip.scene.fields import refuse_degrees
from locomanip.scene.objects.base import Assembly, ContactSpec, JointSpec
from locomanip.scene.objects.box import Box
from locomanip.scene.objects.custom import CustomObject, default_speed
from locomanip.scene.objects.dishwasher import Dishwasher
from locomanip.scene.objects.door import Door
from locomanip.scene.objects.latches import resolve_latches
from locomanip.scene.objects.valve import Valve
from locomanip.scene.positions import checked_position
from locomanip.scene.records import (
    ContactRecord,
    GroundFrictionRecord,
    ObjectJointRecord,
    ObjectRecord,
    ResistanceRecord,
)
from locomanip.scene.urdf.model import Joint
from locomanip.scene.urdf.pose import perpendicular
from locomanip.scene.urdf.writer import write_urdf

_KINDS = ("door", "dishwasher", "valve", "box", "urdf")


def check_kind(value: Any) -> Any:
    if not isinstance(value, dict):
        raise FieldError(f"must be a mapping with a `kind` or a `urdf`, not {value!r:.60}")
    if value.get("kind") is None and ("kind" in value or "urdf" not in value):
        raise FieldError(f"needs a `kind` ({', '.join(_KINDS[:-1])}) or a `urdf`; it has {', '.join(value)}")
    if (kind := str(value.get("kind", "urdf")).strip().lower()) not in _KINDS:
        raise FieldError(f"unknown kind '{value['kind']}': {suggest(kind, _KINDS)}", "kind")
    return value | {"kind": kind}


def kind_tag(value: Any) -> str:
    return f"<{value.get('kind', 'urdf') if isinstance(value, dict) else value.kind}>"


AnyObject = Annotated[
    Annotated[Door, Tag("<door>")]
    | Annotated[Dishwasher, Tag("<dishwasher>")]
    | Annotated[Valve, Tag("<valve>")]
    | Annotated[Box, Tag("<box>")]
    | Annotated[CustomObject, Tag("<urdf>")],
    Discriminator(kind_tag),
    BeforeValidator(check_kind),
]


def resolve_object(spec: AnyObject, assembly: Assembly) -> ObjectRecord:
    joints = []
    for name, settings in assembly.joints.items():
        field = ("joints", name) if isinstance(spec, CustomObject) else ()
        joints.append(_joint(assembly.urdf.joints[name], settings, field))
    record: ObjectRecord = {
        "urdf": write_urdf(assembly.urdf),
        "joints": joints,
        "counterbalanced": assembly.counterbalanced,
        "ground_friction": [
            cast(GroundFrictionRecord, point.model_dump(mode="json")) for point in assembly.ground_friction
        ],
        "contacts": [_contact(name, contact) for name, contact in assembly.contacts.items()],
    }
    if assembly.latches:
        record["latches"] = resolve_latches(assembly)
    return record


def _joint(joint: Joint, settings: JointSpec, field: tuple[str, ...]) -> ObjectJointRecord:
    if joint.kind != "prismatic":  # not checked against the limits: a preloaded spring rests beyond its stop
        refuse_degrees(settings.resistance.rest, *field, "resistance", "rest")
    return {
        "name": joint.name,
        "start": checked_position(joint, settings.start, *field, "start"),
        "max_speed": settings.max_speed or default_speed(joint),
        "position_weight": settings.position_weight,
        "velocity_weight": settings.velocity_weight,
        "resistance": cast(ResistanceRecord, settings.resistance.model_dump()),
    }


def _contact(name: str, contact: ContactSpec) -> ContactRecord:
    axis = perpendicular(contact.normal, contact.axis)
    assert axis is not None, "checked by ContactSpec"
    return {
        "name": name,
        "link": contact.link,
        "prehensile": contact.prehensile,
        "position": list(contact.position),
        "normal": list(contact.normal),
        "axis": axis.tolist(),
        "half_size": [extent / 2 for extent in contact.size],
    }
