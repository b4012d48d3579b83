"""How well `run` does its tasks in worlds that are not its model, and what each of its parts buys."""

from __future__ import annotations

import copy
import sys
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from locomanip.bench.machine import resident_mb
from locomanip.bench.planning import row_name
from locomanip.bench.runner import Settings
from locomanip.bench.table import Column, Table, median, ratio
from locomanip.mission import Recording, SimulatorLink, carry_out
from locomanip.mission.settings import MissionSettings
from locomanip.plans.trajectory import Floats
from locomanip.scene import Scenario, load_scenario, parse_override
from locomanip.scene.goal import MOST_MISS

Record = dict[str, Any]

_AFTERWARDS, _LONGEST = 1.5, 120.0  # s
_HARDEST_BUMP = 400.0  # N
_STRIDE_SAMPLES = 30  # so that the trunk's sway does not count as distance
_WORTH_MEASURING = 1.0  # m walked
_ENDURANCE, _WARM_UP, _ERRAND = 600.0, 60.0, 1.0  # s, s and m
_WHOLE = MissionSettings()
_PARTS = {
    "nothing": _WHOLE,
    "contact detection": replace(_WHOLE, detect_contacts=False),
    "the force observer": replace(_WHOLE, observe_forces=False),
    "sightings": replace(_WHOLE, use_sightings=False),
    "following the object": replace(_WHOLE, follow_object=False),
    "stepping and keeping hold": replace(_WHOLE, may_step=False),
    "clearance and felt resistance": replace(
        _WHOLE, use_felt=False, search=replace(_WHOLE.search, clearance=0.0)
    ),
    "replanning": replace(_WHOLE, replan=False),
}
_COUNTS = (Column("done", "done", "d"), Column("trials", "of", "d"), Column("unsafe", "unsafe", "d"))


class _Measured(SimulatorLink):
    """Compares the estimate with the truth whenever the mission looks."""

    def __init__(self, scenario: Scenario, **options: Any) -> None:
        super().__init__(scenario, **options)
        self.speed_errors: list[float] = []
        self.path: list[Floats] = []

    def wait(self, seconds: float) -> bool:
        if self.world.time > _LONGEST:
            raise KeyboardInterrupt
        is_there = super().wait(seconds)
        if (known := self.controller.snapshot()).time > 0:
            self.speed_errors.append(float(np.linalg.norm(known.base_velocity - self.world.base_velocity)))
            self.path.append(self.world.base_pose[:2])
        return is_there

    def drift(self) -> float | None:
        """Of the odometry at the end, as a share of the distance walked."""
        walked = np.linalg.norm(np.diff(self.path[::_STRIDE_SAMPLES], axis=0), axis=1).sum()
        error = np.linalg.norm(self.controller.estimate().base_position[:2] - self.path[-1])
        return float(error / walked) if walked > _WORTH_MEASURING else None


def _trial(name: str, seed: int, mishap: str, settings: Settings, parts: MissionSettings = _WHOLE) -> Record:
    scenario = load_scenario(
        name, robot=settings.robot, overrides=dict(map(parse_override, settings.overrides))
    )
    robot = _Measured(scenario, seed=seed, mishap=mishap, settings=parts)
    recording, world = carry_out(robot, seed=seed), robot.world
    if recording.outcome == "interrupted" and world.time <= _LONGEST:
        raise KeyboardInterrupt
    drift = robot.drift()
    SimulatorLink.wait(robot, _AFTERWARDS)
    outcome = "timed out" if recording.outcome == "interrupted" else recording.outcome
    is_false = outcome == "done" and world.goal_miss() > MOST_MISS
    harm = "fell" if world.fell else "hit" if world.hardest_bump > _HARDEST_BUMP else "false claim" * is_false
    print(f"{name}, seed {seed}: {harm or outcome}", file=sys.stderr)
    timings = robot.controller.timings()
    return {
        "seed": seed,
        "outcome": harm or outcome,
        "unsafe": bool(harm),
        "seconds": recording.events[-1].time,
        "plans": len(recording.plans),
        "reactions": _reactions(recording),
        "drift": drift,
        "speed_error_cm_s": 100 * float(np.sqrt(np.mean(np.square(robot.speed_errors)))),
        "step_ms_p99": 1e3 * timings.wbc_p99,
        "mpc_ms_p99": 1e3 * timings.mpc_p99,
    }


def _reactions(recording: Recording) -> list[float]:
    """Seconds from each fault to the next plan's start."""
    starts = [event.time for event in recording.events if event.kind == "replan"]
    faults = [event.time for event in recording.events if event.kind == "fault"]
    return [
        min(start for start in starts if start > fault) - fault
        for fault in faults
        if starts and starts[-1] > fault
    ]


def _summarise(trials: Sequence[Record]) -> Record:
    worst = ("drift", "speed_error_cm_s", "step_ms_p99", "mpc_ms_p99")
    return {
        "trials": len(trials),
        "done": sum(trial["outcome"] == "done" for trial in trials),
        "unsafe": sum(trial["unsafe"] for trial in trials),
        "seconds": median(trial["seconds"] for trial in trials if trial["outcome"] == "done"),
        "reaction": median(reaction for trial in trials for reaction in trial["reactions"]),
        **{
            key: max((trial[key] for trial in trials if trial[key] is not None), default=None)
            for key in worst
        },
        "runs": list(trials),
    }


def mission_study(settings: Settings) -> Table:
    rows = [
        {
            "scenario": row_name(name),
            "mishap": mishap,
            **_summarise([_trial(name, seed, mishap, settings) for seed in settings.seeds]),
        }
        for name in settings.scenarios
        for mishap in ("none", "any")
    ]
    whole = _summarise([trial for row in rows for trial in row["runs"]])
    columns = (
        Column("scenario", "scenario"),
        Column("mishap", "mishap"),
        *_COUNTS,
        Column("seconds", "median\ns", ".1f"),
        Column("reaction", "fault to\nplan s", ".2f"),
        Column("drift", "drift", ".1%"),
        Column("speed_error_cm_s", "velocity\nRMS cm/s", ".1f"),
        Column("step_ms_p99", "step p99\nms", ".3f"),
        Column("mpc_ms_p99", "MPC p99\nms", ".2f"),
    )
    summary = {"success_rate": ratio(whole["done"], whole["trials"]), "median_reaction": whole["reaction"]}
    return Table(
        "missions", "Tasks from raw sensors (errors and times are the worst)", columns, rows, summary
    )


def parts_study(settings: Settings) -> Table:
    """The same worlds and mishaps, without each part in turn."""
    cases = [(name, seed) for name in settings.scenarios for seed in settings.seeds]
    rows = [
        {"without": part, **_summarise([_trial(name, seed, "any", settings, chosen) for name, seed in cases])}
        for part, chosen in _PARTS.items()
    ]
    columns = (Column("without", "without"), *_COUNTS, Column("seconds", "median s", ".1f"))
    return Table("mission_parts", "Parts of the closed loop, with a mishap in each trial", columns, rows)


def endurance_study(settings: Settings) -> Table:
    """Ten minutes of errands to and fro under one controller, each planned from the believed state."""
    scenario = load_scenario(settings.scenarios[0], robot=settings.robot)
    robot = SimulatorLink(scenario, seed=settings.seeds[0])
    x, y, yaw = scenario.resolved["start"]
    errands, plans, warm = 0, 0, None
    while robot.world.time < _ENDURANCE:
        scene, back = copy.deepcopy(scenario.resolved), _ERRAND * (1 - errands % 2)
        scene["goal"]["base"], scene["goal"]["object"] = [x - back * np.cos(yaw), y - back * np.sin(yaw)], {}
        scene["sampling"]["mean"][:2] = scene["goal"]["base"] or ()
        robot.scenario = Scenario(scene)
        recording = carry_out(robot, seed=errands)
        if recording.outcome == "interrupted":
            raise KeyboardInterrupt
        if recording.outcome != "done":
            break
        errands, plans = errands + 1, plans + len(recording.plans)
        warm = warm or (resident_mb() if robot.world.time > _WARM_UP else None)
    row = {
        "seconds": robot.world.time,
        "plans": plans,
        "warm_memory_mb": warm,
        "final_memory_mb": resident_mb(),
    }
    columns = (
        Column("seconds", "run s", ".0f"),
        Column("plans", "plans", "d"),
        Column("warm_memory_mb", "MB at\n60 s", ".1f"),
        Column("final_memory_mb", "MB at\nthe end", ".1f"),
    )
    return Table("mission_endurance", "Ten minutes of replanning", columns, [row])
