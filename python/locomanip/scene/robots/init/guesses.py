"""Cautious values for the masses and limits that a description lacks."""

from __future__ import annotations

from collections.abc import Collection

import numpy as np

from locomanip.scene.drafts import two_digits
from locomanip.scene.robots.init.anatomy import Branch
from locomanip.scene.urdf.edits import unit_density
from locomanip.scene.urdf.model import Joint, Urdf

DENSITY = 1000.0  # kg/m^3 of collision shapes: housings with drives in them

_GRAVITY = 9.81
_LEG_SPEED, _ARM_SPEED, _SLIDING_SPEED = 10.0, 2.5, 0.3  # rad/s, rad/s and m/s
_LEG_TORQUE = 0.3  # of the robot's weight at the leg's length: a trot with little to spare
_PAYLOAD = 30.0  # N at the hand
_LEAST_LEVER = 0.25  # m
_LEG_RANGE = 3.2  # rad each way: over a turn, so that the leg's range is then set around its stance
_ARM_RANGE, _SLIDING_RANGE = 2.6, 0.1  # rad and m each way


def guess_masses(urdf: Urdf, massless: Collection[str]) -> dict[str, float]:
    """For the links of bodies that have shapes but no mass, and for those named in `massless`."""
    names = set(massless)
    for top in (urdf.root, *(joint.child for joint in urdf.movable_joints())):
        if not any(link.mass for link in urdf.body(top)):
            names |= {link.name for link in urdf.body(top)}
    links = [link for link in urdf.links.values() if link.name in names and link.collisions]
    return {link.name: two_digits(DENSITY * unit_density(link)[0]) for link in links}


def guess_limits(urdf: Urdf, branch: Branch, is_leg: bool) -> dict[str, dict[str, float]]:
    """By joint, for a robot whose masses are complete."""
    speeds = [j.velocity for j in branch.joints if j.velocity and j.kind != "prismatic"]
    guesses = {}
    for joint in branch.joints:
        slides = joint.kind == "prismatic"
        guess: dict[str, float] = {}
        if joint.lower is None and joint.kind != "continuous":
            reach = _SLIDING_RANGE if slides else _LEG_RANGE if is_leg else _ARM_RANGE
            guess |= {"lower": -reach, "upper": reach}
        if joint.velocity is None:
            usual = _LEG_SPEED if is_leg else _ARM_SPEED
            guess["velocity"] = _SLIDING_SPEED if slides else min([usual, *speeds])
        if joint.effort is None:
            guess["effort"] = two_digits(_needed_effort(urdf, branch, joint, is_leg))
        if guess:
            guesses[joint.name] = guess
    return guesses


def _needed_effort(urdf: Urdf, branch: Branch, joint: Joint, is_leg: bool) -> float:
    weight = _GRAVITY * sum(link.mass for link in urdf.subtree(urdf.root if is_leg else joint.child))
    if joint.kind == "prismatic":
        return 1.5 * weight + _PAYLOAD
    if is_leg:
        return _LEG_TORQUE * weight * branch.length
    poses = urdf.poses({})
    origins = [poses[j.child][:3, 3] for j in branch.joints[: branch.joints.index(joint) + 1]]
    lever = branch.length - float(np.linalg.norm(np.diff(origins, axis=0), axis=1).sum())
    return (0.6 * weight + _PAYLOAD) * max(lever, _LEAST_LEVER)
