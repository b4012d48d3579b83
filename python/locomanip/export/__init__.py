"""Plans in other tools' formats."""

from __future__ import annotations

from pathlib import Path

from locomanip.errors import InputError, suggest
from locomanip.export.npz import LOWEST_RATE, write_npz
from locomanip.export.ros_bag import write_mcap
from locomanip.export.table import write_csv
from locomanip.files import PathLike, replacing
from locomanip.plans.trajectory import Trajectory

_WRITERS = {".npz": write_npz, ".csv": write_csv, ".mcap": write_mcap}


def export(trajectory: Trajectory, path: PathLike, rate: float | None) -> None:
    extension = Path(path).suffix.lower()
    if extension not in _WRITERS:
        raise InputError(
            f"{path}: the extension '{extension}' names no format; {suggest(extension, _WRITERS)}"
        )
    if rate is not None:
        if extension == ".npz" and rate < LOWEST_RATE:
            raise InputError(f"rate: the .npz format needs at least {LOWEST_RATE:g} Hz, not {rate:g}")
        trajectory = trajectory.resample(rate)
    with replacing(path) as draft, open(draft, "wb") as file:
        _WRITERS[extension](trajectory, file)
