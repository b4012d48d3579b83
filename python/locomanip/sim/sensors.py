"""What the robot senses of itself: raw readings, or the state that an estimator would make of them."""

from __future__ import annotations

from typing import NamedTuple

import mujoco
import numpy as np
from numpy.typing import NDArray

from locomanip import _core
from locomanip.sim.drives import Drives
from locomanip.sim.model import BASE_JOINTS, XYZW, Array, yaw_quaternion

# Standard deviations, in SI units: the base's position, orientation, and linear and angular velocity;
# the joints' positions and velocities; the object's positions.
_STATE_NOISE = (1e-3, 2e-3, 0.01, 0.01, 2e-4, 0.02, 0.01)
# Likewise: the IMU's orientation, rate of turn and specific force; the joints' positions and velocities,
# and their torques in shares of the effort limit.
_READING_NOISE = (1e-3, 5e-3, 0.08, 1e-4, 0.02, 3e-3)
_READING_BIAS = (3e-3, 2e-3, 0.04, 2e-3, 0.0, 0.0)
_HEADING_DRIFT = 1e-3  # rad/s


class Snapshot(NamedTuple):
    """The truth at the end of a control period."""

    time: float
    positions: Array  # this and the next are MuJoCo's, of all joints
    velocities: Array
    holding: int


class Readings(NamedTuple):
    """The content of an `LMRS` datagram. The first three arrays are of the IMU."""

    time: float
    orientation: Array  # x y z w; its heading is arbitrary, and drifts
    angular_velocity: Array  # this and the next are in its own axes
    specific_force: Array
    joint_positions: Array
    joint_velocities: Array
    joint_torques: Array
    holding: int  # bit i: limb i's gripper holds something


class Sensors:
    def __init__(
        self,
        model: mujoco.MjModel,
        drives: Drives,
        object_positions: NDArray[np.int64],
        biased: bool,
        random: np.random.Generator,
    ) -> None:
        """`object_positions` are indices into MuJoCo's positions."""
        self._drives, self._object, self._random = drives, object_positions, random
        base, imu = model.joint(model.body(f"robot {BASE_JOINTS - 1}").jntadr[0]), model.site("imu")
        self._pose = slice(base.qposadr[0], base.qposadr[0] + 7)
        self._twist = slice(base.dofadr[0], base.dofadr[0] + 6)
        self._imu_position, self._imu_turn = imu.pos.copy(), imu.quat.copy()
        self._imu_axes = np.empty((3, 3))
        mujoco.mju_quat2Mat(self._imu_axes.reshape(9), self._imu_turn)
        self._gravity = model.opt.gravity.copy()

        joints = len(drives.strength)
        self._state_noise = np.repeat(_STATE_NOISE, (3, 3, 3, 3, joints, joints, len(object_positions)))
        sizes = (3, 3, 3, joints, joints, joints)
        self._noise = np.repeat(_READING_NOISE, sizes)
        self._noise[-joints:] *= drives.strength
        self._bias = biased * random.normal(0, np.repeat(_READING_BIAS, sizes))
        self._heading, self._drift = random.uniform(-np.pi, np.pi), biased * random.normal(0, _HEADING_DRIFT)

    def read(self, before: Snapshot, now: Snapshot) -> Readings:
        """The specific force is the mean over the period between the two, as an IMU's filter gives it."""
        joints = len(self._drives.strength)
        errors = self._bias + self._noise * self._random.standard_normal(len(self._noise))
        true, orientation, force = np.empty(4), np.empty(4), np.empty(3)
        mujoco.mju_mulQuat(true, now.positions[self._pose][3:], self._imu_turn)
        mujoco.mju_mulQuat(orientation, yaw_quaternion(self._heading + self._drift * now.time), true)
        mujoco.mju_quatIntegrate(orientation, errors[:3], 1.0)
        acceleration = (self._imu_velocity(now) - self._imu_velocity(before)) / _core.CONTROL_PERIOD
        true[0] *= -1  # the inverse turn
        mujoco.mju_rotVecQuat(force, acceleration - self._gravity, true)
        return Readings(
            now.time,
            orientation[XYZW],
            now.velocities[self._twist][3:] @ self._imu_axes + errors[3:6],
            force + errors[6:9],
            now.positions[self._drives.positions] + errors[9 : 9 + joints],
            now.velocities[self._drives.speeds] + errors[9 + joints : -joints],
            self._drives.torques + errors[-joints:],
            now.holding,
        )

    def _imu_velocity(self, truth: Snapshot) -> Array:
        twist, swing, turned = truth.velocities[self._twist], np.empty(3), np.empty(3)
        mujoco.mju_cross(swing, twist[3:], self._imu_position)
        mujoco.mju_rotVecQuat(turned, swing, truth.positions[self._pose][3:])
        return twist[:3] + turned

    def estimate(self, truth: Snapshot) -> _core.RobotState:
        noise = self._random.standard_normal(len(self._state_noise)) * self._state_noise
        pose, twist = truth.positions[self._pose], truth.velocities[self._twist]
        joints = len(self._drives.strength)
        orientation, spin = pose[3:].copy(), np.empty(3)
        mujoco.mju_rotVecQuat(spin, twist[3:], orientation)
        mujoco.mju_quatIntegrate(orientation, noise[3:6], 1.0)
        return _core.RobotState(
            truth.time,
            pose[:3] + noise[:3],
            orientation[XYZW],
            twist[:3] + noise[6:9],
            spin + noise[9:12],
            truth.positions[self._drives.positions] + noise[12 : 12 + joints],
            truth.velocities[self._drives.speeds] + noise[12 + joints : 12 + 2 * joints],
            truth.positions[self._object] + noise[12 + 2 * joints :],
            truth.holding,
        )
