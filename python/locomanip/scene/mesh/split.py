"""Splits a mesh into convex parts where its hull would fill free space.

The surface is cut by planes, the worst part first, so the parts always cover it, open or closed. Cuts follow
the mesh's own faces where they can: a frame of three beams gives three boxes, where V-HACD gives 18 parts,
and CoACD half as much volume again.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from locomanip.scene.mesh.free_space import FreeSpace
from locomanip.scene.mesh.hull import Hull, area_vectors, hull_of, hull_volume
from locomanip.scene.urdf.pose import Array

MAX_PARTS = 128

_WORTH_SPLITTING = 0.02  # m: no finger fits into a shallower hollow
# A bowl would take hundreds of parts, so each beyond the first few eases the tolerance, in m.
_FEW_PARTS, _EASING, _MOST_EASING = 12, 0.001, 0.03
_ON_PLANE = 1e-5  # m
_FACE_PLANES = 10  # of a part's largest faces, which are tried as cuts
_TRIAL_TRIANGLES = 1500  # on which a cut is judged
_FACE_BONUS = 0.005  # m: a cut along a face counts as saving a layer this thick


@dataclass(frozen=True)
class _Part:
    triangles: Array
    hull: Hull
    excess: float  # how far the hull reaches into free space, m
    worst_point: Array


def split(triangles: Array, progress: Callable[[int], None]) -> tuple[list[Hull], float]:
    """The parts, and how far they still reach into free space if `MAX_PARTS` did not suffice, or else 0."""
    space = FreeSpace(triangles)

    def part(surface: Array) -> _Part:
        hull = hull_of(surface)
        return _Part(surface, hull, *space.deepest(hull))

    parts = [part(triangles)]
    if parts[0].excess <= _WORTH_SPLITTING:
        return [parts[0].hull], 0.0
    uncut: list[_Part] = []
    while parts:
        parts.sort(key=lambda candidate: candidate.excess)
        room = MAX_PARTS - len(parts) - len(uncut)
        tolerance = space.tolerance + np.clip(_EASING * (len(parts) - _FEW_PARTS), 0.0, _MOST_EASING)
        if parts[-1].excess <= tolerance or room <= 0:
            break
        progress(len(parts))
        worst = parts.pop()
        pieces = _islands(worst.triangles)
        if not 1 < len(pieces) <= min(room + 1, MAX_PARTS // 2):
            pieces = _best_cut(worst)
        if len(pieces) > 1:
            parts += map(part, pieces)
        else:
            uncut.append(worst)
    excess = max(p.excess for p in parts + uncut)
    hulls = _merged([p.hull for p in parts + uncut], space)
    return hulls, excess if excess > space.tolerance + _MOST_EASING else 0.0


def cut(triangles: Array, plane: Array) -> tuple[Array, Array]:
    """What lies behind the plane, and before it. A face in the plane goes to the side of its solid."""
    heights = triangles @ plane[:3] + plane[3]
    heights[np.abs(heights) < _ON_PLANE] = 0.0
    behind, before = (heights < 0).any(axis=1), (heights > 0).any(axis=1)
    within = triangles[~behind & ~before]
    faces_ahead = area_vectors(within) @ plane[:3] > 0
    sides = (
        [triangles[behind & ~before], within[faces_ahead]],
        [triangles[before & ~behind], within[~faces_ahead]],
    )

    # A triangle that crosses has one corner alone on its side. That corner comes first.
    crossing, heights = triangles[behind & before], heights[behind & before]
    is_ahead = (heights > 0).sum(axis=1) == 1
    order = (np.where(is_ahead, heights.argmax(axis=1), heights.argmin(axis=1))[:, None] + np.arange(3)) % 3
    lone, b, c = np.take_along_axis(crossing, order[:, :, None], axis=1).transpose(1, 0, 2)
    h, hb, hc = np.take_along_axis(heights, order, axis=1).T[:, :, None]
    p, q = lone + h / (h - hb) * (b - lone), lone + h / (h - hc) * (c - lone)
    for side, has_lone in zip(sides, (~is_ahead, is_ahead), strict=True):
        side.append(np.stack([lone, p, q], axis=1)[has_lone])
        side += [np.stack(corners, axis=1)[~has_lone] for corners in ((p, b, c), (p, c, q))]
    return np.concatenate(sides[0]), np.concatenate(sides[1])


def _islands(triangles: Array) -> list[Array]:
    """The sets of triangles that share corners."""
    corners = np.ascontiguousarray((triangles.reshape(-1, 3) / _ON_PLANE).round().astype(np.int64))
    ids = np.unique(corners.view("V24").ravel(), return_inverse=True)[1].reshape(-1, 3)
    count = ids.max() + 1
    links = np.ones(2 * len(ids)), (np.repeat(ids[:, 0], 2), ids[:, 1:].ravel())
    labels = connected_components(coo_array(links, shape=(count, count)), directed=False)[1][ids[:, 0]]
    order = np.argsort(labels, kind="stable")
    return np.split(triangles[order], np.flatnonzero(np.diff(labels[order])) + 1)


def _best_cut(part: _Part) -> list[Array]:
    """The one that leaves the smallest hulls. Ties go to halves, since no first cut shrinks a ring."""
    areas = np.linalg.norm(area_vectors(part.triangles), axis=1)
    sample = part.triangles
    if len(sample) > _TRIAL_TRIANGLES:
        keys = np.random.default_rng(0).exponential(size=len(areas)) / np.maximum(areas, 1e-18)
        sample = sample[np.argsort(keys)[:_TRIAL_TRIANGLES]]

    def cost(candidate: tuple[Array, float]) -> float:
        sides = cut(sample, candidate[0])
        if not all(len(side) for side in sides):
            return np.inf
        volumes = [hull_volume(side.reshape(-1, 3)) for side in sides]
        return sum(volumes) + 0.03 * max(volumes) - _FACE_BONUS * candidate[1]

    plane = min(_planes(part, areas), key=cost)[0]
    return [side for side in cut(part.triangles, plane) if len(side)]


def _planes(part: _Part, areas: Array) -> Iterator[tuple[Array, float]]:
    """Cuts to try, each with the area of the faces that lie in it."""
    faces, areas = part.triangles[areas > 1e-12], areas[areas > 1e-12]
    normals = area_vectors(faces) / areas[:, None]
    planes = np.column_stack([normals, -np.einsum("ij,ij->i", normals, faces[:, 0])])
    _, first, group = np.unique(planes.round(3) + 0.0, axis=0, return_index=True, return_inverse=True)
    shared = np.bincount(group.ravel(), areas)
    found = 0
    for index in np.argsort(-shared, kind="stable")[: 5 * _FACE_PLANES]:
        plane = planes[first[index]]
        heights = part.hull.corners @ plane[:3] + plane[3]
        if heights.max() > _ON_PLANE and found < _FACE_PLANES:
            found += 1
            yield plane, float(shared[index])
    frame, edges = part.hull.box()
    for axis, edge in zip(frame[:3, :3].T, edges, strict=True):
        is_prism = areas @ np.abs(normals @ axis) < 0.02 * areas.sum()
        if edge < edges.max() and (edge < part.excess or is_prism):
            continue  # each slice would have the same hollow
        middle = frame[:3, 3] @ axis
        # A thin slice takes a wall off a rough scan, whose faces lie in no plane.
        for offset in (part.worst_point @ axis, *(middle + edge * np.array([0, -0.25, 0.25, -0.47, 0.47]))):
            yield np.append(axis, -offset), 0.0


def _merged(hulls: list[Hull], space: FreeSpace) -> list[Hull]:
    """Joins parts whose common hull is no larger than they are, and so drops copies and inner parts."""
    kept: list[Hull] = []
    for hull in sorted(hulls, key=lambda h: (-round(h.volume, 9), *h.corners.mean(axis=0).round(6))):
        low, high = hull.corners.min(axis=0) - 1e-3, hull.corners.max(axis=0) + 1e-3
        for index, other in enumerate(kept):
            if (other.corners.max(axis=0) < low).any() or (other.corners.min(axis=0) > high).any():
                continue
            points = np.vstack([other.corners, hull.corners])
            if hull_volume(points) > 1.05 * (other.volume + hull.volume):
                continue
            if space.deepest(joined := hull_of(points))[0] <= space.tolerance:
                kept[index] = joined
                break
        else:
            kept.append(hull)
    return kept
