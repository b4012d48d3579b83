"""Colours that the viewer, the report and rendered pictures share. The series are Okabe and Ito's."""

from __future__ import annotations

Colour = tuple[float, float, float]  # red, green, blue, 0 to 1

ROBOT: Colour = (0.45, 0.48, 0.53)
OBJECT: Colour = (0.80, 0.62, 0.38)
WORLD: Colour = (0.70, 0.73, 0.78)
GROUND: Colour = (0.35, 0.38, 0.42)
GOAL: Colour = (0.0, 0.62, 0.45)
PLANNED: Colour = (0.0, 0.45, 0.70)
ESTIMATED: Colour = (0.90, 0.62, 0.0)
TROUBLE: Colour = (0.75, 0.10, 0.15)
TREE: Colour = (0.80, 0.47, 0.65)
_SERIES: list[Colour] = [
    (0.84, 0.37, 0.0),
    (0.0, 0.45, 0.70),
    (0.0, 0.62, 0.45),
    (0.80, 0.47, 0.65),
    (0.90, 0.62, 0.0),
    (0.34, 0.71, 0.91),
]


def series(index: int) -> Colour:
    return _SERIES[index % len(_SERIES)]


def of_contact(contact: int) -> Colour:
    """`contact` is as in a plan's `contacts`: -1 for the ground, or an object contact from 1."""
    return GROUND if contact < 0 else series(contact - 1)


def of_event(kind: str) -> Colour:
    if kind in ("plan", "replan"):
        return PLANNED
    if kind in ("fault", "stop", "no plan", "gave up"):
        return TROUBLE
    return GOAL if kind == "done" else GROUND


def as_bytes(colour: Colour) -> tuple[int, int, int]:
    red, green, blue = (round(255 * channel) for channel in colour)
    return red, green, blue


def as_hex(colour: Colour) -> str:
    return "#" + bytes(as_bytes(colour)).hex()
