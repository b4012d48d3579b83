"""A door in a wall across the robot's way."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BeforeValidator, Field, model_validator
from typing_extensions import Self

from locomanip.scene.document import FieldError
from locomanip.scene.fields import AS_NUMBER, NonNegative, Positive, about
from locomanip.scene.objects.base import (
    Assembly,
    ContactSpec,
    JointSpec,
    LatchSpec,
    ObjectSpec,
    Resistance,
    contact,
)
from locomanip.scene.objects.door_latch import LEVER, Key, knob, lever, push_bar
from locomanip.scene.objects.parts import (
    EDGE_MARGIN,
    HANDLE_MARGIN,
    HANDLE_STANDOFF,
    WALL,
    WOOD,
    Span,
    bar,
    block,
    body,
    mechanism,
)
from locomanip.scene.urdf.model import Joint, Shape
from locomanip.scene.urdf.pose import Array, X, Y, Z, pose

_WALL_THICKNESS = 0.1
_WALL_HEIGHT = 2.4
_OPENING_HEIGHT = 2.05
_ROOM = 3.0  # from the origin to the low walls that close the near side
_LOW_WALL_HEIGHT = 1.0
_THICKNESS = 0.04
_GAP = 0.004
_SWING = 1.9
_GRASP_FROM_EDGE = 0.12
_PULL_BAR = 0.24
_PUSHABLE_HEIGHTS = (0.15, 1.5)


def _check_latch(value: Any) -> Any:
    if isinstance(value, str):  # as every word of a file is
        word = value.strip().lower()
        value = {"true": True, "false": False}.get(word, word)
    if not isinstance(value, bool) and value not in ("lever", "knob", "bar"):
        raise FieldError(f"must be false, true, lever, knob or bar, not {value!r:.60}")
    return value


class DoorResistance(Resistance):
    """A door closer: 15 tanh(15 q) + 10 v unless changed."""

    recoil: NonNegative = 15.0
    damping: NonNegative = 10.0


class Door(JointSpec, ObjectSpec):
    """A door whose opening is centred on y = 0. Its joint is `door`: 0 when closed, negative when pulled."""

    kind: Literal["door"]
    opens: Literal["push", "pull", "slide", "unknown"] = about(
        "push", "With unknown, `run` finds out whether to push or pull."
    )
    hinge: Literal["left", "right"] = about("left", "Seen from the start; a sliding door runs to that side.")
    width: Annotated[float, Field(ge=0.2, le=2.5), AS_NUMBER] = about(1.0, "Of the opening, m.")
    handle_height: Annotated[float, Field(ge=0.15, le=10), AS_NUMBER] = about(1.0, "m.")
    mass: Positive = about(40.0, "kg.")
    distance: Annotated[float, Field(gt=0, le=100), AS_NUMBER] = about(1.2, "x of the wall's near face, m.")
    resistance: DoorResistance = Field(default_factory=DoorResistance)
    latch: Annotated[bool | Literal["lever", "knob", "bar"], BeforeValidator(_check_latch)] = about(
        False, "What frees a hinged door; true is a lever."
    )

    @model_validator(mode="after")
    def _check_latch_fits(self) -> Self:
        if self.latch and self.opens == "slide":
            raise FieldError("only a hinged door has one", "latch")
        if self.latch == "bar" and self.opens != "push":
            raise FieldError("a push bar needs a door that is pushed", "latch")
        return self

    def build(self, folder: Path) -> Assembly:
        if self.opens == "unknown":
            raise FieldError("can be unknown only for a door that is the scenario's one object", "opens")
        # The leaf's frame is on the floor at its hinged or trailing edge; closed, it has the world's axes.
        side = 1.0 if self.hinge == "left" else -1.0
        sliding = self.opens == "slide"
        length = self.width if sliding else self.width - 2 * _GAP
        near = 0.0 if self.opens == "pull" else -_THICKNESS
        edge = -side * length
        grasp = np.array([near - HANDLE_STANDOFF, edge + side * _GRASP_FROM_EDGE, self.handle_height])
        leaf = block((near, near + _THICKNESS), (0, edge), (0.01, self._height - _GAP), WOOD)
        handle = _pull_bar(grasp) if sliding else _lever(grasp, side)

        margin = min(EDGE_MARGIN, length / 8)
        beside_handle = max(length - _GRASP_FROM_EDGE - HANDLE_MARGIN - (0 if sliding else LEVER / 2), margin)
        contacts = {
            "handle": contact("leaf", grasp, np.negative(X), Z if sliding else Y, prehensile=True),
            "near face": _face(near, -1, (-side * margin, -side * beside_handle)),
            "far face": _face(near + _THICKNESS, 1, (-side * margin, edge + side * margin)),
        }
        if sliding:
            low, high = _PUSHABLE_HEIGHTS
            centre = (near + _THICKNESS / 2, edge, (low + high) / 2)
            contacts["edge"] = contact("leaf", centre, (0, -side, 0), Z, size=(high - low, _THICKNESS / 4))
        shapes = [leaf] if self.latch else [leaf, *handle]
        urdf = mechanism("door", (self._joint(side, length), body("leaf", shapes, self.mass)))
        assembly = Assembly(urdf, {"door": self}, contacts, self._walls(side))
        if self.latch == "bar":
            _fit(assembly, push_bar(near, edge, self.handle_height))
        elif self.latch:
            _fit(assembly, (knob if self.latch == "knob" else lever)(grasp, side, _THICKNESS))
        return assembly

    @property
    def _height(self) -> float:
        return max(_OPENING_HEIGHT, self.handle_height + 0.2)

    def _joint(self, side: float, length: float) -> Joint:
        # A hinge lies in the face of the wall that the leaf swings out of, so the leaf never cuts the wall.
        kind, x, axis, lower, upper = {
            "push": ("revolute", _WALL_THICKNESS, Z, 0.0, _SWING),
            "pull": ("revolute", 0.0, Z, -_SWING, 0.0),
            "slide": ("prismatic", -2 * _GAP, Y, 0.0, self.width),
        }[self.opens]
        origin = pose((self.distance + x, side * length / 2, 0))
        return Joint("door", kind, "world", "leaf", origin, np.multiply(axis, side), lower, upper)

    def _walls(self, side: float) -> list[Shape]:
        x, half = (self.distance, self.distance + _WALL_THICKNESS), self.width / 2
        top = self._height + _WALL_HEIGHT - _OPENING_HEIGHT
        outer = self._half_room + _WALL_THICKNESS
        walls = [
            block(x, (half, outer), (0, top), WALL),
            block(x, (-outer, -half), (0, top), WALL),
            block(x, (-half, half), (self._height, top), WALL),
            *self._room(),
        ]
        if self.opens == "slide":  # the post that it closes against
            post = (-side * (half + _GAP), -side * (half + 0.06))
            walls.append(block((x[0] - _THICKNESS - 2 * _GAP, x[0]), post, (0, self._height), WALL))
        return walls

    @property
    def _half_room(self) -> float:
        return max(_ROOM, 3 * (self.width / 2) + _GAP)

    def _room(self) -> list[Shape]:
        """Low walls that leave no way round."""
        x, room = (-_ROOM, self.distance), self._half_room
        outer, low = room + _WALL_THICKNESS, (0.0, _LOW_WALL_HEIGHT)
        return [
            block(x, (room, outer), low, WALL),
            block(x, (-outer, -room), low, WALL),
            block((-_ROOM - _WALL_THICKNESS, -_ROOM), (-outer, outer), low, WALL),
        ]


def _fit(door: Assembly, key: Key) -> None:
    """In place of the fixed handle. Contacts that both doors have keep their numbers."""
    door.urdf.add(key.joint, key.link)
    door.joints[key.joint.name] = key.settings
    door.contacts |= key.contacts
    if "handle" not in key.contacts:
        del door.contacts["handle"]
    door.latches.append(LatchSpec(joint="door", key=key.joint.name, release=key.release))


def _face(x: float, outward: float, y: Span) -> ContactSpec:
    low, high = _PUSHABLE_HEIGHTS
    return contact(
        "leaf", (x, sum(y) / 2, (low + high) / 2), (outward, 0, 0), Y, size=(np.ptp(y), high - low)
    )


def _lever(grasp: Array, side: float) -> list[Shape]:
    reach = np.multiply(Y, side * LEVER / 2)
    return [bar(grasp - reach, grasp + reach), _stem(grasp - reach)]


def _pull_bar(grasp: Array) -> list[Shape]:
    reach = np.multiply(Z, _PULL_BAR / 2)
    return [bar(grasp - reach, grasp + reach), _stem(grasp - reach), _stem(grasp + reach)]


def _stem(end: Array) -> Shape:
    return bar(end, end + np.multiply(X, HANDLE_STANDOFF))
