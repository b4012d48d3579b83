"""A mesh file as triangles in metres."""

from __future__ import annotations

import codecs
import io
import logging
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import trimesh

from locomanip.errors import InputError
from locomanip.scene.mesh.solids import FORMATS
from locomanip.scene.urdf.pose import Array

MAX_TRIANGLES = 5_000_000
MAX_COORDINATE = 1e9

_EXPORT_AGAIN = "export it again as STL, OBJ or DAE"


def read_triangles(path: Path, content: bytes) -> tuple[Array, bool]:
    """N x 3 corners x 3, and whether Assimp, which C++ reads with, gets the same from the file."""
    kind = path.suffix.lower().removeprefix(".")
    if kind not in FORMATS:
        raise InputError(f"{path} is in none of the formats {', '.join(FORMATS)}; {_EXPORT_AGAIN}")
    for library in ("trimesh", "collada"):
        logging.getLogger(library).setLevel(logging.CRITICAL)
    try:
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.simplefilter("ignore")
            triangles, is_plain = _parse(path, kind, content)
    except Exception:  # each format's parser has errors of its own, none of which would help
        raise InputError(f"{path} is damaged or no {kind.upper()} file; {_EXPORT_AGAIN}") from None
    if not 0 < len(triangles) <= MAX_TRIANGLES:
        raise InputError(
            f"{path} holds {len(triangles):,} triangles; it needs from 1 to the limit of {MAX_TRIANGLES:,}"
        )
    if not np.abs(triangles).max() < MAX_COORDINATE:
        raise InputError(f"{path} has a corner that is not finite, or beyond all reason; {_EXPORT_AGAIN}")
    return triangles, is_plain


def _parse(path: Path, kind: str, content: bytes) -> tuple[Array, bool]:
    is_plain = not content.startswith(codecs.BOM_UTF8)
    if kind == "obj" or (kind == "stl" and _is_text_stl(content)):
        # Names and comments come in any code page, and only the numbers matter.
        content = content.removeprefix(codecs.BOM_UTF8).decode("ascii", "replace").encode("ascii", "replace")
    # Only glTF keeps geometry in further files. Without a resolver, no texture is read.
    resolver = trimesh.resolvers.FilePathResolver(str(path)) if kind == "gltf" else None
    scene = trimesh.load_scene(io.BytesIO(content), kind, resolver, process=False, skip_materials=True)
    metres = trimesh.units.unit_conversion(scene.units, "meters") if scene.units else 1.0
    is_plain &= kind != "gltf" and metres == 1.0
    pieces = [np.empty((0, 3, 3))]
    for node in scene.graph.nodes_geometry:
        transform, name = scene.graph[node]
        mesh: Any = scene.geometry[name]
        if isinstance(mesh, trimesh.Trimesh) and len(mesh.faces):
            is_plain &= kind == "dae" or bool(np.allclose(transform, np.eye(4)))
            corners = np.asarray(mesh.vertices, dtype=float) @ transform[:3, :3].T + transform[:3, 3]
            faces = mesh.faces if np.linalg.det(transform[:3, :3]) > 0 else mesh.faces[:, ::-1]
            pieces.append(metres * corners[faces])
    return np.concatenate(pieces), is_plain


def _is_text_stl(content: bytes) -> bool:
    return len(content) != 84 + 50 * int.from_bytes(content[80:84], "little") and b"vertex" in content.lower()
