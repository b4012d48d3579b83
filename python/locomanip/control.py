"""The C++ tracker, for a control loop written in Python. The names in `__all__` are public."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from locomanip import _core
from locomanip._core import ControlMode, ControlStatus, Fault, JointCommand, RobotState, describe
from locomanip.errors import InputError
from locomanip.files import PathLike
from locomanip.plans.file import Plan
from locomanip.plans.trajectory import Floats

__all__ = [
    "PERIOD",
    "ControlMode",
    "ControlStatus",
    "Controller",
    "Fault",
    "JointCommand",
    "MotionLibrary",
    "RobotState",
    "align",
    "describe",
    "key_frame",
    "probe",
]

PERIOD: float = _core.CONTROL_PERIOD


@contextmanager
def as_input_error() -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise InputError(str(error)) from None


class Controller:
    """MPC and whole-body control for the robot of `plan`. Call `update` every `PERIOD` seconds.

    Unless `threaded`, `update` itself solves the MPC, which makes a run repeatable. `even_grid` gives it the
    paper's 0.015 s steps throughout. `use_mpc` and `track_forces` are off only to study what each is for.
    """

    def __init__(
        self,
        plan: Plan,
        *,
        solver: str = "builtin",
        threaded: bool = True,
        even_grid: bool = False,
        use_mpc: bool = True,
        track_forces: bool = True,
    ) -> None:
        settings = _core.ControllerSettings()
        settings.solver, settings.threaded = solver, threaded
        settings.use_mpc, settings.track_forces = use_mpc, track_forces
        if even_grid:
            settings.grid.growth = 0.0
        with as_input_error():
            self._core = _core.Controller(plan.scene, settings)

    def follow(self, plan: Plan, state: RobotState, placement: Sequence[float] = (0.0, 0.0, 0.0)) -> None:
        """Starts a plan whose scene's origin is at x, y and yaw, walking straight to its start if need be."""
        with as_input_error():
            self._core.follow(_core.Plan(plan.scene, plan.motion), state, _planar(placement))

    def walk_to(self, pose: Sequence[float], state: RobotState) -> None:
        """Walks straight to x, y and yaw. Nothing checks the way for obstacles."""
        with as_input_error():
            self._core.walk_to(_planar(pose), state)

    def stop(self) -> None:
        """Lets go and stands."""
        self._core.stop()

    def update(self, state: RobotState | None) -> JointCommand:
        """Takes None for a period without a state. The command is always safe to send."""
        return self._core.update_without_state() if state is None else self._core.update(state)

    @property
    def is_ready(self) -> bool:
        """Whether the robot is at rest. Until it is, `follow` and `walk_to` raise RuntimeError."""
        return self._core.is_ready()

    @property
    def status(self) -> ControlStatus:
        return self._core.status()

    def tip_position(self, limb: int) -> Floats:
        """Where the last valid state has that limb's tip."""
        return self._core.tip_position(limb)

    @property
    def timings(self) -> dict[str, float]:
        """Processor time per call, in milliseconds."""
        times = self._core.timings()
        return {
            "mpc_ms_median": 1e3 * times.mpc_median,
            "mpc_ms_p99": 1e3 * times.mpc_p99,
            "wbc_ms_median": 1e3 * times.wbc_median,
            "wbc_ms_p99": 1e3 * times.wbc_p99,
        }


def _planar(pose: Sequence[float]) -> Floats:
    if len(pose) != 3:
        raise InputError(f"a pose on the floor is x, y and yaw, not {len(pose)} numbers")
    return np.array(pose, dtype=float)


class MotionLibrary(Mapping[str, Plan]):
    """The plans in a folder, by their file names less ".plan". A KeyError lists the known names."""

    def __init__(self, folder: PathLike) -> None:
        with as_input_error():
            self._core = _core.MotionLibrary(Path(folder))

    def __getitem__(self, name: str) -> Plan:
        try:
            path = self._core.file(name)
        except ValueError as error:
            raise KeyError(str(error)) from None
        return Plan.load(path)

    def __iter__(self) -> Iterator[str]:
        return iter(self._core.names())

    def __len__(self) -> int:
        return len(self._core.names())


def key_frame(plan: Plan, contact: str) -> Floats:
    """The 4 x 4 pose of an object contact at the plan's start: x along its axis, z along its normal."""
    with as_input_error():
        pose = _core.key_frame(plan.scene, contact)
    return np.block([[pose.rotation, pose.position[:, None]], [np.eye(4)[3:]]])


def align(plan: Plan, contact: str, measured: ArrayLike) -> tuple[float, float, float]:
    """The placement, for `Controller.follow`, that brings a key frame to its measured 4 x 4 pose."""
    pose = np.asarray(measured, dtype=float)
    if pose.shape != (4, 4):
        raise InputError(f"the measured key frame must be a 4 x 4 matrix, not of shape {pose.shape}")
    with as_input_error():
        x, y, yaw = _core.align(plan.scene, contact, _core.Pose(pose[:3, :3], pose[:3, 3]))
    return float(x), float(y), float(yaw)


def probe(plan: Plan, travel: float = 0.03) -> Plan:
    """Steps up to the plan's first grasp, pushes and pulls by `travel` metres, lets go and steps back.

    A blocked hand presses with about 100 N. The result is a sketch, not a checked plan.
    """
    with as_input_error():
        sketch = _core.probe(_core.Plan(plan.scene, plan.motion), travel)
    return Plan(sketch.scene, sketch.motion, {})
