"""What every kind of object comes down to: a URDF, joint settings, contacts and surroundings."""

from __future__ import annotations

from abc import abstractmethod
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pydantic import Field, model_validator
from typing_extensions import Self

from locomanip.scene.document import FieldError
from locomanip.scene.fields import (
    Coordinate,
    Direction,
    Name,
    NonNegative,
    Point,
    Positive,
    Size2,
    Spec,
    about,
)
from locomanip.scene.urdf.model import Shape, Urdf
from locomanip.scene.urdf.pose import ORIGIN, perpendicular


class Resistance(Spec):
    """stiffness (q - rest) + recoil tanh(recoil_sharpness (q - rest)) + damping v
    + friction tanh(friction_sharpness v), in N m or N."""

    rest: Coordinate = 0.0
    stiffness: NonNegative = 0.0
    recoil: NonNegative = 0.0
    recoil_sharpness: NonNegative = 15.0
    damping: NonNegative = 0.0
    friction: NonNegative = 0.0
    friction_sharpness: NonNegative = 20.0


class JointSpec(Spec):
    """How one joint of the object starts, resists and is steered."""

    start: Coordinate = about(0.0, "rad or m.")
    resistance: Resistance = Field(default_factory=Resistance)
    max_speed: Positive | None = about(None, "Of the search's references; by default 0.6 rad/s or 0.4 m/s.")
    position_weight: NonNegative = about(400.0, "Cost of missing the reference.")
    velocity_weight: NonNegative = about(20.0, "Cost of speed.")


class ContactSpec(Spec):
    """A point or flat surface to push, or a bar to grasp. Vectors are in the link's frame."""

    link: Name
    prehensile: bool = about(False, "True for a bar to grasp.")
    position: Point = about(..., "On the surface, or on the bar's axis, m.")
    normal: Direction = about(..., "Out of the object; limbs approach against it.")
    axis: Direction | None = about(None, "Along the bar, or the surface's first edge.")
    size: Size2 = about((0.0, 0.0), "A surface's extent along `axis` and across it, m; zero for a point.")

    @model_validator(mode="after")
    def _check_frame(self) -> Self:
        if self.prehensile and any(self.size):
            raise FieldError("a grasp is a point, so it has no size", "size")
        if self.axis is None and (self.prehensile or any(self.size)):
            raise FieldError("is required for a bar or a surface", "axis")
        if perpendicular(self.normal, self.axis) is None:
            raise FieldError("must be at right angles to `normal`", "axis")
        return self


class GroundFrictionSpec(Spec):
    """A point that slides on the floor, resisted by force tanh(sharpness v) along x and along y."""

    link: Name
    position: Point = about(ORIGIN, "In the link's frame, m.")
    force: NonNegative = about(..., "N.")
    sharpness: Positive = about(3.4, "s/m.")


class LatchSpec(Spec):
    """Holds one joint at a position unless another is past a threshold, and catches it on its return."""

    joint: Name = about(..., "The joint that is held.")
    position: Coordinate = about(0.0, "Where it is held, rad or m.")
    key: Name = about(..., "The joint that frees it.")
    release: Coordinate = about(..., "The key's position, away from zero, past which the joint is free.")


@dataclass
class Assembly:
    urdf: Urdf
    joints: dict[str, JointSpec]
    contacts: dict[str, ContactSpec]
    surroundings: list[Shape] = field(default_factory=list)
    ground_friction: list[GroundFrictionSpec] = field(default_factory=list)
    counterbalanced: bool = False
    latches: list[LatchSpec] = field(default_factory=list)


class ObjectSpec(Spec):
    @abstractmethod
    def build(self, folder: Path) -> Assembly:
        """`folder` is what the object's paths are relative to."""


def contact(link: str, position: Any, normal: Any, axis: Any, **rest: Any) -> ContactSpec:
    return ContactSpec(link=link, position=tuple(position), normal=tuple(normal), axis=tuple(axis), **rest)
