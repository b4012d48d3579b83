"""Replaces a URDF's collision meshes by convex solids that every reader takes alike."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from locomanip.errors import InputError
from locomanip.files import read_bytes
from locomanip.scene.mesh import store
from locomanip.scene.urdf.model import Shape, Urdf
from locomanip.scene.urdf.packages import Locator
from locomanip.scene.urdf.pose import Array, Vector
from locomanip.scene.warning import warn

MAX_BYTES = 256 * 2**20
FORMATS = ("stl", "obj", "dae", "ply", "off", "glb", "gltf")

_ROOM_SIZE = 2.0  # m in two directions: such a mesh may hold a floor
_FLOOR_TOP = 0.03  # m: what lies lower in it is the floor, which the plane z = 0 stands for
_SUSPECT_SIZE = 100.0  # m


def make_solid(urdf: Urdf, *, split: bool, floor: Vector | None = None) -> None:
    """With `split`, a concave mesh becomes several solids; otherwise each counts as its hull.

    A convex mesh in metres stays as it is. `floor` is the floor's plane in the root link's frame.
    """
    meshes, poses = _Meshes(), urdf.poses({})
    top = None if floor is None else np.subtract(floor, (0, 0, 0, _FLOOR_TOP))
    for link in urdf.links.values():
        solids: list[Shape] = []
        for shape in link.collisions:
            if shape.kind != "mesh":
                solids.append(shape)
                continue
            plane = None if top is None else top @ poses[link.name] @ shape.origin
            try:
                solids += meshes.solids(shape, split, plane)
            except InputError as error:
                raise InputError(f"{urdf.file}: link '{link.name}': {error}") from None
        link.collisions = solids


class _Meshes:
    """Reads each file once, and each content only if the store does not know it."""

    def __init__(self) -> None:
        self._files: dict[str, tuple[Path, str]] = {}
        self._records: dict[str, dict[str, Any]] = {}
        self._parsed: tuple[str, Array, bool] | None = None

    def solids(self, shape: Shape, split: bool, floor: Array | None) -> list[Shape]:
        if (suffix := self._file(shape)[0].suffix.lower())[1:] not in FORMATS:
            warn(f"{shape.filename}: a {suffix} file counts as its hull, in metres; prefer STL or OBJ")
            return [shape]
        record = self._record(shape, split and floor is None, None)
        if floor is not None:
            record = self._record(shape, split, floor if sorted(record["size"])[1] > _ROOM_SIZE else None)
        if max(record["size"]) > _SUSPECT_SIZE:
            warn(f"{shape.filename} is {max(record['size']):.0f} m long; if it is in mm, scale it by 0.001")
        if record["excess"]:
            warn(
                f"{shape.filename} is too intricate to split fully: its parts reach up to "
                f"{record['excess']:.2f} m into free space. If that matters, export it as several meshes"
            )
        if record["solids"] is None:
            return [shape]
        return [_placed(shape, solid) for solid in record["solids"]]

    def _file(self, shape: Shape) -> tuple[Path, str]:
        """Its path, and its content's digest."""
        if shape.filename not in self._files:
            path = Locator(Path()).file(shape.filename)
            content = read_bytes(path, MAX_BYTES)
            if content.startswith(b"version https://git-lfs"):
                raise InputError(
                    f"{path} is a Git LFS pointer, not the mesh: run `git lfs pull` in its repository"
                )
            for buffer in sorted(path.parent.glob("*.bin")) if path.suffix.lower() == ".gltf" else ():
                content += store.digest(read_bytes(buffer, MAX_BYTES)).encode()  # these hold its triangles
            self._files[shape.filename] = path, store.digest(content)
        return self._files[shape.filename]

    def _record(self, shape: Shape, split: bool, floor: Array | None) -> dict[str, Any]:
        path, content = self._file(shape)
        plane = None if floor is None else floor.round(6) + 0.0
        key = [content, path.suffix.lower(), shape.size, split, None if plane is None else list(plane)]

        def make() -> dict[str, Any]:
            # Imported here: trimesh and SciPy take longer to load than a known mesh does.
            from locomanip.scene.mesh.convert import convert
            from locomanip.scene.mesh.reader import read_triangles

            if not self._parsed or self._parsed[0] != shape.filename:
                self._parsed = shape.filename, *read_triangles(path, read_bytes(path, MAX_BYTES))
            return convert(str(path), *self._parsed[1:], np.array(shape.size), split, plane)

        if repr(key) not in self._records:
            self._records[repr(key)] = store.remembered(key, make)
        return self._records[repr(key)]


def _placed(shape: Shape, solid: dict[str, Any]) -> Shape:
    origin = shape.origin @ np.array(solid["origin"])
    if "box" in solid:
        return replace(shape, kind="box", size=tuple(solid["box"]), origin=origin)
    return replace(shape, size=(1.0, 1.0, 1.0), origin=origin, filename=str(store.folder() / solid["file"]))
