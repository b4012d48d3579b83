"""A robot in MuJoCo, with the controller's interface: state out, joint commands in."""

from __future__ import annotations

import math
from collections import deque

import mujoco
import numpy as np

from locomanip import _core
from locomanip.errors import InputError
from locomanip.plans.file import Plan
from locomanip.sim.conditions import PUSH_DURATION, Conditions
from locomanip.sim.gripper import Gripper
from locomanip.sim.model import BASE_JOINTS, SUBSTEPS, Array, build_spec, compile_at
from locomanip.sim.resistance import Resistance

_DELAY = 2  # control periods from a measurement to the command that answers it
_FALLEN_TILT, _FALLEN_HEIGHT = 0.8, 0.5  # rad; share of the standing height
# Standard deviations, in SI units: the base's position, orientation, and linear and angular velocity;
# the joints' positions and velocities; the object's positions.
_NOISE = (1e-3, 2e-3, 0.01, 0.01, 2e-4, 0.02, 0.01)
_XYZW = [1, 2, 3, 0]


class SimulatedRobot:
    """The plan's robot and scene. The robot starts where the plan does, and only its drives move it."""

    def __init__(self, plan: Plan, conditions: Conditions | None = None) -> None:
        self.conditions = conditions = conditions or Conditions()
        scene, motion = plan.resolved, plan.motion
        joints = {f"robot {BASE_JOINTS + index}": position for index, position in enumerate(motion.joints[0])}
        parts = {f"object {index}": position for index, position in enumerate(motion.object_positions[0])}
        start = np.concatenate([plan.base_pose[0, :3], np.roll(plan.base_pose[0, 3:], 1)])
        try:
            trees = _core.Model(plan.scene)
            masses = conditions.robot_mass, conditions.object_mass
            spec = build_spec(trees, scene, conditions.placement, *masses)
            self.model, self.data = model, data = compile_at(spec, joints | parts, start)
        except ValueError as error:
            raise InputError(f"cannot simulate the plan's scene: {error}") from None

        self._base = data.body(f"robot {BASE_JOINTS - 1}")
        self._free = data.joint(model.body_jntadr[self._base.id])
        self._joint_positions = np.array([model.joint(name).qposadr[0] for name in joints])
        self._joint_speeds = np.array([model.joint(name).dofadr[0] for name in joints])
        self._object_positions = np.array([model.joint(name).qposadr[0] for name in parts], dtype=int)
        self._tip_bodies = [model.site(f"tip {limb}").bodyid[0] for limb in range(len(trees.tips))]
        self._resistance = Resistance(model, data, scene["object"], conditions.object_resistance)
        contacts = enumerate(scene["object"]["contacts"])
        handles = {
            index: trees.contact_frames[index].joint for index, contact in contacts if contact["prehensile"]
        }
        self.grippers = [
            Gripper(model, data, index, handles, conditions.slip_force)
            for index, limb in enumerate(scene["robot"]["limbs"])
            if limb["prehensile"]
        ]
        self._push_time = motion.time[-1] / 2 if conditions.push_time is None else conditions.push_time
        self._lowest = _FALLEN_HEIGHT * start[2]
        self._random = np.random.default_rng(conditions.seed)
        self._noise = np.repeat(_NOISE, (3, 3, 3, 3, len(joints), len(joints), len(parts)))
        self._periods = 0
        self.fell = False
        self._states = deque((self._measure(-age) for age in range(_DELAY, -1, -1)), maxlen=_DELAY + 1)

    @property
    def time(self) -> float:
        return self._periods * _core.CONTROL_PERIOD

    @property
    def state(self) -> _core.RobotState:
        """What a state estimator would report now: noisy, and 5 ms old."""
        return self._states[0]

    @property
    def base_pose(self) -> Array:
        """The true one: x y z, then the quaternion's x y z w."""
        return np.concatenate([self._free.qpos[:3], self._free.qpos[3:][_XYZW]])

    @property
    def joint_positions(self) -> Array:
        return np.asarray(self.data.qpos[self._joint_positions])

    @property
    def joint_torques(self) -> Array:
        return np.array(self.data.actuator_force)

    @property
    def object_positions(self) -> Array:
        return np.asarray(self.data.qpos[self._object_positions])

    def contact_pose(self, index: int) -> Array:
        """The true 4 x 4 pose of one of the object's contacts, as a detector would give it."""
        site = self.data.site(f"contact {index}")
        return np.block([[site.xmat.reshape(3, 3), site.xpos[:, None]], [np.eye(4)[3:]]])

    def contact_forces(self) -> Array:
        """On the last body of each limb."""
        mujoco.mj_rnePostConstraint(self.model, self.data)
        return np.asarray(self.data.cfrc_ext[self._tip_bodies, 3:])

    def step(self, command: _core.JointCommand) -> None:
        """Applies the command for one control period."""
        model, data = self.model, self.data
        stiffness, damping = command.stiffness, command.damping
        data.ctrl = command.torque + stiffness * command.position + damping * command.velocity
        model.actuator_biasprm[:, 1] = -stiffness
        model.actuator_biasprm[:, 2] = -damping
        for gripper in self.grippers:
            gripper.update(bool(command.grasp >> gripper.limb & 1))
        self._resistance.apply()
        if self.conditions.push:
            pushed = 0 <= self.time - self._push_time < PUSH_DURATION
            self._base.xfrc_applied[:3] = pushed * self.conditions.push * self._base.xmat[1::3]
        mujoco.mj_step(model, data, SUBSTEPS)
        self._periods += 1
        diverged = not math.isclose(data.time, self.time, abs_tol=1e-4)  # MuJoCo then starts over
        self.fell |= bool(
            diverged or self._base.xmat[8] < math.cos(_FALLEN_TILT) or self._base.xpos[2] < self._lowest
        )
        self._states.append(self._measure(self._periods))

    def _measure(self, period: int) -> _core.RobotState:
        noise = self._random.standard_normal(len(self._noise)) * self._noise
        pose, twist, joints = self._free.qpos, self._free.qvel, len(self._joint_positions)
        orientation, spin = pose[3:].copy(), np.empty(3)
        mujoco.mju_rotVecQuat(spin, twist[3:], orientation)
        mujoco.mju_quatIntegrate(orientation, noise[3:6], 1.0)
        return _core.RobotState(
            period * _core.CONTROL_PERIOD,
            pose[:3] + noise[:3],
            orientation[_XYZW],
            twist[:3] + noise[6:9],
            spin + noise[9:12],
            self.joint_positions + noise[12 : 12 + joints],
            self.data.qvel[self._joint_speeds] + noise[12 + joints : 12 + 2 * joints],
            self.object_positions + noise[12 + 2 * joints :],
            sum(gripper.holds << gripper.limb for gripper in self.grippers),
        )
