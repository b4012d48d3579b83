"""A grasp as a constraint that has to be earned, and that can be lost."""

from __future__ import annotations

import math
from collections.abc import Mapping

import mujoco
import numpy as np

from locomanip import _core
from locomanip.sim.model import quaternion

CLOSING_TIME = 0.15  # s, of a limb that states none
REACH = 0.03  # m, from the tip to the place to grasp
MISALIGNMENT = 0.5  # rad, between the limb's grasp axis and the bar
SLIP_TORQUE = 15.0  # N m
_SLIP_TIME = 0.02  # s: a shorter blow does not pull the bar out


class Gripper:
    """Catches a bar that lies between its jaws as they meet, and holds it as it lies.

    After a miss or a slip it must reopen.
    """

    def __init__(
        self,
        model: mujoco.MjModel,
        data: mujoco.MjData,
        limb: int,
        bodies: Mapping[int, int],
        slip_force: float,
        closing_time: float,
    ) -> None:
        """`bodies` gives the object's body for each prehensile contact."""
        self._model, self._data, self._closing_time = model, data, closing_time
        self.limb, self.slip_force = limb, slip_force
        self.fumbles = False  # whether it drops its next catch
        self._tip = data.site(f"tip {limb}")
        self._places = [
            (data.site(f"contact {index}"), f"grasp {limb} {body}") for index, body in bodies.items()
        ]
        self._weld: int | None = None
        self._is_shut = False
        self._closing = self._overloaded = 0.0

    @property
    def holds(self) -> bool:
        return self._weld is not None

    def update(self, close: bool) -> None:
        """Once every control period."""
        if not close:
            self.slip()
            self._is_shut, self._closing = False, 0.0
        elif self.holds:
            force, torque = self.load()
            is_overloaded = force > self.slip_force or torque > SLIP_TORQUE
            self._overloaded = self._overloaded + _core.CONTROL_PERIOD if is_overloaded else 0.0
            if self._overloaded > _SLIP_TIME:
                self.slip()
        elif not self._is_shut:
            self._closing += _core.CONTROL_PERIOD
            if self._closing > self._closing_time - _core.CONTROL_PERIOD / 2:
                self._catch()
                self._is_shut = True

    def slip(self) -> None:
        if self._weld is not None:
            self._data.eq_active[self._weld] = False
        self._weld = None

    def load(self) -> tuple[float, float]:
        """The force and the torque that the grasp bears."""
        equalities = slice(self._data.ne)  # they come first
        rows = self._data.efc_force[equalities][self._data.efc_id[equalities] == self._weld].tolist()
        return math.hypot(*rows[:3]), math.hypot(*rows[3:]) / 2  # a weld measures half of an angle

    def _catch(self) -> None:
        for place, name in self._places:
            is_aligned = abs(place.xmat[::3] @ self._tip.xmat[::3]) >= math.cos(MISALIGNMENT)
            if is_aligned and np.linalg.norm(place.xpos - self._tip.xpos) <= REACH:
                if not self.fumbles:
                    self._engage(name)
                self.fumbles = False
                return

    def _engage(self, name: str) -> None:
        site = self._model.site(name)
        body = self._data.body(site.bodyid[0])
        to_body = body.xmat.reshape(3, 3).T
        site.pos = to_body @ (self._tip.xpos - body.xpos)
        site.quat = quaternion(to_body @ self._tip.xmat.reshape(3, 3))
        self._weld = self._model.equality(name).id
        self._data.eq_active[self._weld] = True
        self._overloaded = 0.0
