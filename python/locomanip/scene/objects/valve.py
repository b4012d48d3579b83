"""A handwheel on a wall, facing the robot."""

from __future__ import annotations

import math
from pathlib import Path
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from locomanip.scene.document import FieldError
from locomanip.scene.fields import AS_NUMBER, Length, NonNegative, Positive, about
from locomanip.scene.objects.base import Assembly, ContactSpec, JointSpec, ObjectSpec, Resistance, contact
from locomanip.scene.objects.parts import BAR_RADIUS, RED, STEEL, WALL, bar, block, body, mechanism
from locomanip.scene.urdf.model import Joint, Shape
from locomanip.scene.urdf.pose import ORIGIN, Array, X, Z, pose

_FROM_WALL = 0.25
_HUB_RADIUS = 0.035
_HUB_HALF_DEPTH = 0.02
_SPOKE_RADIUS = 0.01
_PEG_LENGTH = 0.09
_PEG_HALF_WIDTH = 0.025


class ValveResistance(Resistance):
    """tanh(v) unless changed."""

    friction: NonNegative = 1.0
    friction_sharpness: NonNegative = 1.0


class Valve(JointSpec, ObjectSpec):
    """A wheel centred on y = 0. Its joint is `wheel`: negative is anticlockwise, seen from the start."""

    kind: Literal["valve"]
    grasps: Annotated[int, Field(ge=0, le=12), AS_NUMBER] = about(
        0, "Evenly spaced on the rim. With none, the contact is a point on a spoke, to push anticlockwise."
    )
    radius: Annotated[float, Field(ge=0.1, le=2), AS_NUMBER] = about(0.3, "m.")
    height: Length = about(0.95, "Of the hub, m.")
    distance: Length = about(1.0, "x of the wheel, m.")
    mass: Positive = about(2.0, "kg.")
    resistance: ValveResistance = Field(default_factory=ValveResistance)
    max_speed: Positive | None = about(1.3, "Of the search's references, rad/s.")
    position_weight: NonNegative = about(200.0, "Cost of missing the reference.")

    def build(self, folder: Path) -> Assembly:
        if self.height < 1.05 * self.radius + BAR_RADIUS:
            raise FieldError(f"a wheel of radius {self.radius:g} m would cut the floor", "height")
        # The rim is a polygon. Spokes end at corners, and each grasp is in the middle of an edge between two.
        spokes = {0: 3, 1: 3, 2: 4}.get(self.grasps, self.grasps)
        edges_per_spoke = 5 if spokes == 3 else 3
        edges = spokes * edges_per_spoke
        reach = self.radius / math.cos(math.pi / edges)
        corners = [reach * _radial(2 * math.pi * corner / edges) for corner in range(edges)]
        shapes = [bar(corners[index - 1], corner, RED) for index, corner in enumerate(corners)]
        shapes += [bar(ORIGIN, corner, RED, _SPOKE_RADIUS) for corner in corners[::edges_per_spoke]]
        shapes.append(bar((-_HUB_HALF_DEPTH, 0, 0), (_HUB_HALF_DEPTH, 0, 0), RED, _HUB_RADIUS))
        contacts = self._grasps(spokes)
        if not contacts:
            peg, contacts["spoke"] = self._peg()
            shapes.append(peg)
        joint = Joint("wheel", "continuous", "world", "handwheel", pose((self.distance, 0, self.height)), X)
        urdf = mechanism("valve", (joint, body("handwheel", shapes, self.mass)))
        return Assembly(urdf, {"wheel": self}, contacts, self._wall(), counterbalanced=True)  # peg and all

    def _grasps(self, spokes: int) -> dict[str, ContactSpec]:
        lowest = (spokes // 2 + 0.5) * 2 * math.pi / spokes
        contacts = {}
        for index in range(self.grasps):
            radial = _radial(lowest + 2 * math.pi * index / self.grasps)
            grasp = contact(
                "handwheel", self.radius * radial, (-1, 0, 0), np.cross(X, radial), prehensile=True
            )
            contacts[f"rim {index + 1}"] = grasp
        return contacts

    def _peg(self) -> tuple[Shape, ContactSpec]:
        """A flat peg on the top spoke, so that fingers reach its side without entering the wheel."""
        middle = self.radius / 2
        heights = (middle - _PEG_HALF_WIDTH, middle + _PEG_HALF_WIDTH)
        peg = block((-_PEG_LENGTH, 0), (-_SPOKE_RADIUS, _SPOKE_RADIUS), heights, RED)
        return peg, contact(
            "handwheel", (_PEG_HALF_WIDTH - _PEG_LENGTH, -_SPOKE_RADIUS, middle), (0, -1, 0), Z
        )

    def _wall(self) -> list[Shape]:
        face, half = self.distance + _FROM_WALL, self.radius + 1.0
        shaft = bar(
            (self.distance + _HUB_HALF_DEPTH + 0.004, 0, self.height), (face, 0, self.height), STEEL, 0.02
        )
        return [
            block((face, face + 0.1), (-half, half), (0, max(2.2, self.height + self.radius)), WALL),
            shaft,
        ]


def _radial(angle: float) -> Array:
    """From the top, about the wheel's axis."""
    return np.array([0.0, -math.sin(angle), math.cos(angle)])
