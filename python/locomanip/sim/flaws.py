"""The differences from the model that `Conditions` has no field for."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

Vector = tuple[float, float, float]


@dataclass(frozen=True, kw_only=True)
class Flaws:
    """By default there are none, but for the sensors' noise and a delay."""

    trunk_shift: Vector = (0.0, 0.0, 0.0)
    """m, of the trunk's centre of mass."""
    friction: float = 1.0
    """A factor."""
    springs: Mapping[int, float] = field(default_factory=dict)
    """Factors by the object's joint, in addition to `Conditions.object_resistance`."""
    drag: float = 1.0
    """Likewise, on damping and friction."""
    key_travels: Mapping[int, float] = field(default_factory=dict)
    """Factors by the joint that frees a latch, on its range and on its threshold."""
    grasp_shifts: Mapping[int, tuple[float, float]] = field(default_factory=dict)
    """m by contact, along its bar and across it, parallel to the face that carries it."""
    worn: bool = False
    """Drives have friction, a gain error and a speed limit; sensors a bias; sightings get lost or go wild."""
    state_delay: int = 2
    """This and the next are in control periods."""
    command_delay: int = 0
    mishap: str = "none"
