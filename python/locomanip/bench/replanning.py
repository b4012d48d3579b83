"""What a replan costs after a small surprise, beside a first plan."""

from __future__ import annotations

import random
import statistics
import time
from dataclasses import replace
from typing import Any

import numpy as np

from locomanip.bench.planning import row_name
from locomanip.bench.runner import Settings
from locomanip.bench.table import Column, Table, median, ratio
from locomanip.planner import NoPlanFound, plan
from locomanip.plans.file import Plan
from locomanip.plans.state import State
from locomanip.scene import Scenario, load_scenario, parse_override
from locomanip.scene.felt import Felt

_OFFSET = 0.03  # m and rad, at most, of the base's place and heading
_FELT = 1.2  # times the object's inertia, spring and drag

_COLUMNS = (
    Column("scenario", "scenario"),
    Column("replans", "re-\nplans", "d"),
    Column("solved", "solved", "d"),
    Column("kept_motion", "kept the\nmotion", "d"),
    Column("first_ms", "first\nms", ".0f"),
    Column("replan_ms", "replan\nms", ".0f"),
    Column("share", "share", ".2f"),
    Column("afresh_share", "without\nreuse", ".2f"),
)


def surprise(first: Plan, rng: random.Random) -> State:
    """A state in the first two thirds of the plan, with the robot a few centimetres off it."""
    times = first.resume_times[first.resume_times <= 2 / 3 * first.duration]
    state = first.state_at(times[np.abs(times - rng.uniform(0, times[-1])).argmin()])
    x, y, yaw = (rng.uniform(-_OFFSET, _OFFSET) for _ in range(3))
    return replace(state, base=np.add(state.base, [x, y, 0, yaw, 0, 0]))


def _timed(scenario: Scenario, **options: Any) -> tuple[Plan | None, float]:
    """In milliseconds of processor time, for the whole call."""
    began = time.process_time()
    try:
        found = plan(scenario, **options)
    except NoPlanFound:
        found = None
    return found, 1e3 * (time.process_time() - began)


def replanning_study(settings: Settings) -> Table:
    overrides = dict(map(parse_override, settings.overrides))
    rows: list[dict[str, Any]] = []
    for name in settings.scenarios:
        scenario = load_scenario(name, robot=settings.robot, overrides=overrides)
        felt, runs = scenario.as_felt(Felt(_FELT, _FELT, _FELT)), []
        for seed in settings.seeds:
            options = {**settings.planner_options, "seed": seed}
            first, first_ms = _timed(scenario, **options)
            if first is None:
                continue
            start = surprise(first, random.Random(seed))
            found, replan_ms = _timed(felt, start=start, previous=first, **options)
            afresh_ms = _timed(felt, start=start, **options)[1]
            runs.append(
                (
                    first_ms,
                    replan_ms,
                    afresh_ms,
                    found is not None,
                    bool(found and not found.info["extensions"]),
                )
            )
        first_median, replan_median, afresh_median = (median(run[i] for run in runs) for i in range(3))
        rows.append(
            {
                "scenario": row_name(name),
                "replans": len(runs),
                "solved": sum(run[3] for run in runs),
                "kept_motion": sum(run[4] for run in runs),
                "first_ms": first_median,
                "replan_ms": replan_median,
                "share": ratio(replan_median, first_median),
                "afresh_share": ratio(afresh_median, first_median),
            }
        )
    shares = [row["share"] for row in rows if row["share"]]
    summary = {"geometric_mean_share": statistics.geometric_mean(shares) if shares else None}
    return Table("replanning", "Replans after a small surprise, in processor time", _COLUMNS, rows, summary)
