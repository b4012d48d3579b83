"""A box that slides and turns on the floor."""

from __future__ import annotations

from pathlib import Path
from typing import Literal

import numpy as np
from pydantic import Field

from locomanip.scene.fields import Angle, NonNegative, Number, Positive, Size, Spec, about
from locomanip.scene.objects.base import Assembly, GroundFrictionSpec, JointSpec, ObjectSpec, contact
from locomanip.scene.objects.parts import EDGE_MARGIN, WOOD, block, body, mechanism
from locomanip.scene.urdf.model import Joint, Link
from locomanip.scene.urdf.pose import X, Y, Z

_TRAVEL = 100.0  # URDF demands limits of a prismatic joint
_FACES = {"near face": (0, -1), "far face": (0, 1), "left face": (1, 1), "right face": (1, -1)}  # axis, sign


class BoxStart(Spec):
    """Of the box's centre, in the world."""

    x: Number = 1.25
    y: Number = 0.0
    yaw: Angle = 0.0


class Box(ObjectSpec):
    """A box with four faces to push. Its joints are `x`, `y` and `yaw`, in the world."""

    kind: Literal["box"]
    size: Size = about((0.6, 0.6, 0.6), "Along x, y and z, m.")
    mass: Positive = about(2.0, "kg.")
    start: BoxStart = Field(default_factory=BoxStart)
    corner_friction: NonNegative = about(1.7, "At each of its four corners, N per kg of the box.")
    friction_sharpness: Positive = about(3.4, "s/m.")
    max_speed: Positive = about(0.4, "Of the search's references, m/s and rad/s.")

    def build(self, folder: Path) -> Assembly:
        x, y, z = half = np.divide(self.size, 2)
        urdf = mechanism(
            "box",
            (
                Joint("x", "prismatic", "world", "slide_x", axis=X, lower=-_TRAVEL, upper=_TRAVEL),
                Link("slide_x"),
            ),
            (
                Joint("y", "prismatic", "slide_x", "slide_y", axis=Y, lower=-_TRAVEL, upper=_TRAVEL),
                Link("slide_y"),
            ),
            (
                Joint("yaw", "continuous", "slide_y", "box", axis=Z),
                body("box", [block((-x, x), (-y, y), (0, 2 * z), WOOD)], self.mass),
            ),
        )
        weights = {"x": (400, 10), "y": (400, 10), "yaw": (4, 1)}  # Table S2, scaled as the base's are
        joints = {
            name: JointSpec(
                start=start,
                max_speed=self.max_speed,
                position_weight=weights[name][0],
                velocity_weight=weights[name][1],
            )
            for name, start in self.start
        }
        pushable = np.maximum(2 * (half - EDGE_MARGIN), half)
        contacts = {}
        for name, (axis, sign) in _FACES.items():
            normal, along = sign * np.eye(3)[axis], 1 - axis
            size = (pushable[along], pushable[2])
            contacts[name] = contact("box", normal * half + (0, 0, z), normal, np.eye(3)[along], size=size)
        force = self.corner_friction * self.mass
        corners = [
            GroundFrictionSpec(link="box", position=(i, j, 0), force=force, sharpness=self.friction_sharpness)
            for i in (-x, x)
            for j in (-y, y)
        ]
        return Assembly(urdf, joints, contacts, ground_friction=corners)
