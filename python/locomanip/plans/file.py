"""A plan, and its file."""

from __future__ import annotations

import json
import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from locomanip import _core
from locomanip.errors import InputError
from locomanip.export import export
from locomanip.files import PathLike, read_bytes, write_atomically
from locomanip.plans.earlier_goals import check_earlier_goals, read_earlier_goals, with_earlier_goals
from locomanip.plans.schedule import ContactPhase, contact_schedule
from locomanip.plans.state import State, resumable_knots, state_at_knot
from locomanip.plans.trajectory import Floats, Trajectory
from locomanip.plans.verification import Verification, summarise
from locomanip.scene.records import EarlierGoalRecord
from locomanip.strict_json import to_json

MAX_FILE_BYTES = 64 * 2**20


class Plan(Trajectory):
    """A motion with the scene that it solves. `info` holds the search's statistics."""

    def __init__(
        self,
        scene: _core.Scene,
        motion: _core.Motion,
        info: Mapping[str, Any],
        earlier_goals: Sequence[EarlierGoalRecord] = (),
    ) -> None:
        super().__init__(scene, motion)
        self.info = dict(info)
        self._earlier_goals = list(earlier_goals)
        if earlier_goals:
            self.resolved["earlier_goals"] = self._earlier_goals

    @staticmethod
    def load(path: PathLike) -> Plan:
        """Raises InputError unless the file is a whole plan of a version that this release knows."""
        return Plan.from_bytes(read_bytes(path, MAX_FILE_BYTES), source=str(path))

    @staticmethod
    def from_bytes(content: bytes, source: str = "plan") -> Plan:
        """Reads a plan file's content; `source` names it in messages."""
        from locomanip.scene import package_dirs

        try:
            text = content.decode(json.detect_encoding(content))
            file, earlier_goals = _core.PlanFile.from_json(text), read_earlier_goals(text)
        except UnicodeDecodeError as error:
            cut_off = error.reason == "unexpected end of data"
            raise InputError(f"{source}: {'cut off' if cut_off else 'not a plan file'}") from None
        except ValueError as error:
            raise InputError(f"{source}: {error}") from None
        file.plan.scene.package_dirs = [str(folder) for folder in package_dirs()]
        return Plan(file.plan.scene, file.plan.motion, json.loads(file.info), earlier_goals)

    def to_bytes(self) -> bytes:
        text = _core.PlanFile(_core.Plan(self.scene, self.motion), to_json(self.info)).to_json()
        return with_earlier_goals(text, self._earlier_goals).encode()

    def save(self, path: PathLike) -> None:
        write_atomically(path, self.to_bytes())

    @property
    def schedule(self) -> list[ContactPhase]:
        """The contacts with the object, in the order in which they are made."""
        return contact_schedule(self.resolved, self.motion)

    def state_at(self, time: float) -> State:
        """At the nearest knot. A foot that is about to swing or has just landed is on the ground."""
        if math.isnan(time):
            raise InputError("time: must be a number, not nan")
        knot = int(np.abs(self.time - min(max(time, 0), self.duration)).argmin())
        return state_at_knot(self.resolved, self.motion, knot)

    @cached_property
    def resume_times(self) -> Floats:
        """Of the knots from which a search can go on: between strides, and between a limb's moves."""
        times = self.time[resumable_knots(self.resolved, self.motion)]
        times.flags.writeable = False
        return times

    def verify(self) -> Verification:
        """Checks the physics, limits, collisions and task."""
        try:
            physical = summarise(_core.Checker(self.scene).check(self.motion))
        except ValueError as error:
            raise InputError(f"cannot check the plan: {error}") from None
        return Verification(physical.checks + check_earlier_goals(self))

    def export(self, path: PathLike, rate: float | None = None, layout: str | None = None) -> None:
        """Writes `.npz`, `.csv` or `.mcap` by the extension: at the knots, or at `rate` Hz.

        `.xml` is the scene as MJCF. `layout`, "mjlab" or "amp", gives an `.npz` that trainer's arrays.
        """
        export(self, path, rate, layout)

    def __repr__(self) -> str:
        return f"<Plan of {self.scenario}: {self.duration:.2f} s, {len(self.time)} knots>"


def looks_like_plan(path: PathLike) -> bool:
    """Tells a plan file, even a damaged one, from a scenario or anything else."""
    try:
        with open(path, "rb") as file:
            return b'"locomanip-plan"' in file.read(256)
    except (OSError, ValueError):
        return False
