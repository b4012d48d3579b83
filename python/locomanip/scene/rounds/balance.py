"""Gravity acts on all of a scene's objects or on none, so a counterbalanced one among others is rebuilt."""

from __future__ import annotations

import numpy as np

from locomanip.scene.document import FieldError
from locomanip.scene.urdf.model import Inertial, Urdf
from locomanip.scene.urdf.pose import Array, apply, inverse, unit

_LEVEL = 1e-6


def lifting_joints(urdf: Urdf) -> set[str]:
    """Those that can raise what they carry."""
    poses, lifting = urdf.poses({}), set[str]()
    for joint in urdf.movable_joints():
        upright = abs(poses[joint.child][2, :3] @ unit(joint.axis))
        is_level = upright < _LEVEL if joint.kind == "prismatic" else upright > 1 - _LEVEL
        if not is_level or any(above.name in lifting for above in urdf.chain(joint.parent)):
            lifting.add(joint.name)
    return lifting


def balance(urdf: Urdf) -> None:
    """Moves each link's mass onto its hinge and keeps its inertia about that, so only gravity's work goes."""
    poses, lifting = urdf.poses({}), lifting_joints(urdf)
    for link in urdf.links.values():
        chain = urdf.chain(link.name)
        if not link.inertial or not chain or chain[-1].name not in lifting:
            continue
        hinge = chain[-1]
        if len(chain) > 1 or hinge.kind == "prismatic":
            raise FieldError(
                "where gravity moves another object, this needs single hinges, "
                f"and the joint '{hinge.name}' is none",
                "counterbalanced",
            )
        to_inertial = inverse(poses[link.name] @ link.inertial.origin) @ poses[hinge.child]
        link.inertial = _on_axis(link.inertial, to_inertial[:3, 3], to_inertial[:3, :3] @ unit(hinge.axis))


def _on_axis(old: Inertial, point: Array, axis: Array) -> Inertial:
    """As if spread on a ring about the axis, which is given in the inertial's frame."""
    centre = point - axis * (axis @ point)
    origin = old.origin.copy()
    origin[:3, 3] = apply(old.origin, centre)
    ring = old.mass * (centre @ centre) * (np.eye(3) + np.outer(axis, axis)) / 2
    return Inertial(old.mass, origin, old.inertia + ring)
