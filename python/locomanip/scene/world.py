"""The fixed obstacles of a scenario, as one URDF."""

from __future__ import annotations

from pathlib import Path

from pydantic import model_validator
from typing_extensions import Self

from locomanip.scene.document import FieldError, within
from locomanip.scene.fields import Length, Point, Rotation, Size, Spec, about
from locomanip.scene.objects.custom import PlacedUrdf
from locomanip.scene.objects.parts import WALL
from locomanip.scene.urdf.model import Link, Shape, Urdf
from locomanip.scene.urdf.pose import ORIGIN, pose
from locomanip.scene.urdf.writer import write_urdf


class CylinderSpec(Spec):
    """Upright unless rotated."""

    radius: Length
    length: Length


class ObstacleSpec(Spec):
    """A fixed box or cylinder."""

    box: Size | None = about(None, "Its edges, m.")
    cylinder: CylinderSpec | None = None
    position: Point = about(..., "Of its centre, m.")
    rpy: Rotation = about(ORIGIN, "Roll, pitch and yaw, rad.")
    walkable: bool = about(False, "Feet may stand on its top: level, and at most a third of a leg high.")

    @model_validator(mode="after")
    def _check_shape(self) -> Self:
        if (self.box is None) == (self.cylinder is None):
            raise FieldError("needs either `box` or `cylinder`")
        return self

    def shape(self) -> Shape:
        origin = pose(self.position, self.rpy)
        if self.cylinder:
            return Shape("cylinder", (self.cylinder.radius, self.cylinder.length), origin, colour=WALL)
        return Shape("box", self.box or (), origin, colour=WALL)


def world_urdf(shapes: list[Shape], file: PlacedUrdf | None, folder: Path) -> str:
    with within("world"):
        urdf = file.placed(folder) if file else Urdf("world", Link("world"))
        for joint in urdf.movable_joints():
            raise FieldError(
                f"the joint '{joint.name}' moves: list it under `locked`, or make it part of the object",
                "urdf",
            )
    root = urdf.links[urdf.root]
    root.collisions = root.collisions + shapes
    root.visuals = root.visuals + shapes
    return write_urdf(urdf)
