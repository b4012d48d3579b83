"""A motion as arrays, at its own knots or at a fixed rate."""

from __future__ import annotations

import json
import math
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from locomanip import _core
from locomanip.errors import InputError
from locomanip.scene.records import SceneRecord

Floats = NDArray[np.float64]

MAX_SAMPLES = 100_000
_ROUNDING = 1e-9  # s: a sample this close to a knot lies on it


class Trajectory:
    """Read-only arrays over K instants, in SI units and world axes.

    J counts the robot's movable joints, E its limbs and O the object's joints.
    A pose is x y z, then a quaternion x y z w.
    """

    def __init__(self, scene: _core.Scene, motion: _core.Motion) -> None:
        _core.validate_motion(scene, motion)
        self.scene = scene
        self.motion = motion

    @cached_property
    def resolved(self) -> SceneRecord:
        """The scene with every default filled in, as the plan file holds it."""
        resolved: SceneRecord = json.loads(self.scene.to_json())
        return resolved

    @property
    def scenario(self) -> str:
        """A built-in scenario's name, or "custom"."""
        return self.resolved["name"]

    @property
    def duration(self) -> float:
        return float(self.time[-1])

    @property
    def time(self) -> Floats:
        """(K,)"""
        return self.motion.time

    @property
    def base_pose(self) -> Floats:
        """(K, 7), of the URDF's root link."""
        return self._derived.robot.poses[:, :7]

    @property
    def base_velocity(self) -> Floats:
        """(K, 6), linear then angular, from each instant on."""
        return self._velocities[:, :6]

    @property
    def joint_names(self) -> list[str]:
        """The planned joints, then the locked ones."""
        return self._derived.joint_names

    @property
    def joint_positions(self) -> Floats:
        """(K, J)"""
        return self._derived.joint_positions

    @property
    def joint_velocities(self) -> Floats:
        """(K, J), from each instant on."""
        return self._velocities[:, 6:]

    @property
    def momentum(self) -> Floats:
        """(K, 6), linear, then angular about the centre of mass."""
        return self.motion.momentum

    @property
    def limb_names(self) -> list[str]:
        return [limb["name"] for limb in self.resolved["robot"]["limbs"]]

    @property
    def effector_links(self) -> list[str]:
        """For each limb, the link whose origin is its contact point."""
        return [limb["link"] for limb in self.resolved["robot"]["limbs"]]

    @cached_property
    def effector_poses(self) -> Floats:
        """(K, E, 7)"""
        return _frozen(np.stack([self.robot_link_poses[link] for link in self.effector_links], axis=1))

    @property
    def contact_names(self) -> list[str]:
        return [contact["name"] for contact in self.resolved["object"]["contacts"]]

    @property
    def contacts(self) -> NDArray[np.int32]:
        """(K - 1, E), for each interval: -1 ground, 0 open, or c >= 1 for `contact_names[c - 1]`."""
        return self.motion.contacts

    @property
    def wrenches(self) -> Floats:
        """(K - 1, E, 6), force then torque on the robot at each effector, held over the interval."""
        return self.motion.wrenches.reshape(*self.contacts.shape, 6)

    @property
    def object_joint_names(self) -> list[str]:
        return [joint["name"] for joint in self.resolved["object"]["joints"]]

    @property
    def object_positions(self) -> Floats:
        """(K, O); angles are not wrapped."""
        return self.motion.object_positions

    @property
    def object_velocities(self) -> Floats:
        """(K, O)"""
        return self.motion.object_velocities

    @property
    def object_resistance(self) -> Floats:
        """(K, O): spring, damping, friction and gravity."""
        return self._derived.object_resistance

    @cached_property
    def robot_link_poses(self) -> dict[str, Floats]:
        """(K, 7) for every link of the robot's URDF, the root first."""
        return _by_link(self._derived.robot)

    @cached_property
    def object_link_poses(self) -> dict[str, Floats]:
        """(K, 7) for every link of the object's URDF, the root first."""
        return _by_link(self._derived.object)

    @cached_property
    def world_link_poses(self) -> dict[str, Floats]:
        """(1, 7) for every link of the obstacles' URDF."""
        return _by_link(self._derived.world)

    def resample(self, rate: float) -> Trajectory:
        """Samples at multiples of 1 / `rate` s.

        Positions are interpolated. Contacts, wrenches and the robot's velocities are those that hold at
        the instant, so nothing is blended across a contact switch.
        """
        lowest, highest = 1 / self.duration, (MAX_SAMPLES - 1) / self.duration
        if not lowest <= rate <= highest:
            raise InputError(
                f"rate: {rate:g} Hz is outside {lowest:.3g} to {highest:.0f} Hz, "
                f"which give this plan from 2 to {MAX_SAMPLES} samples"
            )
        time = np.arange(math.floor((self.duration + _ROUNDING) * rate) + 1) / rate
        held = np.searchsorted(self.time[:-1], time + _ROUNDING, side="right") - 1
        share = np.clip((time - self.time[held]) / np.diff(self.time)[held], 0, 1)[:, None]

        def interpolate(values: Floats) -> Floats:
            return values[held] + share * (values[held + 1] - values[held])

        old = self.motion
        motion = _core.Motion(
            time=time,
            momentum=interpolate(old.momentum),
            base=interpolate(old.base),
            joints=interpolate(old.joints),
            object_positions=interpolate(old.object_positions),
            object_velocities=interpolate(old.object_velocities),
            contacts=old.contacts[held[:-1]],
            wrenches=old.wrenches[held[:-1]],
        )
        samples = Trajectory(self.scene, motion)
        samples._velocities = _frozen(self._velocities[held])
        return samples

    @cached_property
    def _derived(self) -> _core.DerivedMotion:
        try:
            return _core.derive_motion(self.scene, self.motion)
        except ValueError as error:
            raise InputError(f"the plan's scene is damaged: {error}") from None

    @cached_property
    def _velocities(self) -> Floats:
        """(K, 6 + J): each interval's, and the last one's once more."""
        base = self.motion.base
        rates = np.diff(np.hstack([base, self.joint_positions]), axis=0) / np.diff(self.time)[:, None]
        yaw, pitch = (base[1:, 3:5] + base[:-1, 3:5]).T / 2
        yaw_rate, pitch_rate, roll_rate = rates[:, 3:6].T.copy()
        rates[:, 3] = roll_rate * np.cos(pitch) * np.cos(yaw) - pitch_rate * np.sin(yaw)
        rates[:, 4] = roll_rate * np.cos(pitch) * np.sin(yaw) + pitch_rate * np.cos(yaw)
        rates[:, 5] = yaw_rate - roll_rate * np.sin(pitch)
        return _frozen(np.vstack([rates, rates[-1]]))


def _by_link(trajectories: _core.LinkTrajectories) -> dict[str, Floats]:
    return {link: trajectories.poses[:, 7 * i : 7 * i + 7] for i, link in enumerate(trajectories.links)}


def _frozen(values: Floats) -> Floats:
    values.flags.writeable = False
    return values
