"""A simulation's record, and its file: a NumPy archive that holds the plan too."""

from __future__ import annotations

import io
import zipfile
import zlib
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from locomanip.errors import InputError
from locomanip.files import PathLike, read_bytes, write_atomically
from locomanip.plans.file import Plan
from locomanip.plans.trajectory import Floats

VERSION, RECORDING_VERSION = 1, 2  # the second is the file of a `Recording`
MAX_FILE_BYTES = 256 * 2**20  # packed or unpacked

_VERSION_KEY = "locomanip_run_version"
_ZIP_MAGIC = b"PK\x03\x04"
_SCALAR_KINDS = {"bool": "b", "str": "U", "float": "f"}


@dataclass(frozen=True, eq=False, repr=False)
class Run:
    """The true state at T instants, in SI units and the plan's world frame.

    J counts the planned joints, E the limbs and O the object's joints.
    """

    plan: Plan
    time: Floats
    plan_time: Floats
    """(T,): negative on the way to the plan's start, and constant once the controller has left the plan."""
    base_pose: Floats
    """(T, 7): x y z, then a quaternion x y z w."""
    joint_positions: Floats
    joint_torques: Floats
    object_positions: Floats
    contact_forces: Floats
    """(T, E, 3), on the last body of each limb."""
    success: bool
    fell: bool
    fault: str
    """Why the controller left the plan; empty if it did not."""
    mpc_ms_p99: float
    """This and the next are NaN if the controller ran elsewhere."""
    wbc_ms_p99: float

    @property
    def joint_names(self) -> list[str]:
        return list(self.plan.resolved["robot"]["joints"])

    @property
    def object_joint_names(self) -> list[str]:
        return self.plan.object_joint_names

    @property
    def base_error(self) -> Floats:
        """(T, 3): the base's position less the planned one."""
        return self.base_pose[:, :3] - self._planned(self.plan.motion.base[:, :3])

    @property
    def object_error(self) -> Floats:
        """(T, O)"""
        return self.object_positions - self._planned(self.plan.object_positions)

    @property
    def base_rmse(self) -> float:
        """The root mean square of the base's distance from the plan while it is tracked, in metres."""
        advancing = np.diff(self.plan_time, prepend=-np.inf) > 0
        tracked = advancing & (self.plan_time >= 0) & (self.plan_time <= self.plan.duration)
        errors = self.base_error[tracked if tracked.any() else slice(-1, None)]
        return float(np.sqrt(np.mean(np.sum(errors**2, axis=1))))

    def _planned(self, values: Floats) -> Floats:
        return np.column_stack([np.interp(self.plan_time, self.plan.time, column) for column in values.T])

    def save(self, path: PathLike) -> None:
        arrays: dict[str, Any] = {field.name: getattr(self, field.name) for field in fields(self)}
        arrays["plan"] = np.frombuffer(self.plan.to_bytes(), dtype=np.uint8)
        write_archive(path, VERSION, arrays)

    @staticmethod
    def load(path: PathLike) -> Run:
        """Raises InputError unless the file is a whole run of a version that this release knows."""
        return Run.from_arrays(read_archive(path), path)

    @staticmethod
    def from_arrays(arrays: dict[str, Any], path: PathLike) -> Run:
        require_version(path, arrays, VERSION)
        if missing := [field.name for field in fields(Run) if field.name not in arrays]:
            raise InputError(f"{path}: the run lacks '{missing[0]}'")
        plan = Plan.from_bytes(arrays["plan"].tobytes(), source=f"{path}: its plan")
        values: dict[str, Any] = {"plan": plan}
        shapes = _shapes(plan, max(1, arrays["time"].size))
        for field in fields(Run)[1:]:
            array, shape = arrays[field.name], shapes.get(field.name, ())
            kind = _SCALAR_KINDS.get(str(field.type), "f")
            if array.shape != shape or array.dtype.kind != kind or (shape and not np.isfinite(array).all()):
                raise InputError(f"{path}: '{field.name}' is damaged")
            values[field.name] = array if shape else array.item()
        return Run(**values)


def _shapes(plan: Plan, samples: int) -> dict[str, tuple[int, ...]]:
    return {
        "time": (samples,),
        "plan_time": (samples,),
        "base_pose": (samples, 7),
        "joint_positions": (samples, plan.motion.joints.shape[1]),
        "joint_torques": (samples, plan.motion.joints.shape[1]),
        "object_positions": (samples, plan.object_positions.shape[1]),
        "contact_forces": (samples, plan.contacts.shape[1], 3),
    }


def write_archive(path: PathLike, version: int, arrays: dict[str, Any]) -> None:
    content, arrays = io.BytesIO(), arrays | {_VERSION_KEY: version}
    np.savez_compressed(content, **arrays)
    write_atomically(path, content.getvalue())


def has_version(arrays: dict[str, Any], version: int) -> bool:
    return np.array_equal(arrays.get(_VERSION_KEY, ()), version)


def require_version(path: PathLike, arrays: dict[str, Any], version: int) -> None:
    if has_version(arrays, version):
        return
    for known, reader in ((VERSION, "Run"), (RECORDING_VERSION, "Recording")):
        if has_version(arrays, known):
            raise InputError(f"{path}: a run of version {known}, which `{reader}.load` reads")
    found = f"a run of version {arrays[_VERSION_KEY]}" if _VERSION_KEY in arrays else "not a run file"
    raise InputError(
        f"{path}: {found}; this release reads runs of versions {VERSION} and {RECORDING_VERSION}"
    )


def read_archive(path: PathLike) -> dict[str, Any]:
    content = read_bytes(path, MAX_FILE_BYTES)
    if not content.startswith(_ZIP_MAGIC):
        raise InputError(f"{path}: not a run file")
    try:
        with np.load(io.BytesIO(content), allow_pickle=False) as archive:
            if sum(member.file_size for member in archive.zip.infolist()) > MAX_FILE_BYTES:
                raise ValueError(f"it unpacks to more than {MAX_FILE_BYTES // 2**20} MiB")
            return {name: np.asarray(archive[name]) for name in archive.files}
    except (
        ValueError,
        EOFError,
        MemoryError,
        OSError,
        RuntimeError,
        zipfile.BadZipFile,
        zlib.error,
    ) as error:
        raise InputError(f"{path}: the run is cut off or damaged: {error}") from None


def is_run_file(path: PathLike) -> bool:
    """Tells a run, even a damaged one, from a plan or a scenario."""
    try:
        with open(path, "rb") as file:
            return file.read(len(_ZIP_MAGIC)) == _ZIP_MAGIC
    except (OSError, ValueError):
        return False
