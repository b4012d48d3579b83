"""An object that resists more or less than its description says."""

from __future__ import annotations

import copy
import math
from dataclasses import dataclass, fields
from numbers import Real
from xml.etree import ElementTree

from locomanip.errors import InputError
from locomanip.scene.records import SceneRecord

_LARGEST_FACTOR = 1e3


@dataclass(frozen=True)
class Felt:
    """Factors on an object's description."""

    mass: float = 1.0  # on its inertia
    spring: float = 1.0  # on its stiffness and recoil
    drag: float = 1.0  # on its damping, friction and ground friction

    def __post_init__(self) -> None:
        for name in (field.name for field in fields(self)):
            value: object = getattr(self, name)
            factor = float(value) if isinstance(value, Real) else math.nan
            if not 0 <= factor <= _LARGEST_FACTOR or (factor == 0 and name != "spring"):
                lowest = "from 0" if name == "spring" else "above 0"
                raise InputError(f"felt.{name}: must be {lowest}, up to {_LARGEST_FACTOR:g}, not {value!r}")
            object.__setattr__(self, name, factor)


def apply_felt(described: SceneRecord, felt: Felt) -> SceneRecord:
    if not isinstance(felt, Felt):
        raise InputError(f"felt: expected a Felt, not {type(felt).__name__}")
    scene = copy.deepcopy(described)
    if felt == Felt():
        return scene
    scene["name"] = "custom"
    for joint in scene["object"]["joints"]:
        law = joint["resistance"]
        law["stiffness"] *= felt.spring
        law["recoil"] *= felt.spring
        law["damping"] *= felt.drag
        law["friction"] *= felt.drag
    for point in scene["object"]["ground_friction"]:
        point["force"] *= felt.drag
    if felt.mass != 1:
        scene["object"]["urdf"] = _scale_inertia(scene["object"]["urdf"], felt.mass)
    return scene


def _scale_inertia(urdf: str, factor: float) -> str:
    root = ElementTree.fromstring(urdf)
    for element in (*root.iterfind("link/inertial/mass"), *root.iterfind("link/inertial/inertia")):
        element.attrib = {name: repr(factor * float(value)) for name, value in element.attrib.items()}
    return '<?xml version="1.0"?>\n' + ElementTree.tostring(root, encoding="unicode") + "\n"
