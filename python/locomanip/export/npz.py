"""NumPy's archive: every array, and the URDFs that give them meaning."""

from __future__ import annotations

from typing import Any, BinaryIO

import numpy as np

from locomanip.plans.trajectory import Trajectory

VERSION, LATCHED_VERSION = 1, 2
LOWEST_RATE = 10.0  # Hz: readers may count on knots at most 0.1 s apart

_NUMBERS = (
    "time",
    "base_pose",
    "base_velocity",
    "joint_positions",
    "joint_velocities",
    "momentum",
    "effector_poses",
    "contacts",
    "wrenches",
    "object_positions",
    "object_velocities",
    "object_resistance",
)
_TEXTS = ("scenario", "joint_names", "limb_names", "effector_links", "contact_names", "object_joint_names")


def write_npz(trajectory: Trajectory, file: BinaryIO) -> None:
    scene = trajectory.resolved
    contacts = scene["object"]["contacts"]
    normals = np.array([contact["normal"] for contact in contacts], dtype=float).reshape(-1, 3)
    arrays: dict[str, Any] = {
        "format_version": VERSION,
        **{name: getattr(trajectory, name) for name in _NUMBERS},
        **{name: np.array(getattr(trajectory, name), dtype=str) for name in _TEXTS},
        "contact_links": np.array([contact["link"] for contact in contacts], dtype=str),
        "contact_prehensile": np.array([contact["prehensile"] for contact in contacts], dtype=bool),
        "contact_normals": normals / np.linalg.norm(normals, axis=1, keepdims=True),
        "robot_urdf": scene["robot"]["urdf"],
        "object_urdf": scene["object"]["urdf"],
        "world_urdf": scene["world_urdf"],
    }
    if latches := scene["object"].get("latches"):
        index = trajectory.object_joint_names.index
        rows = [
            [index(each["joint"]), each["position"], index(each["key"]), each["release"]] for each in latches
        ]
        arrays |= {"format_version": LATCHED_VERSION, "latches": np.array(rows, dtype=float)}
    np.savez_compressed(file, **arrays)
