"""What there is to look at: a scenario, a plan, a simulation run with its plan, or a whole task."""

from __future__ import annotations

import json
import os
import zipfile
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from locomanip import _core
from locomanip.errors import InputError
from locomanip.scene import load_scenario, package_dirs, scenario_names
from locomanip.scene.records import GoalRecord, SceneRecord
from locomanip.view.history import interval_at
from locomanip.view.story import Story

if TYPE_CHECKING:
    from locomanip.plans.file import Plan
    from locomanip.run import Run
    from locomanip.view.stage import Track

_LEAST_FORCE = 0.5  # N: less than this on a simulated limb is no contact


@dataclass(frozen=True)
class Subject:
    title: str
    scene: SceneRecord
    plan: Plan | None = None
    run: Run | None = None
    story: Story | None = None  # in place of the two above

    @property
    def track(self) -> Track | None:
        """What moves: the truth, where it is known."""
        return (self.story.truth or self.story.estimate) if self.story else (self.run or self.plan)

    @property
    def duration(self) -> float:
        return self.story.duration if self.story else float(self.track.time[-1]) if self.track else 0.0

    def plan_at(self, time: float) -> tuple[Plan, float] | None:
        """The plan that a run then follows, and the time on its clock."""
        if self.run is not None:
            return self.run.plan, self.plan_time(time)
        return self.story.plan_at(time) if self.story else None

    def plan_time(self, time: float) -> float:
        """The instant of the plan that belongs to `time` of the run, if there is one."""
        return time if self.run is None else float(np.interp(time, self.run.time, self.run.plan_time))

    def contacts_at(self, time: float) -> tuple[list[int], NDArray[np.float64]]:
        """Each limb's contact and the force on it. In a run, the force is the simulator's."""
        if self.story is not None:
            return self.story.contacts_at(time)
        assert self.plan is not None
        k = interval_at(self.plan.time, self.plan_time(time))
        if self.run is None:
            return self.plan.contacts[k].tolist(), self.plan.wrenches[k, :, :3]
        forces = self.run.contact_forces[interval_at(self.run.time, time)]
        pressed = np.linalg.norm(forces, axis=1) > _LEAST_FORCE
        return np.where(self.plan.contacts[k] > 0, self.plan.contacts[k], -1 * pressed).tolist(), forces

    def summary(self) -> list[str]:
        lines = [f"Scenario {self.scene['name']}, robot {self.scene['robot']['name']}"]
        goals = [*self.scene.get("earlier_goals", []), self.scene["goal"]]
        lines.append(f"Goal: {'; then '.join(map(_in_words, goals))}")
        for latch in self.scene["object"].get("latches", []):
            lines.append(
                "Latch: {joint} is held at {position:g} until {key} is past {release:g}".format(**latch)
            )
        if run := self.run:
            outcome = "reached the goal" if run.success else "fell" if run.fell else "missed the goal"
            lines.append(f"Simulation: {outcome}, base RMSE {100 * run.base_rmse:.1f} cm")
            if run.fault:
                lines.append(f"The controller left the plan: {run.fault}")
        if story := self.story:
            recording, plans = story.recording, len(story.recording.plans)
            ending = f"{recording.outcome} after {story.duration:.1f} s and {plans} plan{'s' * (plans != 1)}"
            lines.append(f"Outcome: {ending}{': ' * bool(recording.reason)}{recording.reason}")
        return lines


def _in_words(goal: GoalRecord) -> str:
    targets = [f"{name} at {at:g} ± {goal['object_tolerance']:g}" for name, at in goal["object"].items()]
    if goal["base"] is not None:
        targets.append("base within {2:g} m of ({0:g}, {1:g})".format(*goal["base"], goal["base_tolerance"]))
    return ", ".join(targets)


def open_subject(name: str, robot: str | None, overrides: Mapping[str, object]) -> Subject:
    """`name` is a plan file, a run file, a scenario file or a built-in scenario."""
    if not _is_motion(name):
        return Subject(Path(name).name, load_scenario(name, robot=robot, overrides=overrides).resolved)
    if robot is not None or overrides:
        raise InputError(f"{name}: --robot and --set apply to a scenario; a plan holds its own scene")
    return open_motion(name)


def open_motion(path: str) -> Subject:
    """`path` is a plan file or a run file."""
    from locomanip.plans.file import Plan
    from locomanip.recording import Recording, load_run

    is_run = Path(path).suffix == ".run" or zipfile.is_zipfile(path)
    found = load_run(path) if is_run else Plan.load(path)
    if isinstance(found, Recording):
        subject, plans = Subject(Path(path).name, found.scene, story=Story(found)), found.plans
    else:
        run, plan = (None, found) if isinstance(found, Plan) else (found, found.plan)
        subject, plans = Subject(Path(path).name, plan.resolved, plan, run), (plan,)
    try:
        for plan in plans:
            _ = plan.base_pose  # reads the URDFs, and checks them against the scene's names
        if isinstance(found, Recording):
            _check(found.scene)
    except ValueError as error:
        raise InputError(f"{path}: {error}") from None
    return subject


def _check(scene: SceneRecord) -> None:
    core = _core.Scene.from_json(json.dumps(scene))
    core.package_dirs = package_dirs()
    _core.Model(core)


def _is_motion(name: str) -> bool:
    suffix = Path(name).suffix.lower()
    if name in scenario_names() or suffix in (".yaml", ".yml"):
        return False
    from locomanip.plans.file import looks_like_plan

    by_content = os.path.isfile(name) and (looks_like_plan(name) or zipfile.is_zipfile(name))
    return by_content or suffix in (".plan", ".run")
