"""What a plan must leave unused for a controller to carry it out, beyond what physics allows."""

import numpy as np
from numpy.typing import NDArray

from locomanip import _core
from locomanip.plans.verification import Check
from locomanip.scene.records import SceneRecord

GRAVITY = 9.81
# Shares that may be used for `_LASTING` on end. Steps take more for a moment.
TORQUE_SHARE = 0.93  # of a joint's limit
FRICTION_SHARE = 0.7  # of what the feet's friction holds under the robot's weight
WEIGHT_SHARE = 0.25  # of that weight, as a level force on the object: steps do not make up for more
_LASTING = 0.6  # s
_BASE_JOINTS = 6

TORQUE, FRICTION, TIPPING = "reserve of torque", "reserve of friction", "reserve against tipping"


class Reserve:
    def __init__(self, scene: SceneRecord, model: _core.Model) -> None:
        self._probe = _core.Probe(model)
        self._friction = scene["friction"]

    def shortfalls(self, motion: _core.Motion) -> list[Check]:
        """Each one's time is the middle of the worst stretch."""
        if len(motion.time) < 2 or not np.isfinite(motion.wrenches).all():
            return []
        checks = self._torque(motion), self._level_force(motion)
        return [check for check in checks if not check.passed]

    def _torque(self, motion: _core.Motion) -> Check:
        positions = np.hstack([motion.base, motion.joints])[:-1]
        efforts = self._probe.static_efforts(positions, motion.wrenches)[:, _BASE_JOINTS:]
        names, slides, *_, limits = zip(*self._probe.robot_joints[_BASE_JOINTS:], strict=True)
        times, lasting = _lasting(motion.time, np.abs(efforts))
        knot, joint = np.unravel_index(np.argmax(lasting / limits), lasting.shape)
        unit, limit = "N" if slides[joint] else "N m", limits[joint]
        where = f"the joint '{names[joint]}', whose limit is {limit:.3g} {unit}"
        return Check(TORQUE, lasting[knot, joint], TORQUE_SHARE * limit, unit, times[knot], where)

    def _level_force(self, motion: _core.Motion) -> Check:
        forces = motion.wrenches.reshape(*motion.contacts.shape, 6)[:, :, :2]
        times, lasting = _lasting(motion.time, (forces * (motion.contacts > 0)[:, :, None]).sum(axis=1))
        sizes, mass = np.linalg.norm(lasting, axis=1), self._probe.mass
        share = level_share(self._friction)
        name, where = TIPPING, f"a robot of {mass:.3g} kg"
        if share < WEIGHT_SHARE:
            name, where = FRICTION, f"{where} on feet with a friction of {self._friction:g}"
        return Check(name, sizes.max(), share * mass * GRAVITY, "N", times[sizes.argmax()], where)


def level_share(friction: float) -> float:
    """Of the robot's weight: the most that it may push or pull with."""
    return min(WEIGHT_SHARE, FRICTION_SHARE * friction)


def _lasting(
    time: NDArray[np.float64], values: NDArray[np.float64]
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The middles of the stretches that begin at each interval, and the columns' means over them."""
    sums = np.cumsum(np.vstack([np.zeros_like(values[0]), values * np.diff(time)[:, None]]), axis=0)
    ends = np.minimum(np.searchsorted(time, time[:-1] + _LASTING - 1e-6), len(time) - 1)
    means = (sums[ends] - sums[:-1]) / np.maximum(time[ends] - time[:-1], _LASTING)[:, None]
    return (time[:-1] + time[ends]) / 2, means
