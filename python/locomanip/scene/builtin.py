"""The scenarios, robots and gaits that ship with the package."""

from __future__ import annotations

import os
from pathlib import Path

from locomanip.errors import InputError, suggest
from locomanip.files import PathLike

DATA = Path(__file__).resolve().parent.parent / "data"
DEFAULT_ROBOT = "anymal-c-arm"


def scenario_names() -> list[str]:
    return _names("scenario")


def robot_names() -> list[str]:
    return _names("robot")


def locate(kind: str, name_or_path: PathLike, folder: Path = Path()) -> Path:
    """The file of a built-in `kind` ("scenario" or "robot"), or a user's file relative to `folder`."""
    name = os.fspath(name_or_path)
    if name in _names(kind):
        return DATA / f"{kind}s" / f"{name}.yaml"
    path = folder / os.path.expanduser(name)
    if name and os.path.exists(path):
        return path
    if path.suffix or os.sep in name:
        raise InputError(f"no {kind} file {path}; built-in {kind}s: {suggest(path.stem, _names(kind))}")
    raise InputError(f"unknown {kind} '{name}': {suggest(name, _names(kind))}")


def _names(kind: str) -> list[str]:
    return sorted(path.stem for path in (DATA / f"{kind}s").glob("*.yaml"))
