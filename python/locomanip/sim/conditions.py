"""How the simulated world differs from the plan's."""

from __future__ import annotations

import math
from dataclasses import dataclass

from locomanip.errors import InputError

PUSH_DURATION = 0.2  # s
_SCALES = (0.1, 10.0)
_STRONGEST_PUSH = 1e4  # N


@dataclass(frozen=True, kw_only=True)
class Conditions:
    """The controller is told none of this, except that it is aligned to a moved scene."""

    seed: int = 0
    """Of the sensor noise."""
    robot_mass: float = 1.0
    """This and the next two are factors."""
    object_mass: float = 1.0
    object_resistance: float = 1.0
    push: float = 0.0
    """N on the base, toward its left, for 0.2 s."""
    push_time: float | None = None
    """s; halfway through the plan unless given."""
    placement: tuple[float, float, float] = (0.0, 0.0, 0.0)
    """x, y and yaw of the scene's origin. The robot still starts where the plan does."""
    slip_force: float = 200.0
    """N, above which a grasp slips."""

    def __post_init__(self) -> None:
        ranges = {name: _SCALES for name in ("robot_mass", "object_mass", "object_resistance")}
        ranges |= {
            "seed": (0, 2**64),
            "push": (-_STRONGEST_PUSH, _STRONGEST_PUSH),
            "slip_force": (0, math.inf),
        }
        if self.push_time is not None:
            ranges["push_time"] = (0, math.inf)
        for name, (low, high) in ranges.items():
            if not low <= getattr(self, name) <= high:
                raise InputError(
                    f"{name.replace('_', ' ')}: {getattr(self, name)} is not from {low:g} to {high:g}"
                )
        if len(self.placement) != 3 or not all(map(math.isfinite, self.placement)):
            raise InputError(f"placement: {self.placement} is not three finite numbers: x, y and yaw")
