"""`robot init`: from a URDF to a robot file that is known to load."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from locomanip.errors import InputError
from locomanip.files import PathLike, check_writable, write_atomically
from locomanip.scene.document import Document, FieldError
from locomanip.scene.fields import FORMAT_VERSION
from locomanip.scene.records import RobotRecord
from locomanip.scene.robots.init.anatomy import Branch, find_limbs
from locomanip.scene.robots.init.chain import Chain
from locomanip.scene.robots.init.effectors import Effector, find_foot, find_hand
from locomanip.scene.robots.init.standing import leg_limits, raise_arm, stand_legs
from locomanip.scene.robots.init.surface import Surfaces
from locomanip.scene.robots.places import arm_places, foot_places
from locomanip.scene.robots.resolve import check_body, complete_positions, require_limits, resolve_robot
from locomanip.scene.robots.spec import MountSpec
from locomanip.scene.urdf.model import Urdf
from locomanip.scene.urdf.packages import Locator, portable
from locomanip.scene.urdf.pose import ORIGIN, Array, apply, pose
from locomanip.scene.urdf.reader import read_urdf
from locomanip.scene.yaml_reader import parse_yaml

_HEADER = "# Written by `locomanip robot init` from the URDF's tree and geometry. Edit it freely.\n"
_MOUNT_AHEAD = 0.7  # an arm's default place, from the middle of the hips toward the front ones
_MOUNT_FOOTPRINT = 0.1  # m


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
    check_writable(output)
    files = _Files(Path(output), packages or {}, xacro_args or {})
    urdf, reference = files.read(source)
    content: dict[str, Any] = {"version": FORMAT_VERSION, **reference}
    mounted = files.read(arm.urdf) if arm else None
    notes: list[str] = []
    try:
        if arm and mounted:
            content["mounts"] = [mounted[1] | _mount(urdf, mounted[0], arm)]
        content |= _describe(urdf, notes)
    except (InputError, FieldError) as error:
        raise InputError(f"{source}: {error}") from None
    text = _HEADER + yaml.safe_dump(
        _plain(content), sort_keys=False, default_flow_style=None, allow_unicode=True, width=110
    )
    label = f"the robot file for {source}"
    robot = resolve_robot(
        Document(label, files.folder, parse_yaml(text, label)[0]), Path(output).stem
    ).resolved
    write_atomically(output, text)
    foot, poses = content["limbs"][robot["limbs"][0]["name"]], urdf.poses(content["standing"])
    height = foot["radius"] - apply(poses[foot["link"]], foot.get("position", (0, 0, 0)))[2]
    return InitResult(robot, float(height), sum(link.mass for link in urdf.links.values()), notes)


class _Files:
    """Reads URDFs, and says how the robot file refers to them."""

    def __init__(self, output: Path, packages: Mapping[str, PathLike], xacro_args: Mapping[str, str]) -> None:
        self._output = output.resolve()
        self.folder = self._output.parent
        self._packages = {name: Path(folder).expanduser().resolve() for name, folder in packages.items()}
        self._xacro_args = dict(xacro_args)
        for name, folder in self._packages.items():
            if not os.path.isdir(folder):
                raise InputError(f"package '{name}': there is no folder {folder}")

    def read(self, source: PathLike) -> tuple[Urdf, dict[str, Any]]:
        path = Locator(Path.cwd(), self._packages).file(os.fspath(source))
        if path.resolve() == self._output:
            raise InputError(f"{source}: the output would replace this URDF; name a .yaml file")
        reference = {
            "urdf": self._refer_to(path),
            "packages": {name: self._refer_to(folder) for name, folder in self._packages.items()},
            "xacro_args": self._xacro_args,
        }
        return read_urdf(path, self._packages, self._xacro_args), {k: v for k, v in reference.items() if v}

    def _refer_to(self, path: Path) -> str:
        """Relative if it is nearby, so that the folder that holds both can move."""
        text = portable(path) if path.is_file() else str(path)
        relative = os.path.relpath(path, self.folder)
        return relative if os.path.isabs(text) and not relative.startswith("../../../") else text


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


def _describe(urdf: Urdf, notes: list[str]) -> dict[str, Any]:
    """The `limbs`, `standing`, `locked` and `limits` of a robot file."""
    check_body(urdf)
    surfaces, rest = Surfaces(urdf), complete_positions(urdf, {})
    poses = urdf.poses(rest)
    legs, arms = find_limbs(surfaces, poses)
    legs, arms = _by_place(legs, poses), _by_place(arms, poses)
    for joint in (joint for branch in legs + arms for joint in branch.joints):
        require_limits(joint)
        if joint.velocity is None or joint.effort is None:
            notes.append(f"'{joint.name}' has no velocity or effort limit; give them under `limits`")
    if len({leg.joints[0].name for leg in legs}) < len(legs):
        raise InputError(
            "legs share a joint, as with a spine: write the robot file by hand and lock it there"
        )

    feet = [find_foot(leg, surfaces, poses) for leg in legs]
    hands = [find_hand(arm, surfaces, rest) for arm in arms]
    locked = {name: position for hand in hands for name, position in hand.fingers.items()}
    raised: dict[str, float] = {}
    for arm, hand in zip(arms, hands, strict=True):
        raised |= _named(arm, raise_arm(Chain(arm.joints, hand, poses, rest), hand).positions)
        if not hand.has_jaws:
            notes.append(f"found no jaws on '{hand.link}': check its grasp_axis, or make its kind `pusher`")

    chains = [Chain(leg.joints, foot, poses, rest) for leg, foot in zip(legs, feet, strict=True)]
    centre_x = None
    for _ in range(2):  # the centre of mass depends on how the legs stand
        postures = stand_legs(chains, centre_x)
        standing = {
            k: v for leg, p in zip(legs, postures, strict=True) for k, v in _named(leg, p.positions).items()
        }
        poses = urdf.poses(complete_positions(urdf, standing | raised | locked))
        centre_x = round(_centre_of_mass(urdf, poses)[0], 3)
    limits = {
        name: {"lower": lower, "upper": upper}
        for chain, posture in zip(chains, postures, strict=True)
        for name, (lower, upper) in leg_limits(chain, posture).items()
    }
    limbs = _limbs(feet, "foot", surfaces, poses) | _limbs(hands, "gripper", surfaces, poses)
    sections = {"limbs": limbs, "standing": standing | raised, "locked": locked, "limits": limits}
    return {key: section for key, section in sections.items() if section}


def _by_place(branches: list[Branch], poses: dict[str, Array]) -> list[Branch]:
    return sorted(branches, key=lambda b: [tuple(-poses[j.child][:2, 3].round(3)) for j in b.joints])


def _named(branch: Branch, positions: Array) -> dict[str, float]:
    return {joint.name: round(float(q), 3) for joint, q in zip(branch.joints, positions, strict=True)}


def _centre_of_mass(urdf: Urdf, poses: dict[str, Array]) -> Array:
    parts = [(link.name, link.inertial) for link in urdf.links.values() if link.inertial]
    centres = [apply(poses[name], inertial.origin[:3, 3]) for name, inertial in parts]
    return np.array(np.average(centres, axis=0, weights=[inertial.mass for _, inertial in parts]))


def _limbs(
    effectors: list[Effector], kind: str, surfaces: Surfaces, poses: dict[str, Array]
) -> dict[str, Any]:
    points = {index: apply(poses[tip.link], tip.position) for index, tip in enumerate(effectors)}
    limbs = {}
    for index, place in (foot_places if kind == "foot" else arm_places)(points).items():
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
        }
        limbs[place] = {key: value for key, value in limb.items() if value is not None}
    return limbs


def _plain(value: Any) -> Any:
    """Without numpy's types, shared containers and negative zeros."""
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [_plain(item) for item in value]
    return float(value) + 0.0 if isinstance(value, float) else value
