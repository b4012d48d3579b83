"""Plans in other tools' formats."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import BinaryIO

from locomanip.errors import InputError, suggest
from locomanip.export.npz import LOWEST_RATE
from locomanip.files import PathLike, replacing
from locomanip.plans.trajectory import Trajectory

# A module and its function. Most read URDFs, so they are imported only when they are needed.
_WRITERS = {
    ".npz": ("npz", "write_npz"),
    ".csv": ("table", "write_csv"),
    ".mcap": ("ros_bag", "write_mcap"),
    ".xml": ("mjcf", "write_mjcf"),
}


def export(trajectory: Trajectory, path: PathLike, rate: float | None, layout: str | None = None) -> None:
    extension = Path(path).suffix.lower()
    if extension not in _WRITERS:
        raise InputError(
            f"{path}: the extension '{extension}' names no format; {suggest(extension, _WRITERS)}"
        )
    if layout is not None and extension != ".npz":
        raise InputError(f"layout: only an .npz file has one, not {path}")
    write = writer(trajectory, extension, rate, layout)
    with replacing(path) as draft, open(draft, "wb") as file:
        write(file)


def writer(
    trajectory: Trajectory, extension: str, rate: float | None, layout: str | None
) -> Callable[[BinaryIO], None]:
    """Checks the options. The result writes the export to a file."""
    if layout is not None:
        from locomanip.export.layouts import LAYOUTS, write_layout

        if layout not in LAYOUTS:
            raise InputError(f"layout: unknown layout '{layout}': {suggest(layout, LAYOUTS)}")
        return partial(write_layout, trajectory, name=layout, rate=rate)
    if rate is not None:
        if extension == ".xml":
            raise InputError("rate: an .xml file holds the scene and no motion, so it has no rate")
        if extension == ".npz" and rate < LOWEST_RATE:
            raise InputError(f"rate: the .npz format needs at least {LOWEST_RATE:g} Hz, not {rate:g}")
        trajectory = trajectory.resample(rate)
    module, function = _WRITERS[extension]
    return partial(getattr(import_module(f"{__name__}.{module}"), function), trajectory)
