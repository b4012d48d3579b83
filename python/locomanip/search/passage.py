"""Tasks in which the object's goal blocks the way to the base's: go through, and shut it behind you."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from locomanip import _core
from locomanip.scene.records import SceneRecord
from locomanip.search.space import ReferenceSpace

_OPEN_SHARE = 0.7  # of the way to the farther stop


class Passage(NamedTuple):
    joint: int  # its index in the reference space
    opened: float
    shut: float
    shuts_itself: bool


def find_passage(scene: SceneRecord, model: _core.Model, space: ReferenceSpace) -> Passage | None:
    if not space.base_goal or len(space.main_joints) != 1 or space.main_joints[0] not in space.object_goal:
        return None
    (index,) = space.main_joints
    shut = space.object_goal[index]
    state = model.nominal_state.copy()
    state[model.reference_indices[index]] = shut
    if _core.RouteEstimator(model).estimate(state, True, 0.0).blockage < 1:
        return None
    opened = space.mean[index]
    if abs(opened - shut) <= space.object_tolerance:
        travel = max((stop - shut for stop in model.object_limits[index - 3]), key=abs)
        opened = shut + _OPEN_SHARE * max(-math.pi, min(math.pi, travel))
    law = scene["object"]["joints"][index - 3]["resistance"]
    rests_shut = math.copysign(1, opened - shut) * (law["rest"] - shut) <= 0
    return Passage(index, opened, shut, rests_shut and law["stiffness"] + law["recoil"] > law["friction"])


def is_through(
    passage: Passage,
    routes: _core.RouteEstimator,
    indices: list[int],
    goal: list[float],
    state: NDArray[np.float64],
) -> bool:
    """Whether the shut object would leave the robot's way to the goal free."""
    probe = state.copy()
    x, y, yaw = indices[:3]
    probe[indices[passage.joint]] = passage.shut
    probe[yaw] = math.atan2(state[y] - goal[1], state[x] - goal[0])  # routes begin in front: this is the rear
    return routes.estimate(probe, True, 0.0).blockage < 1
