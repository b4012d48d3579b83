"""Changes that a YAML file asks of a URDF."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from locomanip.errors import InputError
from locomanip.scene.document import within
from locomanip.scene.urdf.model import Inertial, Joint, Link, Shape, Urdf
from locomanip.scene.urdf.pose import Array, inverse, pose
from locomanip.scene.warning import warn

_MOST_SPREAD = 5.0  # times the inertia of evenly filled shapes; more is an exporter's placeholder


def scale(urdf: Urdf, factor: float) -> None:
    """Lengths change; masses and forces stay."""

    def moved(origin: Array) -> Array:
        result = origin.copy()
        result[:3, 3] *= factor
        return result

    def scaled(shapes: list[Shape]) -> list[Shape]:
        return [replace(s, size=tuple(factor * x for x in s.size), origin=moved(s.origin)) for s in shapes]

    for link in urdf.links.values():
        link.collisions, link.visuals = scaled(link.collisions), scaled(link.visuals)
        if old := link.inertial:
            link.inertial = Inertial(old.mass, moved(old.origin), factor**2 * old.inertia)
    for joint in urdf.joints.values():
        joint.origin = moved(joint.origin)
        if joint.kind == "prismatic":
            if "rest" in joint.dynamics:
                joint.dynamics["rest"] *= factor
            if joint.lower is not None and joint.upper is not None:
                joint.lower, joint.upper = factor * joint.lower, factor * joint.upper


def fix_joint(joint: Joint, position: float) -> None:
    joint.origin = joint.placement(position)
    joint.kind, joint.mimic = "fixed", None


def with_root_at(urdf: Urdf, frame: Array) -> Urdf:
    """Under a new root link, which lies at `frame` in the old one's."""
    result = Urdf(urdf.name, Link(urdf.unused_name("floating_base")))
    result.file = urdf.file
    result.attach(urdf, result.root, inverse(frame))
    return result


def set_masses(urdf: Urdf, masses: Mapping[str, float]) -> None:
    """A link's inertia keeps its proportions. If it has no real one, the mass fills its shapes evenly."""
    for name, mass in masses.items():
        with within("masses", name):
            link = urdf.link(name)
            old = link.inertial if link.inertial and link.inertial.inertia.any() else None
            _, centre, even = unit_density(link) if link.collisions else (0.0, None, np.inf * np.ones((3, 3)))
            if old and np.trace(old.inertia) / old.mass < _MOST_SPREAD * np.trace(even):
                link.inertial = Inertial(mass, old.origin, old.inertia * mass / old.mass)
            elif centre is not None:
                link.inertial = Inertial(mass, pose(centre), mass * even)
            else:
                raise InputError(
                    f"the link '{name}' has neither an inertia nor a collision shape to give it one"
                )


def unit_density(link: Link) -> tuple[float, Array, Array]:
    """Of its collision shapes: the volume, the centre, and the inertia about that per kilogram."""
    from trimesh.triangles import mass_properties  # slow to import

    from locomanip.scene.mesh.shapes import shape_hull

    solid = mass_properties(np.concatenate([shape_hull(shape).triangles for shape in link.collisions]))
    return float(solid.volume), np.array(solid.center_mass), np.array(solid.inertia) / solid.volume


def collide_as_drawn(urdf: Urdf) -> None:
    """Gives a description with no collision shapes at all its visual ones."""
    links = urdf.links.values()
    if any(link.visuals for link in links) and not any(link.collisions for link in links):
        warn(f"{urdf.file}: it has no <collision> elements, so its <visual> ones stand for them")
        for link in links:
            link.collisions = list(link.visuals)
