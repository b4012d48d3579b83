"""`robot init`: from a URDF to a robot file that is known to load."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from locomanip.errors import InputError
from locomanip.files import PathLike
from locomanip.scene.document import Document, FieldError
from locomanip.scene.drafts import Draft
from locomanip.scene.fields import FORMAT_VERSION
from locomanip.scene.gaits import small_trot
from locomanip.scene.records import RobotRecord
from locomanip.scene.robots.init.anatomy import Branch, find_limbs
from locomanip.scene.robots.init.chain import Chain
from locomanip.scene.robots.init.effectors import Effector, find_foot, find_hand
from locomanip.scene.robots.init.flat_feet import find_sole, stand_on_soles
from locomanip.scene.robots.init.guesses import DENSITY, guess_limits, guess_masses
from locomanip.scene.robots.init.standing import leg_limits, lower_arm, raise_arm, stand_legs
from locomanip.scene.robots.init.surface import Surfaces
from locomanip.scene.robots.init.wheels import find_wheel
from locomanip.scene.robots.limits import keep_soft_limits
from locomanip.scene.robots.places import arm_places, foot_places
from locomanip.scene.robots.resolve import (
    check_body,
    complete_positions,
    make_robot_solid,
    resolve_robot,
)
from locomanip.scene.robots.spec import MountSpec
from locomanip.scene.urdf.edits import set_masses, with_root_at
from locomanip.scene.urdf.model import Link, Urdf
from locomanip.scene.urdf.pose import ORIGIN, Array, apply, pose
from locomanip.scene.warning import some_of

_HEADER = "Written by `locomanip robot init` from the robot's tree and geometry. Edit it freely."
_MOUNT_AHEAD = 0.7  # an arm's default place, from the middle of the hips toward the front ones
_UPPER_ARM_JOINTS = 4  # a shoulder and an elbow
_MOUNT_FOOTPRINT = 0.1  # m
_BASE_OFFSET = 0.35  # leg lengths: a link further from the middle of the hips is no base


@dataclass(frozen=True)
class ArmMount:
    urdf: PathLike
    parent: str | None = None
    position: Sequence[float | str] | None = None  # by default on top of the trunk, toward the front
    rpy: Sequence[float | str] | None = None


@dataclass(frozen=True)
class InitResult:
    robot: RobotRecord
    height: float  # of the root link when standing, m
    mass: float
    notes: list[str]


def init_robot(
    source: PathLike,
    output: PathLike,
    *,
    arm: ArmMount | None = None,
    packages: Mapping[str, PathLike] | None = None,
    xacro_args: Mapping[str, str] | None = None,
) -> InitResult:
    """Writes the robot file `output`, or raises `InputError` and leaves it untouched."""
    draft = Draft(output, _HEADER, packages or {}, xacro_args or {})
    urdf, reference = draft.read(source)
    content: dict[str, Any] = {"version": FORMAT_VERSION, **reference}
    mounted = draft.read(arm.urdf) if arm else None
    massless: list[Link] = []
    for part in [urdf, *([mounted[0]] if mounted else [])]:
        make_robot_solid(part)
        if not any(link.mass for link in part.links.values()):
            massless += part.links.values()
    notes: list[str] = []
    try:
        if arm and mounted:
            content["mounts"] = [mounted[1] | _mount(urdf, mounted[0], arm)]
            if not arm.position and not arm.parent:
                draft.guess("on top of the trunk, toward the front", "mounts", 0, "position")
        if masses := guess_masses(urdf, [link.name for link in massless]):
            content["masses"] = masses
            set_masses(urdf, masses)
            draft.guess(f"from their collision shapes, at {DENSITY:g} kg/m^3", "masses")
            notes.append(
                f"{some_of(list(masses))} have no mass, so {sum(masses.values()):.1f} kg are estimated from "
                "their shapes: correct them under `masses`"
            )
        check_body(urdf)
        if base := _base(urdf):
            content["base"] = base
            draft.guess("the root link lies outside the trunk, so this is taken as the base", "base")
            urdf = with_root_at(urdf, urdf.poses({})[base["link"]] @ pose(base.get("position", ORIGIN)))
        content |= _describe(urdf, draft, notes)
    except (InputError, FieldError) as error:
        raise InputError(f"{source}: {error}") from None
    foot = next(iter(content["limbs"].values()))
    poses = urdf.poses(content["standing"])
    height = foot["radius"] - apply(poses[foot["link"]], foot.get("position", (0, 0, 0)))[2]
    is_quadruped = "left hind foot" in content["limbs"] and "left middle foot" not in content["limbs"]
    if is_quadruped and (gaits := small_trot(float(height))):
        content["gaits"] = gaits
    robot = resolve_robot(draft.document(content, f"the robot file for {source}"), Path(output).stem).resolved
    draft.write()
    return InitResult(robot, float(height), sum(link.mass for link in urdf.links.values()), notes)


def _base(urdf: Urdf) -> dict[str, Any]:
    """Nothing if the root link is amid the hips, as it usually is; otherwise a frame that is."""
    poses = urdf.poses(complete_positions(urdf, {}))
    legs = find_limbs(Surfaces(urdf), poses)[0]
    middle = np.mean([poses[leg.joints[0].child][:3, 3] for leg in legs], axis=0)
    for link in urdf.body(urdf.root):
        frame = poses[link.name]
        is_amid = np.linalg.norm(frame[:3, 3] - middle) < _BASE_OFFSET * legs[0].length
        if is_amid and np.allclose(frame[:3, :3], np.eye(3), atol=1e-6):
            return {} if link.name == urdf.root else {"link": link.name}
    return {"link": urdf.root, "position": middle.round(3)}


def _mount(urdf: Urdf, arm_urdf: Urdf, arm: ArmMount) -> dict[str, Any]:
    parent = urdf.link(arm.parent or urdf.root).name
    position = arm.position or (ORIGIN if arm.parent else _top_of_trunk(urdf))
    placing = {"urdf": "", "position": list(position), "rpy": list(arm.rpy or ORIGIN)}
    spec = Document("the arm's mount", Path(), placing).validate(MountSpec)
    prefix = ""
    while any(
        prefix + name in urdf.links or prefix + name in urdf.joints
        for name in (*arm_urdf.links, *arm_urdf.joints)
    ):
        prefix += "arm_"
    urdf.attach(arm_urdf, parent, pose(spec.position, spec.rpy), prefix)
    return {"parent": parent, "position": spec.position, "rpy": spec.rpy} | (
        {"prefix": prefix} if prefix else {}
    )


def _top_of_trunk(urdf: Urdf) -> tuple[float, float, float]:
    surfaces, poses = Surfaces(urdf), urdf.poses(complete_positions(urdf, {}))
    hips = np.array([poses[leg.joints[0].child][:3, 3] for leg in find_limbs(surfaces, poses)[0]])
    x, y, z = hips.mean(axis=0)
    x += _MOUNT_AHEAD * (hips[:, 0].max() - x)
    for patch in surfaces.patches(urdf.body(urdf.root), poses):
        low, high = (
            patch.points.min(axis=0) - _MOUNT_FOOTPRINT / 2,
            patch.points.max(axis=0) + _MOUNT_FOOTPRINT / 2,
        )
        if low[0] < x < high[0] and low[1] < y < high[1]:
            z = max(z, patch.points[:, 2].max())
    return round(x, 3), round(y, 3), round(z, 3)


def _describe(urdf: Urdf, draft: Draft, notes: list[str]) -> dict[str, Any]:
    """The `limbs`, `standing`, `locked` and `limits` of a robot file."""
    for joint in urdf.movable_joints():
        keep_soft_limits(joint)
    surfaces, rest = Surfaces(urdf), complete_positions(urdf, {})
    poses = urdf.poses(rest)
    legs, arms = find_limbs(surfaces, poses)
    legs, arms = _by_place(legs, poses), _by_place(arms, poses)
    wheels = [find_wheel(leg, surfaces, poses) for leg in legs]
    if len(legs) == 2 and any(wheels):
        raise InputError("a robot on two wheels cannot stand with them locked")
    axles = {leg.joints[-1].name: rest[leg.joints[-1].name] for leg, w in zip(legs, wheels, strict=True) if w}
    legs = [replace(leg, joints=[joint for joint in leg.joints if joint.name not in axles]) for leg in legs]
    if axles:
        notes.append(
            f"the wheels {some_of(list(axles))} are locked and stood on: their drives must hold them"
        )
    limits = _supply_limits(urdf, legs, arms, draft, notes)
    if len({leg.joints[0].name for leg in legs}) < len(legs):
        raise InputError(
            "legs share a joint, as with a spine: write the robot file by hand and lock it there"
        )

    is_upright = len(legs) == 2
    find = find_sole if is_upright else find_foot
    feet = [wheel or find(leg, surfaces, poses) for leg, wheel in zip(legs, wheels, strict=True)]
    hands = [find_hand(arm, surfaces, rest) for arm in arms]
    locked = axles | {name: position for hand in hands for name, position in hand.fingers.items()}
    carried = Counter(joint.name for arm in arms for joint in arm.joints)
    raised = {name: rest[name] for name, count in carried.items() if count > 1}  # a waist
    for arm, hand in zip(arms, hands, strict=True):
        own = replace(arm, joints=[joint for joint in arm.joints if carried[joint.name] == 1])
        if is_upright:  # its wrist stays straight
            raised |= {joint.name: rest[joint.name] for joint in own.joints}
            own = replace(own, joints=own.joints[:_UPPER_ARM_JOINTS])
        chain = Chain(own.joints, hand, poses, rest)
        raised |= _named(own, (lower_arm(chain) if is_upright else raise_arm(chain, hand)).positions)
        if not hand.has_jaws:
            notes.append(f"found no jaws on '{hand.link}': check its grasp_axis, or make its kind `pusher`")

    chains = [Chain(leg.joints, foot, poses, rest) for leg, foot in zip(legs, feet, strict=True)]
    centre_x = None
    for _ in range(3 if is_upright else 2):  # the centre of mass depends on how the legs stand
        postures = stand_on_soles(chains, feet, centre_x) if is_upright else stand_legs(chains, centre_x)
        standing = {
            k: v for leg, p in zip(legs, postures, strict=True) for k, v in _named(leg, p.positions).items()
        }
        poses = urdf.poses(complete_positions(urdf, standing | raised | locked))
        centre_x = round(_centre_of_mass(urdf, poses)[0], 3)
    for chain, posture in zip(chains, postures, strict=True):
        for name, (lower, upper) in ({} if is_upright else leg_limits(chain, posture)).items():
            limits[name] = limits.get(name, {}) | {"lower": lower, "upper": upper}
    limbs = _limbs(feet, "foot", foot_places, surfaces, poses)
    limbs |= _limbs(hands, "gripper", partial(arm_places, feet=len(feet)), surfaces, poses)
    sections = {"limbs": limbs, "standing": standing | raised, "locked": locked, "limits": limits}
    return {key: section for key, section in sections.items() if section}


def _supply_limits(
    urdf: Urdf, legs: list[Branch], arms: list[Branch], draft: Draft, notes: list[str]
) -> dict[str, dict[str, float]]:
    limits: dict[str, dict[str, float]] = {}
    for index, branch in enumerate(legs + arms):
        limits |= guess_limits(urdf, branch, index < len(legs))
    by_file = defaultdict(list)
    for name, guess in limits.items():
        for field, value in guess.items():
            setattr(urdf.joints[name], field, value)
        by_file[urdf.joints[name].file].append(name)
        draft.guess(", ".join(guess), "limits", name)
    for file, names in by_file.items():
        notes.append(
            f"{file} lacks limits for {some_of(names)}, so they are guessed: correct them under `limits`"
        )
    return limits


def _by_place(branches: list[Branch], poses: dict[str, Array]) -> list[Branch]:
    return sorted(branches, key=lambda b: [tuple(-poses[j.child][:2, 3].round(3)) for j in b.joints])


def _named(branch: Branch, positions: Array) -> dict[str, float]:
    return {joint.name: round(float(q), 3) for joint, q in zip(branch.joints, positions, strict=True)}


def _centre_of_mass(urdf: Urdf, poses: dict[str, Array]) -> Array:
    parts = [(link.name, link.inertial) for link in urdf.links.values() if link.inertial]
    centres = [apply(poses[name], inertial.origin[:3, 3]) for name, inertial in parts]
    return np.array(np.average(centres, axis=0, weights=[inertial.mass for _, inertial in parts]))


def _limbs(
    effectors: list[Effector],
    kind: str,
    places: Callable[[dict[int, Array]], dict[int, str]],
    surfaces: Surfaces,
    poses: dict[str, Array],
) -> dict[str, Any]:
    points = {index: apply(poses[tip.link], tip.position) for index, tip in enumerate(effectors)}
    limbs = {}
    for index, place in places(points).items():
        tip, radius = effectors[index], effectors[index].radius
        if radius is None:
            body = surfaces.urdf.body(surfaces.urdf.chain(tip.link)[-1].child)
            radius = round(max(0.0, points[index][2] - surfaces.points(body, poses)[:, 2].min()), 4)
        limb = {
            "kind": kind,
            "link": tip.link,
            "position": tip.position if tip.position.any() else None,
            "radius": radius,
            "approach_axis": tip.approach_axis,
            "grasp_axis": tip.grasp_axis,
            "sole": tip.sole,
        }
        limbs[place] = {key: value for key, value in limb.items() if value is not None}
    return limbs
