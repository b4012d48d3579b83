"""What frees a hinged door: a lever or a knob on both faces, or a push bar."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from locomanip.scene.objects.base import ContactSpec, JointSpec, Resistance, contact
from locomanip.scene.objects.parts import HANDLE_STANDOFF, STEEL, bar, block, body
from locomanip.scene.urdf.model import Inertial, Joint, Link, Shape
from locomanip.scene.urdf.pose import Array, X, Y, pose

LEVER = 0.14  # m
_RELEASE_SHARE = 0.7  # of the travel
_LEVER_TRAVEL, _KNOB_TRAVEL = 0.75, 1.0  # rad
_KNOB_RADIUS, _KNOB_DEPTH = 0.027, 0.03
_SPINDLE_MASS, _SPINDLE_INERTIA = 0.5, 0.004
_BAR_TRAVEL, _BAR_MASS = 0.03, 1.0
_BAR_SPAN = (0.3, 0.85)  # shares of the leaf's length, from the hinge
_BAR_HEIGHT, _BAR_DEPTH = 0.1, 0.035


class Key(NamedTuple):
    """A part that rides on the leaf."""

    joint: Joint
    link: Link
    settings: JointSpec
    contacts: dict[str, ContactSpec]

    @property
    def release(self) -> float:
        return round(_RELEASE_SHARE * self.joint.bounds[1], 6)


def lever(grasp: Array, side: float, thickness: float) -> Key:
    """`grasp` is the near one, in the leaf's frame; the hinge is toward `side` along y. Positive is down."""
    along = np.multiply(Y, side * LEVER)
    through = _through(thickness)
    shapes = [bar((0, 0, 0), along), bar(through, through + along)]
    return _spindle("lever", grasp - along / 2, side, _LEVER_TRAVEL, shapes, along / 2, through)


def knob(grasp: Array, side: float, thickness: float) -> Key:
    half, through = np.multiply(X, _KNOB_DEPTH / 2), _through(thickness)
    shapes = [bar(end - half, end + half, STEEL, _KNOB_RADIUS) for end in (np.zeros(3), through)]
    return _spindle("knob", grasp, side, _KNOB_TRAVEL, shapes, np.zeros(3), through)


def push_bar(near: float, edge: float, height: float) -> Key:
    """On the face at x = `near` of a leaf that runs from y = 0 to `edge`."""
    low, high = sorted(edge * share for share in _BAR_SPAN)
    shape = block((0, _BAR_DEPTH), (low, high), (-_BAR_HEIGHT / 2, _BAR_HEIGHT / 2), STEEL)
    origin = pose((near - _BAR_TRAVEL - _BAR_DEPTH, 0, height))
    face = contact(
        "bar", (0, (low + high) / 2, 0), np.negative(X), Y, size=(0.9 * (high - low), _BAR_HEIGHT / 2)
    )
    return Key(
        Joint("bar", "prismatic", "leaf", "bar", origin, X, 0.0, _BAR_TRAVEL),
        body("bar", [shape], _BAR_MASS),
        JointSpec(resistance=Resistance(rest=-0.02, stiffness=300, damping=20)),
        {"bar": face},
    )


def _through(thickness: float) -> Array:
    """From a handle on the near face to its twin."""
    return np.multiply(X, thickness + 2 * HANDLE_STANDOFF)


def _spindle(
    name: str, pivot: Array, side: float, travel: float, handles: list[Shape], grasp: Array, through: Array
) -> Key:
    shapes = [*handles, bar((0, 0, 0), through)]
    balanced = Inertial(_SPINDLE_MASS, pose(through / 2), _SPINDLE_INERTIA * np.eye(3))
    return Key(
        Joint(name, "revolute", "leaf", name, pose(pivot), np.multiply(X, -side), 0.0, travel),
        Link(name, balanced, shapes, shapes),
        JointSpec(resistance=Resistance(rest=-0.75, stiffness=1.0, damping=0.1), max_speed=1.2),
        {
            "handle": contact(name, grasp, np.negative(X), Y, prehensile=True),
            "far handle": contact(name, grasp + through, X, Y, prehensile=True),
        },
    )
