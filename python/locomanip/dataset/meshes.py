"""The user's collision meshes, on their way to a worker that lacks the files."""

from __future__ import annotations

import base64
import copy
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from locomanip.files import read_bytes
from locomanip.scene.records import SceneRecord

MAX_MESH_BYTES = 256 * 2**20

_COLLISION_MESHES = "link/collision/geometry/mesh"


def mesh_paths(scene: SceneRecord) -> set[str]:
    paths = (
        mesh.attrib["filename"]
        for holder, key in _urdfs(scene)
        for mesh in ElementTree.fromstring(holder[key]).iterfind(_COLLISION_MESHES)
    )
    return {path for path in paths if not path.startswith("package://")}  # those are installed with locomanip


def pack_meshes(paths: Iterable[str]) -> dict[str, str]:
    return {path: base64.b64encode(read_bytes(path, MAX_MESH_BYTES)).decode() for path in sorted(paths)}


def unpack_meshes(scene: SceneRecord, meshes: Mapping[str, str], folder: Path) -> dict[str, str]:
    """Writes the scene's meshes into the folder. Returns the path of each one's copy."""
    copies = {path: folder / f"{i}{Path(path).suffix}" for i, path in enumerate(sorted(mesh_paths(scene)))}
    for path, local_path in copies.items():
        local_path.write_bytes(base64.b64decode(meshes[path]))
    return {path: str(local_path) for path, local_path in copies.items()}


def with_mesh_paths(scene: SceneRecord, paths: Mapping[str, str]) -> SceneRecord:
    """`paths` gives the new one for the old."""
    if not paths:
        return scene
    moved = copy.deepcopy(scene)
    for holder, key in _urdfs(moved):
        urdf = ElementTree.fromstring(holder[key])
        for mesh in urdf.iterfind(_COLLISION_MESHES):
            path = mesh.attrib["filename"]
            mesh.set("filename", paths.get(path, path))
        holder[key] = ElementTree.tostring(urdf, encoding="unicode")
    return moved


def _urdfs(scene: SceneRecord) -> Iterator[tuple[Any, str]]:
    """Each record that holds a URDF, and its key."""
    yield from ((scene["robot"], "urdf"), (scene["object"], "urdf"), (scene, "world_urdf"))
