"""CSV: a row for each instant, and a column for each number."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterator
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from locomanip.export.urdf_text import urdf_tree
from locomanip.plans.trajectory import Trajectory

_Column = tuple[str, NDArray[Any]]


def _axes(prefix: str, unit: str, axes: str = "xyz") -> list[str]:
    return [f"{prefix}{axis} [{unit}]" for axis in axes]


_POSE = _axes("", "m") + _axes("q", "1", "xyzw")
_TWIST = _axes("v", "m/s") + _axes("w", "rad/s")
_MOMENTUM = _axes("linear_", "kg m/s") + _axes("angular_", "kg m2/s")
_WRENCH = _axes("force_", "N") + _axes("torque_", "N m")


def write_csv(trajectory: Trajectory, file: BinaryIO) -> None:
    titles, columns = zip(*_columns(trajectory), strict=True)
    text = io.StringIO(newline="")
    writer = csv.writer(text)
    # Every title starts with a word of ours, so it is no formula unless a spreadsheet splits it.
    writer.writerow(re.sub(r"[;\x00-\x1f]", "_", title) for title in titles)
    writer.writerows(zip(*(column.tolist() for column in columns), strict=True))
    content = text.getvalue()
    file.write(content.encode("ascii" if content.isascii() else "utf-8-sig"))  # Excel needs the mark


def _columns(trajectory: Trajectory) -> Iterator[_Column]:
    yield "time [s]", trajectory.time
    yield from _group("base", _POSE, trajectory.base_pose)
    yield from _group("base", _TWIST, trajectory.base_velocity)
    yield from _group("momentum", _MOMENTUM, trajectory.momentum)

    positions, velocities = trajectory.joint_positions, trajectory.joint_velocities
    joints = urdf_tree(trajectory.resolved["robot"]["urdf"]).joints
    for i, name in enumerate(trajectory.joint_names):
        unit = "m" if joints[name].kind == "prismatic" else "rad"
        yield f"joint.{name}.position [{unit}]", positions[:, i]
        yield f"joint.{name}.velocity [{unit}/s]", velocities[:, i]

    held = np.minimum(np.arange(len(trajectory.time)), len(trajectory.contacts) - 1)
    for i, name in enumerate(trajectory.limb_names):
        yield f"limb.{name}.contact [index]", trajectory.contacts[held, i]
        yield from _group(f"limb.{name}", _POSE, trajectory.effector_poses[:, i])
        yield from _group(f"limb.{name}", _WRENCH, trajectory.wrenches[held, i])

    joints = urdf_tree(trajectory.resolved["object"]["urdf"]).joints
    for i, name in enumerate(trajectory.object_joint_names):
        unit, effort = ("m", "N") if joints[name].kind == "prismatic" else ("rad", "N m")
        yield f"object.{name}.position [{unit}]", trajectory.object_positions[:, i]
        yield f"object.{name}.velocity [{unit}/s]", trajectory.object_velocities[:, i]
        yield f"object.{name}.resistance [{effort}]", trajectory.object_resistance[:, i]


def _group(prefix: str, titles: list[str], values: NDArray[Any]) -> Iterator[_Column]:
    return zip((f"{prefix}.{title}" for title in titles), values.T, strict=True)
