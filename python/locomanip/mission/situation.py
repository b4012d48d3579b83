"""What the controller's belief means for the task: how far the goal is, and what to plan from."""

from __future__ import annotations

import copy
import math
from xml.etree import ElementTree

import numpy as np

from locomanip import _core
from locomanip.plans.state import State
from locomanip.plans.trajectory import Floats
from locomanip.scene import Scenario
from locomanip.scene.felt import Felt
from locomanip.scene.goal import goal_miss
from locomanip.scene.records import SceneRecord
from locomanip.scene.rounds.stages import own_parts

_GROUND, _OPEN = -1, 0
_NO_SPRING = 0.2  # a felt factor below which there is none
_OFF_REST, _OFF_LATCH = 0.1, 0.02  # rad or m
_SLOW = 0.25  # rad/s or m/s
_TOUCH = 0.012  # of the robot's weight
_EARLY = 8  # sightings, of all contacts, that may have been taken before the first state
_ACROSS = 0.05  # a cosine
_STEP_BACK = 0.5  # m


def miss(scene: SceneRecord, known: _core.Snapshot) -> float:
    """The believed distance from the goal, in its tolerances."""
    return goal_miss(scene, known.positions, known.object_positions)


def holds_object(known: _core.Snapshot) -> bool:
    return max(known.contacts) > _OPEN


def feels_object(known: _core.Snapshot) -> bool:
    felt = np.linalg.norm(known.forces[np.greater(known.contacts, _OPEN)], axis=1)
    return bool((felt > _TOUCH * known.forces[:, 2].sum()).any())


def holds_latched(scene: SceneRecord, known: _core.Snapshot) -> bool:
    at = dict(
        zip((joint["name"] for joint in scene["object"]["joints"]), known.object_positions, strict=True)
    )
    own = {scene["object"]["joints"][index]["name"] for index in own_parts(scene, "joints")}
    latches = [latch for latch in scene["object"].get("latches", []) if latch["joint"] in own]
    is_shut = any(abs(at[latch["joint"]] - latch["position"]) < _OFF_LATCH for latch in latches)
    return is_shut and holds_object(known)


def shut_joint(scene: SceneRecord) -> str:
    """The name of the joint that an opening tries."""
    names = [scene["object"]["joints"][index]["name"] for index in own_parts(scene, "joints")]
    held = [latch["joint"] for latch in scene["object"].get("latches", []) if latch["joint"] in names]
    return (held or names)[0]


def is_slow(known: _core.Snapshot) -> bool:
    return holds_object(known) or bool((np.abs(known.object_velocities) < _SLOW).all())


def is_near(scene: SceneRecord, first: Floats, second: Floats, tolerance: float) -> bool:
    """Of the object's positions. A latch's key is turned by feel, so it does not count."""
    keys = {latch["key"] for latch in scene["object"].get("latches", [])}
    counts = [joint["name"] not in keys for joint in scene["object"]["joints"]]
    return bool((np.abs(first - second)[counts] <= tolerance).all())


def holds_by_friction(model: _core.Model, contact: int) -> bool:
    """Whether a push on a contact, from 1, acts across its only joint, as on a sliding door."""
    frame = model.contact_frames[contact - 1]
    joint, place = model.object.joints[frame.joint], frame.placement
    way = joint.axis if joint.prismatic else np.cross(joint.axis, place.position)
    return joint.parent < 0 and bool(abs(way @ place.rotation[:, 2]) < _ACROSS * np.linalg.norm(way))


def felt_so_far(known: _core.Snapshot) -> Felt:
    felt = known.felt
    return Felt(round(felt.mass, 1), round(felt.spring, 1) * (felt.spring > _NO_SPRING), round(felt.drag, 1))


def sprung_back(scene: SceneRecord, tree: _core.Tree, known: _core.Snapshot) -> Floats | None:
    """Where its springs will take an object that nothing holds, if they are to move it."""
    positions = np.array(known.object_positions)
    for index, (joint, limits) in enumerate(zip(scene["object"]["joints"], tree.joints, strict=True)):
        law = joint["resistance"]
        if felt_so_far(known).spring * (law["recoil"] + law["stiffness"]) > law["friction"]:
            positions[index] = np.clip(law["rest"], limits.lower, limits.upper)
    moves = not holds_object(known) and not np.allclose(positions, known.object_positions, 0, _OFF_REST)
    return positions if moves else None


def resting_state(scene: SceneRecord, known: _core.Snapshot, object_positions: Floats) -> State:
    """The one that the robot has come to, or is coming to."""
    limbs = zip(scene["robot"]["limbs"], known.contacts, strict=True)
    contacts = [contact if contact > _OPEN else _GROUND if limb["foot"] else _OPEN for limb, contact in limbs]
    positions = known.positions if known.is_ready else known.rest_positions
    return State(positions[:6], positions[6:], object_positions, contacts=contacts)


def backing_off(scenario: Scenario, known: _core.Snapshot, minds_object: bool) -> Scenario:
    """The task of standing a step further back, without touching the object."""
    scene, (x, y, _, yaw) = copy.deepcopy(scenario.resolved), known.positions[:4].tolist()
    place = [x - _STEP_BACK * math.cos(yaw), y - _STEP_BACK * math.sin(yaw)]
    scene["goal"]["base"], scene["goal"]["object"] = place, {}
    scene["sampling"]["mean"][:3] = *place, yaw
    scene["rules"]["barred_limbs"] = list(range(len(scene["robot"]["limbs"])))
    if not minds_object:
        shapeless = ElementTree.fromstring(scene["object"]["urdf"])
        for link in shapeless.iter("link"):
            link[:] = [part for part in link if part.tag != "collision"]
        scene["object"]["urdf"] = ElementTree.tostring(shapeless, encoding="unicode")
    return Scenario(scene)


def describe_sightings(known: _core.Snapshot) -> str:
    (x, y, yaw), counts = known.placement, known.sightings
    text = (
        f"the scene is {math.hypot(x, y):.2f} m and {abs(math.degrees(yaw)):.0f} degrees off its told place"
    )
    dropped = [
        f"{n} {name}" for name in ("stale", "malformed", "unknown") if (n := getattr(counts, name)) > _EARLY
    ]
    text = text if counts.used else "nothing sighted; believing the scenario"
    return text + (f" (sightings dropped: {', '.join(dropped)})" if dropped else "")
