"""What the exports need to know of a URDF's joints."""

from __future__ import annotations

from typing import NamedTuple
from xml.etree import ElementTree

from locomanip.errors import InputError


class UrdfJoint(NamedTuple):
    kind: str
    parent: str
    child: str


def urdf_joints(urdf: str) -> dict[str, UrdfJoint]:
    def link(joint: ElementTree.Element, role: str) -> str:
        return next((tag.get("link", "") for tag in joint.iterfind(role)), "")

    try:
        joints = ElementTree.fromstring(urdf).iterfind("joint")
    except ElementTree.ParseError as error:
        raise InputError(f"the plan holds a URDF that is not valid XML: {error}") from None
    return {
        j.get("name", ""): UrdfJoint(j.get("type", ""), link(j, "parent"), link(j, "child")) for j in joints
    }
