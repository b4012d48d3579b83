"""A grasp as a constraint that has to be earned, and that can be lost."""

from __future__ import annotations

from collections.abc import Mapping

import mujoco
import numpy as np

from locomanip import _core
from locomanip.sim.model import quaternion

REACH = 0.03  # m, from the tip to the place to grasp
_SLIP_TIME = 0.02  # s: a shorter blow does not pull the bar out


class Gripper:
    """Closes on a prehensile contact within reach, and holds it as it lies. After a slip it must reopen."""

    def __init__(
        self,
        model: mujoco.MjModel,
        data: mujoco.MjData,
        limb: int,
        bodies: Mapping[int, int],
        slip_force: float,
    ) -> None:
        """`bodies` gives the object's body for each prehensile contact."""
        self._model, self._data = model, data
        self.limb, self.slip_force = limb, slip_force
        self._tip = data.site(f"tip {limb}")
        self._places = [
            (data.site(f"contact {index}"), f"grasp {limb} {body}") for index, body in bodies.items()
        ]
        self._weld: int | None = None
        self._slipped = False
        self._overloaded = 0.0

    @property
    def holds(self) -> bool:
        return self._weld is not None

    def update(self, close: bool) -> None:
        """Once every control period."""
        if not close:
            self._release(slipped=False)
        elif self.holds:
            self._overloaded = (
                self._overloaded + _core.CONTROL_PERIOD if self._load() > self.slip_force else 0.0
            )
            if self._overloaded > _SLIP_TIME:
                self._release(slipped=True)
        elif not self._slipped:
            for place, name in self._places:
                if np.linalg.norm(place.xpos - self._tip.xpos) <= REACH:
                    return self._engage(name)

    def _engage(self, name: str) -> None:
        site = self._model.site(name)
        body = self._data.body(site.bodyid[0])
        to_body = body.xmat.reshape(3, 3).T
        site.pos = to_body @ (self._tip.xpos - body.xpos)
        site.quat = quaternion(to_body @ self._tip.xmat.reshape(3, 3))
        self._weld = self._model.equality(name).id
        self._data.eq_active[self._weld] = True
        self._overloaded = 0.0

    def _release(self, slipped: bool) -> None:
        if self._weld is not None:
            self._data.eq_active[self._weld] = False
        self._weld, self._slipped = None, slipped

    def _load(self) -> float:
        equalities = slice(self._data.ne)  # they come first; a weld's first three rows are its force
        rows = self._data.efc_force[equalities][self._data.efc_id[equalities] == self._weld]
        return float(np.linalg.norm(rows[:3]))
