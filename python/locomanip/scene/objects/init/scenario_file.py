"""From an object's description and a goal to a scenario file that is known to load."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from locomanip.errors import InputError
from locomanip.files import PathLike
from locomanip.scene.document import Document, FieldError
from locomanip.scene.drafts import Draft, two_digits
from locomanip.scene.fields import FORMAT_VERSION, refuse_degrees
from locomanip.scene.mesh.solids import make_solid
from locomanip.scene.objects.custom import lock_joints
from locomanip.scene.objects.init import mechanics
from locomanip.scene.objects.init.faces import find_face
from locomanip.scene.objects.init.front import find_front
from locomanip.scene.objects.init.geometry import TABLE_TOP_SIZE, Contact, Geometry
from locomanip.scene.objects.init.handles import assume_handle, choose_handles, find_grasps
from locomanip.scene.objects.init.size import shrinkage
from locomanip.scene.positions import checked_position
from locomanip.scene.scenario import resolve_scenario
from locomanip.scene.task import GoalSpec
from locomanip.scene.urdf import edits
from locomanip.scene.urdf.model import Joint, Urdf
from locomanip.scene.urdf.pose import Array, apply, pose
from locomanip.scene.warning import some_of

_HEADER = "Written by `locomanip object init` from the object's joints and geometry. Edit it freely."
_DISTANCE = 1.2  # m, from the robot's base to the object's nearest point
_LOWEST_CONTACT, _RAISED_CONTACT = 0.4, 0.7  # m
_TURNING_TOLERANCE, _SLIDING_TOLERANCE = 0.1, 0.03  # rad and m


@dataclass(frozen=True)
class InitResult:
    content: dict[str, Any]  # as written
    size: list[float]  # m: its depth, width and height as placed
    guesses: dict[str, str]  # by dotted key


def init_object(
    source: PathLike,
    output: PathLike,
    goal: Mapping[str, float | str],
    *,
    scale: float | None = None,
    packages: Mapping[str, PathLike] | None = None,
    xacro_args: Mapping[str, str] | None = None,
) -> InitResult:
    """Writes the scenario `output`, or raises `InputError` and leaves it untouched."""
    draft = Draft(output, _HEADER, packages or {}, xacro_args or {})
    urdf, fields = draft.read(source)
    given = Document("--goal", Path(), {"object": dict(goal)}).validate(GoalSpec).object
    try:
        edits.collide_as_drawn(urdf)
        if not urdf.movable_joints() or not any(link.collisions for link in urdf.links.values()):
            raise InputError("an object needs a movable joint and collision shapes")
        may_shrink = scale is None
        if scale is None and (scale := mechanics.guess_scale(urdf)) != 1:
            may_shrink = False
            draft.guess("it is too large to be in metres", "object", "scale")
        if scale and scale != 1:
            fields["scale"] = scale
            edits.scale(urdf, scale)
        targets = _targets(urdf, given, draft)
        if may_shrink and (factor := shrinkage(urdf, next(iter(targets)))) != 1:
            fields["scale"], targets = factor, _shrink(urdf, targets, factor, draft)
    except (InputError, FieldError) as error:
        raise InputError(f"{source}: {error}") from None
    make_solid(urdf, split=True)
    if locked := {j.name: mechanics.closed(j) for j in urdf.movable_joints() if j.name not in targets}:
        blocking = mechanics.in_the_way(urdf, targets)
        fields["locked"] = locked | {name: mechanics.wide_open(urdf.joints[name]) for name in blocking}
        opened = f"; {some_of(blocking)} would be in the way if shut" if blocking else ""
        draft.guess(f"the goal does not need these{opened}", "object", "locked")
        lock_joints(urdf, fields["locked"])
    content, size = _describe(urdf, targets, fields, draft)
    resolve_scenario(draft.document(content, f"the scenario for {source}"))
    draft.write()
    guesses = {".".join(map(str, field)): text for field, text in draft.guesses.items()}
    return InitResult(content, size.round(3).tolist(), guesses)


def _targets(urdf: Urdf, given: Mapping[str, float], draft: Draft) -> dict[str, float]:
    joints = urdf.movable_joints()
    if not given and len(joints) > 1:
        ranges = ", ".join("{} ({:.3g} to {:.3g})".format(joint.name, *joint.bounds) for joint in joints)
        raise InputError(f"say which joint is to move, with --goal JOINT=POSITION: {ranges}")
    if not given:
        draft.guess("most of the way open", "goal", "object")
    targets = {}
    for name, value in (given or {joints[0].name: mechanics.opened(joints[0])}).items():
        joint = urdf.movable_joint(name)
        if joint.kind == "revolute":
            refuse_degrees(value)
        if not any(link.collisions for link in urdf.subtree(joint.child)):
            raise InputError(
                f"the joint '{name}' moves no shape: add <collision> to the link '{joint.child}'"
            )
        targets[name] = checked_position(joint, value)
    return targets


def _shrink(urdf: Urdf, targets: Mapping[str, float], factor: float, draft: Draft) -> dict[str, float]:
    """Returns the goal, in which a slide's position shrinks too."""
    edits.scale(urdf, factor)
    guess = "it fills a unit sphere, so it is shrunk, with a slide's goal, until its handle fits a gripper"
    draft.guess(guess, "object", "scale")
    slides = [joint for name in targets if (joint := urdf.joints[name]).kind == "prismatic"]
    return {
        **targets,
        **{j.name: float(np.clip(round(factor * targets[j.name], 4), *j.bounds)) for j in slides},
    }


def _describe(
    urdf: Urdf, targets: dict[str, float], fields: dict[str, Any], draft: Draft
) -> tuple[dict[str, Any], Array]:
    joints = [urdf.joints[name] for name in targets]
    shut = {joint.name: mechanics.closed(joint) for joint in joints}
    at_rest = Geometry(urdf, shut)
    if bare := [joint.name for joint in joints if not at_rest.moved_by(joint)]:
        raise InputError(
            f"{urdf.file}: '{bare[0]}' only carries other joints: leave it out, or write the file by hand"
        )
    settings = {joint.name: _settings(at_rest, joint, targets[joint.name], draft) for joint in joints}
    start = {name: settings[name].get("start", shut[name]) for name in targets}
    at_start = at_rest if start == shut else Geometry(urdf, start)
    front = find_front(at_rest, joints[0], list(find_grasps(at_rest, joints[0])))

    contacts: dict[str, Any] = {}
    touched = []
    for joint in joints:
        for kind, contact, geometry, guess in _contacts(at_rest, at_start, joint, front, start, targets):
            name = f"{joint.name} {kind}" if len(joints) > 1 else kind
            contacts[name] = contact.as_field(geometry)
            touched.append(apply(at_start.poses[contact.link], contacts[name]["position"]))
            draft.guess(guess, "object", "contacts", name)
    placement, size = _placement(at_start, front, np.array(touched), draft)
    fields |= placement
    if masses := {k: v for joint in joints for k, v in mechanics.guess_masses(at_rest, joint).items()}:
        fields["masses"] = masses
        draft.guess(f"from their shapes, at {mechanics.DENSITY:g} kg/m^3", "object", "masses")
    if any(mechanics.feels_gravity(at_rest, joint) for joint in joints):
        fields["counterbalanced"] = True
        draft.guess("it stays where it is left, rather than falling", "object", "counterbalanced")
    tolerance = min(
        min(
            _SLIDING_TOLERANCE if j.kind == "prismatic" else _TURNING_TOLERANCE,
            abs(targets[j.name] - start[j.name]) / 4,
        )
        for j in joints
    )
    return {
        "version": FORMAT_VERSION,
        "object": fields | {"joints": settings, "contacts": contacts},
        "goal": {"object": targets, "object_tolerance": two_digits(max(tolerance, 1e-3))},
    }, size


def _settings(at_rest: Geometry, joint: Joint, target: float, draft: Draft) -> dict[str, Any]:
    settings: dict[str, Any] = {"start": mechanics.closed(joint)}
    if abs(target - settings["start"]) < 0.1 * abs(mechanics.opened(joint) - settings["start"]):
        settings["start"] = mechanics.opened(joint)
        draft.guess("open, since the goal is to close it", "object", "joints", joint.name, "start")
    if not joint.dynamics:
        settings["resistance"] = mechanics.guess_resistance(at_rest, joint)
        draft.guess("that of furniture of this weight", "object", "joints", joint.name, "resistance")
    else:
        settings["resistance"] = joint.dynamics
    return settings


def _contacts(
    at_rest: Geometry,
    at_start: Geometry,
    joint: Joint,
    front: Array,
    start: dict[str, float],
    targets: dict[str, float],
) -> list[tuple[str, Contact, Geometry, str]]:
    """Each with its name, the geometry in which it was found, and what was guessed."""
    travel = targets[joint.name] - start[joint.name]
    found: list[tuple[str, Contact, Geometry, str]] = []
    handles = choose_handles(find_grasps(at_rest, joint), at_rest, joint, front, travel)
    for number, handle in enumerate(handles, 1):
        name = f"handle {number}" if len(handles) > 1 else "handle"
        found.append((name, handle, at_rest, "a part that fits between a gripper's jaws"))

    def face_of(geometry: Geometry) -> Contact | None:
        """One too narrow for a hand, such as a spoke, is a last resort: the fingers would strike it first."""
        face = find_face(geometry, joint, math.copysign(1, travel))
        return face if face and (not handles or np.all(face.size)) else None

    face = face_of(at_start)
    if face and face.normal @ front > -0.5:
        found.append(("face", face, at_start, "a free surface on which a push helps"))
    if not found:
        handle = assume_handle(at_rest, joint, front)
        found.append(
            ("handle", handle, at_rest, "nothing can be grasped or pushed, so a handle is assumed here")
        )
    if len(handles) < 2 and joint.kind != "prismatic" and "face" not in (name for name, *_ in found):
        ajar = Geometry(at_rest.urdf, start | {joint.name: start[joint.name] + 0.7 * travel})
        if face := face_of(ajar):
            found.append(("inner face", face, ajar, "a surface to push once it is ajar"))
    return found


def _placement(
    geometry: Geometry, front: Array, touched: Array, draft: Draft
) -> tuple[dict[str, Any], Array]:
    """`position` and `rpy`, and the object's size in the world's axes."""
    yaw = round(math.atan2(front[1], -front[0]), 5)
    turn = pose(rpy=(0, 0, yaw))
    corners, middle = apply(turn, geometry.corners), apply(turn, touched.mean(axis=0))
    size, height = np.ptp(corners, axis=0), -corners[:, 2].min()
    guess = "on the floor, ahead of the robot"
    if size[2] < TABLE_TOP_SIZE and middle[2] + height < _LOWEST_CONTACT:
        height, guess = (
            _RAISED_CONTACT - middle[2],
            "ahead of the robot, and raised as if on a table or a wall",
        )
    draft.guess(guess, "object", "position")
    draft.guess("the side from which it is used faces the robot", "object", "rpy")
    position = np.array([_DISTANCE - corners[:, 0].min(), -middle[1], height])
    return {"position": position.round(4), "rpy": [0.0, 0.0, yaw]}, size
