"""How often, how quickly and with how much memory each scenario is planned, beside the paper's figures."""

from __future__ import annotations

import json
import statistics
from collections.abc import Mapping, Sequence
from importlib.resources import files
from typing import Any

from locomanip.bench.runner import Settings, plan_seeds
from locomanip.bench.table import Column, Table, median, percentile, ratio

BOX_POSE = str(files("locomanip.bench").joinpath("box-pose.yaml"))  # planned beside the paper's ten

_OF_SOLVING = ("model", "qp")  # summed over threads, so not comparable with the planning time
_OF_PLANNING = ("search", "refinement", "check", "python")

_COLUMNS = (
    Column("scenario", "scenario"),
    Column("solved", "solved", "d"),
    Column("seeds", "of", "d"),
    Column("median_planning_time", "median\ntime s", ".2f"),
    Column("p90_planning_time", "p90\ntime s", ".2f"),
    Column("paper_planning_time", "paper\ntime s", ".1f"),
    Column("speedup", "speed-\nup", ".1f"),
    Column("median_extensions", "exten-\nsions", ".0f"),
    Column("extension_ms", "ms\neach", ".1f"),
    Column("paper_extension_ms", "paper\nms", ".0f"),
    *(Column(f"{part}_share", f"solver\n{part}", ".0%") for part in _OF_SOLVING),
    *(Column(f"{part}_share", f"time in\n{part}", ".0%") for part in _OF_PLANNING),
    Column("median_duration", "motion\ns", ".1f"),
    Column("paper_duration", "paper\ns", ".1f"),
    Column("peak_memory_mb", "peak\nMB", ".0f"),
)


def paper_figures() -> dict[str, dict[str, float]]:
    """By scenario, in the paper's order."""
    return dict(json.loads(files("locomanip.bench").joinpath("paper.json").read_text())["scenarios"])


def row_name(scenario: str) -> str:
    return "box-pose" if scenario == BOX_POSE else scenario


def planning_study(settings: Settings) -> Table:
    rows = []
    for scenario in settings.scenarios:
        row = {"scenario": row_name(scenario), **summarise_runs(plan_seeds(scenario, settings))}
        paper = {} if settings.overrides else paper_figures().get(scenario, {})
        row |= {f"paper_{key}": paper.get(key) for key in next(iter(paper_figures().values()))}
        row["speedup"] = (
            ratio(paper.get("planning_time"), row["median_planning_time"]) if row["solved"] else None
        )
        rows.append(row)
    speedups = [row["speedup"] for row in rows if row["speedup"]]
    summary = {"geometric_mean_speedup": statistics.geometric_mean(speedups) if speedups else None}
    return Table("planning", "Planning", _COLUMNS, rows, summary)


def summarise_runs(runs: Sequence[Mapping[str, Any]]) -> dict[str, Any]:
    """A failed search counts toward the times with the time that it took."""
    searched = [run for run in runs if "planning_time" in run]
    solved = [run for run in runs if run["solved"]]
    times = [run["planning_time"] for run in searched]
    extensions = [run["extensions"] for run in searched]
    solve_ms = sum(run["extensions"] * (run["extension_ms"] or 0) for run in searched)

    def seconds_in(part: str) -> float:
        return float(sum(run["timings"][part] for run in searched))

    solving = sum(map(seconds_in, _OF_SOLVING))
    return {
        "solved": len(solved),
        "seeds": len(runs),
        "median_planning_time": median(times),
        "p90_planning_time": percentile(times, 0.9),
        "median_extensions": median(extensions),
        "extension_ms": ratio(solve_ms, sum(extensions)),
        **{f"{part}_share": ratio(seconds_in(part), solving) for part in _OF_SOLVING},
        **{f"{part}_share": ratio(seconds_in(part), sum(times)) for part in _OF_PLANNING},
        "median_duration": median(run["duration"] for run in solved),
        "median_cost": median(run["cost"] for run in solved),
        "peak_memory_mb": max((run["peak_memory_mb"] for run in searched), default=None),
        "runs": list(runs),
    }
