"""Keeps what was made from meshes, by content. Plans refer to these files, so this is no disposable cache."""

from __future__ import annotations

import hashlib
import json
import os
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from locomanip.errors import InputError
from locomanip.files import write_atomically
from locomanip.scene.urdf.pose import Array

_METHOD = 5  # raise it when the same file would give other solids
_STL_TRIANGLE = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("attributes", "<u2")])


def folder() -> Path:
    home = os.environ.get("XDG_DATA_HOME") or os.path.expanduser("~/.local/share")
    usual = Path(home, "locomanip", "meshes").absolute()
    for path in (usual, Path(tempfile.gettempdir(), f"locomanip-meshes-{os.getuid()}")):
        with suppress(OSError):
            path.mkdir(parents=True, exist_ok=True)
            if os.access(path, os.W_OK) and (path == usual or path.lstat().st_uid == os.getuid()):
                return path
    raise InputError(f"cannot keep meshes in {usual}: set XDG_DATA_HOME to a folder that you may write to")


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:32]


def keep_triangles(triangles: Array) -> str:
    """Writes a binary STL, and returns its name in the folder."""
    records = np.zeros(len(triangles), _STL_TRIANGLE)
    records["corners"] = triangles
    content = b"locomanip".ljust(80) + len(records).to_bytes(4, "little") + records.tobytes()
    path = folder() / f"{digest(content)}.stl"
    if not path.exists() or path.read_bytes() != content:
        write_atomically(path, content)
    return path.name


def remembered(key: object, make: Callable[[], dict[str, Any]]) -> dict[str, Any]:
    """The record that `make` gave for this key, while the `files` that it lists are still there."""
    path = folder() / f"{digest(json.dumps([_METHOD, key]).encode())}.json"
    with suppress(OSError, ValueError, LookupError, TypeError):
        record: dict[str, Any] = json.loads(path.read_bytes())
        if all((path.parent / name).is_file() for name in record["files"]):
            return record
    record = make()
    write_atomically(path, json.dumps(record))
    return record
