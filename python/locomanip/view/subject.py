"""What there is to look at: a scenario, a plan, or a simulation run with its plan."""

from __future__ import annotations

import os
import zipfile
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from locomanip.errors import InputError
from locomanip.scene import load_scenario, scenario_names

if TYPE_CHECKING:
    from locomanip.plan_file import Plan
    from locomanip.run import Run


@dataclass(frozen=True)
class Subject:
    title: str
    scene: Mapping[str, Any]
    plan: Plan | None = None
    run: Run | None = None

    def plan_time(self, time: float) -> float:
        """The instant of the plan that belongs to `time` of the run, if there is one."""
        return time if self.run is None else float(np.interp(time, self.run.time, self.run.plan_time))


def open_subject(name: str, robot: str | None, overrides: Mapping[str, object]) -> Subject:
    """`name` is a plan file, a run file, a scenario file or a built-in scenario."""
    if not _is_motion(name):
        return Subject(Path(name).name, load_scenario(name, robot=robot, overrides=overrides).resolved)
    if robot is not None or overrides:
        raise InputError(f"{name}: --robot and --set apply to a scenario; a plan holds its own scene")
    return open_motion(name)


def open_motion(path: str) -> Subject:
    """`path` is a plan file or a run file."""
    if Path(path).suffix == ".run" or zipfile.is_zipfile(path):
        from locomanip.run import Run

        run = Run.load(path)
        return Subject(Path(path).name, run.plan.resolved, run.plan, run)
    from locomanip.plan_file import Plan

    plan = Plan.load(path)
    return Subject(Path(path).name, plan.resolved, plan)


def _is_motion(name: str) -> bool:
    suffix = Path(name).suffix.lower()
    if name in scenario_names() or suffix in (".yaml", ".yml"):
        return False
    from locomanip.plan_file import looks_like_plan

    by_content = os.path.isfile(name) and (looks_like_plan(name) or zipfile.is_zipfile(name))
    return by_content or suffix in (".plan", ".run")
