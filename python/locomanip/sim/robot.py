"""A robot in MuJoCo, with a real one's interface: readings or a state out, joint commands in."""

from __future__ import annotations

import math
from collections import deque

import mujoco
import numpy as np

from locomanip import _core
from locomanip.errors import InputError
from locomanip.plans.file import Plan
from locomanip.scene.goal import earlier_miss, goal_miss
from locomanip.scene.records import SceneRecord
from locomanip.sim.alterations import alter
from locomanip.sim.bumps import Bumps
from locomanip.sim.camera import Camera, Sighted
from locomanip.sim.conditions import PUSH_DURATION, Conditions
from locomanip.sim.drives import Drives
from locomanip.sim.flaws import Flaws
from locomanip.sim.gripper import CLOSING_TIME, Gripper
from locomanip.sim.latch import Latches
from locomanip.sim.mishaps import Mishap
from locomanip.sim.model import BASE_JOINTS, SUBSTEPS, XYZW, Array, build_spec, compile_at, yaw_quaternion
from locomanip.sim.resistance import Resistance
from locomanip.sim.sensors import Readings, Sensors, Snapshot

_FALLEN_TILT, _FALLEN_HEIGHT = 0.8, 0.5  # rad; share of the standing height
_SETTLING = 120  # control periods, in which a robot that is put down comes to rest
_TRAIL_PERIODS = 8  # between the places by which a round's earlier goals are judged
_STATE_BASE = 6  # where the base's position starts in a planner's state


class SimulatedRobot:
    """The plan's robot and scene. The robot starts where the plan does, and only its drives move it."""

    def __init__(self, plan: Plan, conditions: Conditions | None = None) -> None:
        conditions, motion = conditions or Conditions(), plan.motion
        try:
            trees = _core.Model(plan.scene)
        except ValueError as error:
            raise InputError(f"cannot simulate the plan's scene: {error}") from None
        base = np.concatenate([plan.base_pose[0, :3], np.roll(plan.base_pose[0, 3:], 1)])
        start = base, motion.joints[0], motion.object_positions[0]
        self._build(trees, plan.resolved, start, conditions, Flaws())
        self._push_time = motion.time[-1] / 2 if conditions.push_time is None else conditions.push_time

    @classmethod
    def standing(
        cls, trees: _core.Model, scene: SceneRecord, conditions: Conditions, flaws: Flaws
    ) -> SimulatedRobot:
        """At rest at the scene's start, for `draw_world`."""
        robot, (x, y, yaw) = cls.__new__(cls), scene["start"]
        base = np.array([x, y, trees.nominal_state[_STATE_BASE + 2], *yaw_quaternion(yaw)])
        parts = np.array([joint["start"] for joint in scene["object"]["joints"]])
        robot._build(trees, scene, (base, np.array(scene["robot"]["standing"]), parts), conditions, flaws)
        robot._periods = -_SETTLING
        robot.data.time = robot.time
        for _ in range(_SETTLING):
            robot.hold()
        return robot

    def _build(
        self,
        trees: _core.Model,
        scene: SceneRecord,
        start: tuple[Array, Array, Array],
        conditions: Conditions,
        flaws: Flaws,
    ) -> None:
        """`start` is the base's MuJoCo pose, and the positions of the robot's and the object's joints."""
        self.conditions, self.flaws, self._scene = conditions, flaws, scene
        joints = {f"robot {BASE_JOINTS + index}": position for index, position in enumerate(start[1])}
        parts = {f"object {index}": position for index, position in enumerate(start[2])}
        try:
            masses = conditions.robot_mass, conditions.object_mass
            spec = build_spec(trees, scene, conditions.placement, *masses)
            alter(spec, trees, scene, flaws)
            self.model, self.data = model, data = compile_at(spec, joints | parts, start[0])
        except ValueError as error:
            raise InputError(f"cannot simulate the scene: {error}") from None

        self._base = data.body(f"robot {BASE_JOINTS - 1}")
        self._free = data.joint(model.body_jntadr[self._base.id])
        self._object_positions = np.array([model.joint(name).qposadr[0] for name in parts], dtype=int)
        limbs = scene["robot"]["limbs"]
        tips = [model.site(f"tip {index}") for index in range(len(limbs))]
        self._tip_bodies = [tip.bodyid[0] for tip in tips]
        self._feet = [tip.id for tip, limb in zip(tips, limbs, strict=True) if limb["foot"]]
        self._lowest = _FALLEN_HEIGHT * start[0][2]

        streams = np.random.default_rng(conditions.seed).spawn(4)
        scale = conditions.object_resistance
        springs = [scale * flaws.springs.get(index, 1.0) for index in range(len(parts))]
        self._resistance = Resistance(model, data, scene["object"], springs, scale * flaws.drag)
        self.latches = Latches(model, data, scene["object"], flaws)
        self._drives = Drives(model, data, trees.robot, flaws, streams[0])
        self._sensors = Sensors(model, self._drives, self._object_positions, flaws.worn, streams[1])
        self._camera = Camera(data, scene, flaws.worn, streams[2])
        self._bumps = Bumps(model, data, self._tip_bodies)
        self.grippers = self._make_grippers(trees)
        self.mishap = Mishap(flaws.mishap, model, data, self.grippers, list(parts), streams[3])

        self._periods, self._push_time, self.fell = 0, 0.0, False
        self._trail: list[Array] = []  # of the base's x and y, and the object's positions
        self._held: _core.JointCommand | None = None
        self._state: _core.RobotState | None = None
        ages = range(max(flaws.state_delay, 1), -1, -1)
        self._past = deque((self._snapshot(-age) for age in ages), maxlen=len(ages))

    def _make_grippers(self, trees: _core.Model) -> list[Gripper]:
        contacts = enumerate(self._scene["object"]["contacts"])
        handles = {
            index: trees.contact_frames[index].joint for index, contact in contacts if contact["prehensile"]
        }
        return [
            Gripper(
                self.model,
                self.data,
                index,
                handles,
                self.conditions.slip_force,
                limb.get("closing_time", CLOSING_TIME),
            )
            for index, limb in enumerate(self._scene["robot"]["limbs"])
            if limb["prehensile"]
        ]

    @property
    def time(self) -> float:
        return self._periods * _core.CONTROL_PERIOD

    @property
    def state(self) -> _core.RobotState:
        """What a state estimator would report now: noisy, and 5 ms old unless the drives have the delay."""
        if self._state is None:
            self._state = self._sensors.estimate(self._past[-1 - self.flaws.state_delay])
        return self._state

    def readings(self) -> Readings:
        """Of the IMU, the encoders and the motors. Each call draws new noise."""
        return self._sensors.read(self._past[-2], self._past[-1])

    def sightings(self) -> list[Sighted]:
        """Those that arrive in this control period."""
        return self._camera.due

    @property
    def placement(self) -> tuple[float, float, float]:
        """The true x, y and yaw of the scene's origin."""
        return self.conditions.placement

    @property
    def base_pose(self) -> Array:
        """The true one: x y z, then the quaternion's x y z w."""
        return np.concatenate([self._free.qpos[:3], self._free.qpos[3:][XYZW]])

    @property
    def scene_base_pose(self) -> Array:
        """Likewise, in the scene's frame."""
        (x, y, yaw), orientation = self.placement, np.empty(4)
        mujoco.mju_mulQuat(orientation, yaw_quaternion(-yaw), self._free.qpos[3:])
        return np.concatenate([self.in_scene_axes(self._free.qpos[:3] - (x, y, 0)), orientation[XYZW]])

    @property
    def base_velocity(self) -> Array:
        """The true linear one, in the scene's axes."""
        return self.in_scene_axes(self._free.qvel[:3])

    def in_scene_axes(self, vectors: Array) -> Array:
        cosine, sine = math.cos(self.placement[2]), math.sin(self.placement[2])
        return np.asarray(vectors @ np.array([[cosine, -sine, 0], [sine, cosine, 0], [0, 0, 1]]))

    @property
    def joint_positions(self) -> Array:
        return np.asarray(self.data.qpos[self._drives.positions])

    @property
    def joint_torques(self) -> Array:
        return np.array(self.data.actuator_force)

    @property
    def object_positions(self) -> Array:
        return np.asarray(self.data.qpos[self._object_positions])

    @property
    def hardest_bump(self) -> float:
        """N, smoothed over 50 ms: of the scene, so far, on any body that is not the last of a limb."""
        return self._bumps.hardest

    def goal_miss(self) -> float:
        """The true distance from the goal, in its tolerances; or from an earlier one, if that was further."""
        trail = np.array([*self._trail, self._place()])
        earlier, _, _ = earlier_miss(self._scene, trail[:, :2], trail[:, 2:])
        return max(earlier, goal_miss(self._scene, self.scene_base_pose, self.object_positions))

    def _place(self) -> Array:
        return np.concatenate([self.scene_base_pose[:2], self.object_positions])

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
        self._held = None
        self.mishap.update(self.time)
        self._advance(command)

    def hold(self) -> None:
        """Stands stiffly on the drives for one control period, as before a controller takes over."""
        self._held = self._held or self._drives.holding(self._feet)
        self._advance(self._held)

    def _advance(self, command: _core.JointCommand) -> None:
        self._drives.apply(command)
        for gripper in self.grippers:
            gripper.update(bool(command.grasp >> gripper.limb & 1))
        self._resistance.apply()
        self.latches.update()
        if self.conditions.push:
            pushed = 0 <= self.time - self._push_time < PUSH_DURATION
            self._base.xfrc_applied[:3] = pushed * self.conditions.push * self._base.xmat[1::3]
        mujoco.mj_step(self.model, self.data, SUBSTEPS)
        self._periods += 1
        diverged = not math.isclose(self.data.time, self.time, abs_tol=1e-4)  # MuJoCo then starts over
        self.fell |= bool(
            diverged or self._base.xmat[8] < math.cos(_FALLEN_TILT) or self._base.xpos[2] < self._lowest
        )
        self._bumps.update()
        if self._periods % _TRAIL_PERIODS == 0 and self._scene.get("earlier_goals"):
            self._trail.append(self._place())
        if self._periods >= 0:
            self._camera.update(self._periods)
        self._past.append(self._snapshot(self._periods))
        self._state = None

    def _snapshot(self, period: int) -> Snapshot:
        holding = sum(gripper.holds << gripper.limb for gripper in self.grippers)
        return Snapshot(period * _core.CONTROL_PERIOD, self.data.qpos.copy(), self.data.qvel.copy(), holding)
