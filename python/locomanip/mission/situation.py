"""What the controller's belief means for the task: how far the goal is, and what to plan from."""

from __future__ import annotations

import math

import numpy as np

from locomanip import _core
from locomanip.plans.state import State
from locomanip.plans.trajectory import Floats
from locomanip.scene.felt import Felt
from locomanip.scene.goal import goal_miss
from locomanip.scene.records import SceneRecord

_GROUND, _OPEN = -1, 0
_NO_SPRING = 0.2  # a felt factor below which there is none
_OFF_REST = 0.1  # rad or m


def miss(scene: SceneRecord, known: _core.Snapshot) -> float:
    """The believed distance from the goal, in its tolerances."""
    return goal_miss(scene, known.positions, known.object_positions)


def holds_object(known: _core.Snapshot) -> bool:
    return max(known.contacts) > _OPEN


def felt_so_far(known: _core.Snapshot) -> Felt:
    felt = known.felt
    return Felt(round(felt.mass, 1), round(felt.spring, 1) * (felt.spring > _NO_SPRING), round(felt.drag, 1))


def sprung_back(scene: SceneRecord, known: _core.Snapshot) -> Floats | None:
    """Where its springs will take an object that nothing holds, if they are to move it."""
    positions = np.array(known.object_positions)
    for index, joint in enumerate(scene["object"]["joints"]):
        law = joint["resistance"]
        if felt_so_far(known).spring * (law["recoil"] + law["stiffness"]) > law["friction"]:
            positions[index] = law["rest"]
    moves = not holds_object(known) and not np.allclose(positions, known.object_positions, 0, _OFF_REST)
    return positions if moves else None


def resting_state(scene: SceneRecord, known: _core.Snapshot, object_positions: Floats) -> State:
    """The one that the robot is coming to."""
    limbs = zip(scene["robot"]["limbs"], known.contacts, strict=True)
    contacts = [contact if contact > _OPEN else _GROUND if limb["foot"] else _OPEN for limb, contact in limbs]
    return State(known.rest_positions[:6], known.rest_positions[6:], object_positions, contacts=contacts)


def describe_place(known: _core.Snapshot) -> str:
    x, y, yaw = known.placement
    return (
        f"the scene is {math.hypot(x, y):.2f} m and {abs(math.degrees(yaw)):.0f} degrees off its told place"
    )


def describe_felt(felt: Felt) -> str:
    parts = [
        f"{name} {factor:g} times"
        for name, factor in (("inertia", felt.mass), ("spring", felt.spring), ("drag", felt.drag))
        if factor != 1
    ]
    return f" (as felt: {', '.join(parts)} the model's)" if parts else ""
