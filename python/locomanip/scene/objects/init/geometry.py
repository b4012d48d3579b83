"""An object's convex solids at given joint positions, in its root link's frame."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from locomanip.scene.mesh.hull import Hull
from locomanip.scene.mesh.shapes import shape_hull
from locomanip.scene.urdf.model import Joint, Urdf
from locomanip.scene.urdf.pose import Array, apply, inverse

TABLE_TOP_SIZE = 0.6  # m: a lower object is no furniture that stands on the floor
_SLAB = 0.85  # of the box around it, which a slab fills


@dataclass(frozen=True, eq=False)
class Solid:
    link: str
    hull: Hull
    centre: Array  # of the box around it
    axes: Array  # that box's, as rows
    edges: Array

    def gap(self, points: Array) -> Array:
        """At most the distance to each point; negative inside."""
        result: Array = (points @ self.hull.planes[:, :3].T + self.hull.planes[:, 3]).max(axis=-1)
        return result

    def hides(self, points: Array, direction: Array) -> NDArray[np.bool_]:
        """Whether the ray from each point meets it."""
        heights = points @ self.hull.planes[:, :3].T + self.hull.planes[:, 3]
        rates = self.hull.planes[:, :3] @ direction
        crossings = -heights / np.where(np.abs(rates) < 1e-9, 1e-9, rates)
        enters = np.where(rates <= -1e-9, crossings, 0.0).max(axis=1)
        result: NDArray[np.bool_] = enters < np.where(rates <= -1e-9, np.inf, crossings).min(axis=1)
        return result


class Geometry:
    def __init__(self, urdf: Urdf, positions: Mapping[str, float]) -> None:
        self.urdf, self.poses = urdf, urdf.poses(positions)
        self.solids = []
        for link in urdf.links.values():
            for shape in link.collisions:
                hull = shape_hull(shape, self.poses[link.name])
                frame, edges = hull.box()
                self.solids.append(Solid(link.name, hull, frame[:3, 3], frame[:3, :3].T, edges))
        self.corners = corners_of(self.solids)
        self._lows = np.array([solid.hull.corners.min(axis=0) for solid in self.solids])
        self._highs = np.array([solid.hull.corners.max(axis=0) for solid in self.solids])
        self.floor, self.height = self.corners[:, 2].min(), np.ptp(self.corners[:, 2])

    def moved_by(self, joint: Joint) -> list[Solid]:
        links = {link.name for link in self.urdf.body(joint.child)}
        return [solid for solid in self.solids if solid.link in links]

    def gap(self, points: Array, reach: float = 0.1) -> Array:
        """To the nearest solid, or `reach` if that is less."""
        low, high = points.min(axis=0) - reach, points.max(axis=0) + reach
        gaps = np.full(len(points), reach)
        for index in np.flatnonzero(((self._highs > low) & (self._lows < high)).all(axis=1)):
            gaps = np.minimum(gaps, self.solids[index].gap(points))
        return gaps

    def sides(self, joint: Joint) -> list[Array]:
        """The directions in which the joint's part may face: the root's axes, and its largest slab's."""
        largest = max(self.moved_by(joint), key=lambda solid: solid.hull.areas.sum())
        is_slab = largest.hull.volume > _SLAB * largest.edges.prod()
        askew = [axis for axis in largest.axes if is_slab and np.abs(axis).max() < 0.999]
        return [sign * axis for axis in (*np.eye(3), *askew) for sign in (-1, 1)]

    def axis(self, joint: Joint) -> Array:
        return np.array(self.poses[joint.child][:3, :3] @ joint.axis)

    def velocity(self, joint: Joint, point: Array) -> Array:
        """Of a point that the joint moves, at unit speed."""
        if joint.kind == "prismatic":
            return self.axis(joint)
        return np.cross(self.axis(joint), point - self.poses[joint.child][:3, 3])


@dataclass(frozen=True)
class Contact:
    link: str
    position: Array
    normal: Array
    axis: Array
    size: Array | None = None  # None for a grasp

    def as_field(self, geometry: Geometry) -> dict[str, object]:
        """As a scenario gives it, in the link's frame."""
        to_link = inverse(geometry.poses[self.link])
        kind: dict[str, object] = {"prehensile": True} if self.size is None else {"size": self.size.round(3)}
        return {
            "link": self.link,
            "position": apply(to_link, self.position).round(4),
            "normal": (to_link[:3, :3] @ self.normal).round(4),
            "axis": (to_link[:3, :3] @ self.axis).round(4),
            **kind,
        }


def corners_of(solids: list[Solid]) -> Array:
    return np.vstack([solid.hull.corners for solid in solids])


def middle_of(solids: list[Solid]) -> Array:
    corners = corners_of(solids)
    result: Array = (corners.min(axis=0) + corners.max(axis=0)) / 2
    return result
