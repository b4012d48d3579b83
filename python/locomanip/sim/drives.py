"""The robot's motors, which are all that moves it."""

from __future__ import annotations

from collections import deque

import mujoco
import numpy as np

from locomanip import _core
from locomanip.sim.flaws import Flaws
from locomanip.sim.model import BASE_JOINTS, STRONGEST_DRIVE, Array

_GAIN_ERROR = 0.05
_FRICTION = (0.003, 0.012)  # shares of the effort limit
_SLOWEST_SLIDE = 0.02  # rad/s or m/s: below this, friction fades to nothing
_FULL_TORQUE, _NO_TORQUE = 0.9, 1.1  # shares of the speed limit, between which a motor's torque fades
_HOLDING_STIFFNESS, _HOLDING_DAMPING = 5.0, 0.1  # effort limits per rad, and per rad/s


class Drives:
    def __init__(
        self,
        model: mujoco.MjModel,
        data: mujoco.MjData,
        tree: _core.Tree,
        flaws: Flaws,
        random: np.random.Generator,
    ) -> None:
        self._model, self._data, self._worn = model, data, flaws.worn
        joints = tree.joints[BASE_JOINTS:]
        self.positions = model.jnt_qposadr[model.actuator_trnid[:, 0]]
        self.speeds = model.jnt_dofadr[model.actuator_trnid[:, 0]]
        self._max_effort = np.array([min(joint.max_effort, mujoco.mjMAXVAL) for joint in joints])
        self._max_speed = np.array([joint.max_speed for joint in joints])
        self.strength = np.minimum(self._max_effort, STRONGEST_DRIVE)
        self._gain = 1 + flaws.worn * random.uniform(-_GAIN_ERROR, _GAIN_ERROR, len(joints))
        self._friction = self.strength * random.uniform(*_FRICTION, len(joints))
        self._controls = data.ctrl
        self._stiffness, self._damping = model.actuator_biasprm[:, 1], model.actuator_biasprm[:, 2]
        self._velocity, self._drag = data.qvel, model.dof_damping
        self._was_fast = False
        self._delay = flaws.command_delay
        self._queue: deque[tuple[Array, Array, Array]] = deque()

    @property
    def torques(self) -> Array:
        """As the motors' currents tell them: without the gain error, and before friction."""
        return np.asarray(self._data.actuator_force / self._gain)

    def apply(self, command: _core.JointCommand) -> None:
        """Sets the torques of the coming control period, from the command that arrives now."""
        stiffness, damping = self._gain * command.stiffness, self._gain * command.damping
        control = self._gain * command.torque + stiffness * command.position + damping * command.velocity
        self._queue.append((control, -stiffness, -damping))
        due = self._queue.popleft() if len(self._queue) > self._delay else self._queue[0]
        self._controls[:], self._stiffness[:], self._damping[:] = due
        if self._worn:
            velocity = self._velocity[self.speeds]
            speed = np.abs(velocity)
            # As a damping of the same force, which MuJoCo integrates implicitly: stiction is stiff.
            self._drag[self.speeds] = self._friction / np.maximum(speed, _SLOWEST_SLIDE)
            is_fast = bool((speed / self._max_speed).max() > _FULL_TORQUE)
            if is_fast or self._was_fast:
                self._fade(velocity / self._max_speed)
            self._was_fast = is_fast

    def _fade(self, speed: Array) -> None:
        """A motor brakes at any speed, but drives only below its limit."""
        for column, sign in enumerate((-1, 1)):
            share = np.clip((_NO_TORQUE - sign * speed) / (_NO_TORQUE - _FULL_TORQUE), 0, 1)
            self._model.actuator_forcerange[:, column] = sign * share * self._max_effort

    def holding(self, feet: list[int]) -> _core.JointCommand:
        """Keeps the present posture stiffly, with the weight on the sites `feet`."""
        model, data = self._model, self._data
        jacobians = np.zeros((len(feet), 3, model.nv))
        for jacobian, site in zip(jacobians, feet, strict=True):
            mujoco.mj_jacSite(model, data, jacobian, None, site)
        support = jacobians.reshape(-1, model.nv).T
        base = slice(self.speeds[0] - BASE_JOINTS, self.speeds[0])
        forces = np.linalg.lstsq(support[base], data.qfrc_bias[base])[0]
        torque = (data.qfrc_bias - support @ forces)[self.speeds]
        gains = _HOLDING_STIFFNESS * self.strength, _HOLDING_DAMPING * self.strength
        return _core.JointCommand(torque, data.qpos[self.positions], np.zeros_like(torque), *gains, 0)
