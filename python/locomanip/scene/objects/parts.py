"""Boxes and bars, and rigid bodies made of them."""

from __future__ import annotations

import math

import numpy as np

from locomanip.scene.urdf.model import Colour, Inertial, Joint, Link, Shape, Urdf
from locomanip.scene.urdf.pose import Array, Vector, pose

Span = tuple[float, float]

WALL: Colour = (0.82, 0.81, 0.78, 1.0)
WOOD: Colour = (0.66, 0.47, 0.29, 1.0)
STEEL: Colour = (0.66, 0.68, 0.71, 1.0)
DARK: Colour = (0.2, 0.21, 0.23, 1.0)
RED: Colour = (0.75, 0.16, 0.13, 1.0)

BAR_RADIUS = 0.0125
HANDLE_STANDOFF = 0.075  # from a face to the axis of its handle
EDGE_MARGIN = 0.05  # surfaces stop this far short of real edges
HANDLE_MARGIN = 0.06  # and this far short of handles


def block(x: Span, y: Span, z: Span, colour: Colour) -> Shape:
    spans = np.array([x, y, z])
    return Shape("box", tuple(np.ptp(spans, axis=1)), pose(spans.mean(axis=1)), colour=colour)


def bar(start: Vector, end: Vector, colour: Colour = DARK, radius: float = BAR_RADIUS) -> Shape:
    x, y, z = np.subtract(end, start)
    rpy = (0.0, math.atan2(math.hypot(x, y), z), math.atan2(y, x))
    return Shape("cylinder", (radius, math.hypot(x, y, z)), pose(np.add(start, end) / 2, rpy), colour=colour)


def body(name: str, shapes: list[Shape], mass: float) -> Link:
    """A link of uniform density."""
    volumes = np.array([_volume(shape) for shape in shapes])
    masses = mass * volumes / volumes.sum()
    centre = masses @ np.array([shape.origin[:3, 3] for shape in shapes]) / mass
    inertia = np.zeros((3, 3))
    for shape, share in zip(shapes, masses, strict=True):
        rotation, arm = shape.origin[:3, :3], shape.origin[:3, 3] - centre
        own = rotation @ np.diag(_inertia_per_mass(shape)) @ rotation.T
        inertia += share * (own + arm @ arm * np.eye(3) - np.outer(arm, arm))
    return Link(name, Inertial(mass, pose(centre), inertia), shapes, shapes)


def mechanism(name: str, *stages: tuple[Joint, Link]) -> Urdf:
    urdf = Urdf(name, Link("world"))
    for joint, link in stages:
        urdf.add(joint, link)
    return urdf


def _volume(shape: Shape) -> float:
    return math.prod(shape.size) if shape.kind == "box" else math.pi * shape.size[0] ** 2 * shape.size[1]


def _inertia_per_mass(shape: Shape) -> Array:
    squares: Array = np.square(shape.size)
    if shape.kind == "box":
        return (float(squares.sum()) - squares) / 12
    across = squares[0] / 4 + squares[1] / 12
    return np.array([across, across, squares[0] / 2])
