"""Guesses what an object's description leaves out: its unit, masses, resistance and start."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from locomanip.scene.drafts import two_digits
from locomanip.scene.mesh.free_space import surface_points
from locomanip.scene.mesh.shapes import local_corners
from locomanip.scene.objects.init.geometry import Geometry, corners_of
from locomanip.scene.urdf.model import Joint, Urdf
from locomanip.scene.urdf.pose import apply, inverse

DENSITY = 400.0  # kg/m^3: wood, or a hollow door
_LEAST_DENSITY = 20.0  # kg/m^3: a lighter part has an exporter's placeholder for a mass
_SHEET = 1.5  # kg/m^2 of surface, for parts drawn with no thickness
_LIGHTEST, _HEAVIEST = 0.3, 30.0  # kg, of a moving part
_COASTING = 0.5  # s, in which a free door loses most of its speed
_LARGEST = 10.0  # m: a larger object is in other units
_SPACING, _OVERLAP = 0.02, 0.003  # m, of the points that test for a part in the way, and its least depth
_OPEN_SHARE, _OPEN_ANGLE = 0.75, 1.2  # of its travel, and at most in rad


def guess_scale(urdf: Urdf) -> float:
    poses = urdf.poses({})
    corners = [
        apply(poses[link.name] @ shape.origin, local_corners(shape))
        for link in urdf.links.values()
        for shape in link.collisions
    ]
    size = np.ptp(np.vstack(corners), axis=0).max()
    return 1.0 if size < _LARGEST else 0.01 if size < 25 * _LARGEST else 0.001


def guess_masses(geometry: Geometry, joint: Joint) -> dict[str, float]:
    """For the links that the joint moves, unless they have a believable mass together."""
    solids = geometry.moved_by(joint)
    mass = sum(link.mass for link in geometry.urdf.body(joint.child))
    if mass > min(_LEAST_DENSITY * sum(solid.hull.volume for solid in solids), _LIGHTEST):
        return {}
    masses = dict.fromkeys((solid.link for solid in solids), 0.0)
    for solid in solids:
        masses[solid.link] += max(DENSITY * solid.hull.volume, _SHEET * solid.hull.areas.sum())
    total = sum(masses.values())
    return {
        link: two_digits(share / total * np.clip(total, _LIGHTEST, _HEAVIEST))
        for link, share in masses.items()
    }


def guess_resistance(geometry: Geometry, joint: Joint) -> dict[str, float]:
    """A heavy door is damped more, or it would swing on for seconds after the least nudge."""
    if joint.kind == "prismatic":
        return {"friction": 8.0, "damping": 5.0}
    masses = {link.name: link.mass for link in geometry.urdf.body(joint.child)} | guess_masses(
        geometry, joint
    )
    radius = np.linalg.norm(geometry.velocity(joint, corners_of(geometry.moved_by(joint))), axis=1).max()
    inertia = sum(masses.values()) * radius**2 / 3  # as of a slab that is hinged at its edge
    return {"friction": 0.5, "damping": two_digits(max(1.0, inertia / _COASTING))}


def feels_gravity(geometry: Geometry, joint: Joint) -> bool:
    upright = abs(geometry.axis(joint)[2])
    return bool(upright > 0.05 if joint.kind == "prismatic" else upright < 0.999)


def closed(joint: Joint) -> float:
    return float(np.clip(0.0, *joint.bounds))


def opened(joint: Joint) -> float:
    travel = _OPEN_SHARE * max((bound - closed(joint) for bound in joint.bounds[::-1]), key=abs)
    if joint.kind != "prismatic":
        travel = float(np.clip(travel, -_OPEN_ANGLE, _OPEN_ANGLE))
    return round(closed(joint) + travel, 3)


def in_the_way(urdf: Urdf, targets: Mapping[str, float]) -> list[str]:
    """The other joints whose parts must stand open for the goal, as a door before a drawer."""
    others = [
        j for j in urdf.movable_joints() if j.name not in targets and not j.mimic and j.lower is not None
    ]
    if not others:
        return []
    rest = {joint.name: closed(joint) for joint in urdf.movable_joints()}
    geometry = Geometry(urdf, rest)

    def overlap(name: str, other: Joint, position: float, share: float) -> float:
        """How deep the goal's part, that far on its way, lies in the other's."""
        joint = urdf.joints[name]
        far = max(targets[name], opened(joint), key=lambda end: abs(end - rest[name]))
        poses = urdf.poses(rest | {other.name: position, name: rest[name] + share * (far - rest[name])})
        moved, carried = (poses[j.child] @ inverse(geometry.poses[j.child]) for j in (joint, other))
        points = apply(inverse(carried) @ moved, surfaces[name])
        return max((-float(solid.gap(points).min()) for solid in geometry.moved_by(other)), default=0.0)

    def blocks(other: Joint, position: float) -> bool:
        return any(
            overlap(name, other, position, share) > max(overlap(name, other, position, 0.0), 0.0) + _OVERLAP
            for name in surfaces
            for share in (0.5, 1.0)
        )

    solids = {name: geometry.moved_by(urdf.joints[name]) for name in targets}
    surfaces = {
        name: surface_points(np.concatenate([solid.hull.triangles for solid in moving]), _SPACING)
        for name, moving in solids.items()
        if moving
    }
    return [j.name for j in others if blocks(j, closed(j)) and not blocks(j, wide_open(j))]


def wide_open(joint: Joint) -> float:
    return float(np.clip(max(joint.bounds, key=lambda bound: abs(bound - closed(joint))), -2.0, 2.0))
