"""A dishwasher whose counterbalanced door folds down toward the robot."""

from __future__ import annotations

import math
from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field

from locomanip.scene.fields import AS_NUMBER, Length, NonNegative, Positive, about
from locomanip.scene.objects.base import Assembly, ContactSpec, JointSpec, ObjectSpec, Resistance, contact
from locomanip.scene.objects.parts import (
    EDGE_MARGIN,
    HANDLE_MARGIN,
    HANDLE_STANDOFF,
    STEEL,
    WALL,
    bar,
    block,
    body,
    mechanism,
)
from locomanip.scene.urdf.model import Joint, Shape
from locomanip.scene.urdf.pose import Y, pose

_THICKNESS = 0.04
_DEPTH = 0.58
_PANEL = 0.02
_GAP = 0.004
_HANDLE_FROM_TOP = 0.06

_Side = Annotated[float, Field(ge=0.3, le=2), AS_NUMBER]


class DishwasherResistance(Resistance):
    """A stiff hinge: 20 tanh(20 v) unless changed."""

    friction: NonNegative = 20.0


class Dishwasher(JointSpec, ObjectSpec):
    """A cabinet centred on y = 0. Its joint is `door`: 0 when closed, -pi/2 when flat."""

    kind: Literal["dishwasher"]
    width: _Side = about(0.6, "Of the door, m.")
    height: _Side = about(0.6, "Of the door, m.")
    hinge_height: Annotated[float, Field(ge=0.13, le=3), AS_NUMBER] = about(0.24, "m.")
    distance: Length = about(1.15, "x of the hinge, m.")
    mass: Positive = about(25.0, "Of the door, kg.")
    resistance: DishwasherResistance = Field(default_factory=DishwasherResistance)

    def build(self, folder: Path) -> Assembly:
        half, reach = self.width / 2, self.width / 4
        x, z = -_THICKNESS - HANDLE_STANDOFF, self.height - _HANDLE_FROM_TOP
        shapes = [
            block((-_THICKNESS, 0), (-half, half), (0, self.height), STEEL),
            bar((x, -reach, z), (x, reach, z)),
            *(bar((x, y, z), (-_THICKNESS, y, z)) for y in (-reach, reach)),
        ]
        hinge = pose((self.distance, 0, self.hinge_height))
        joint = Joint("door", "revolute", "world", "leaf", hinge, Y, -math.pi / 2, 0.0)
        contacts = {
            "handle": contact("leaf", (x, 0, z), (-1, 0, 0), Y, prehensile=True),
            "front face": self._face(-_THICKNESS, -1, z - HANDLE_MARGIN),
            "back face": self._face(0, 1, self.height - EDGE_MARGIN),
        }
        urdf = mechanism("dishwasher", (joint, body("leaf", shapes, self.mass)))
        return Assembly(urdf, {"door": self}, contacts, self._cabinet(), counterbalanced=True)

    def _face(self, x: float, outward: float, top: float) -> ContactSpec:
        size = (self.width - 2 * EDGE_MARGIN, top - EDGE_MARGIN)
        return contact("leaf", (x, 0, (top + EDGE_MARGIN) / 2), (outward, 0, 0), Y, size=size)

    def _cabinet(self) -> list[Shape]:
        front, back, half = self.distance + _GAP, self.distance + _DEPTH, self.width / 2
        inside = (self.hinge_height, self.hinge_height + self.height)
        return [
            block((front, back), (-half, half), (0, inside[0]), WALL),
            block((front, back), (-half, half), (inside[1], inside[1] + _PANEL), WALL),
            block((front, back), (half - _PANEL, half), inside, WALL),
            block((front, back), (-half, _PANEL - half), inside, WALL),
            block((back - _PANEL, back), (_PANEL - half, half - _PANEL), inside, WALL),
        ]
