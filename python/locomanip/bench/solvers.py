"""The builtin solver beside upstream OCS2's SqpSolver, on the segments that a search asks for."""

from __future__ import annotations

import statistics
from collections.abc import Sequence
from contextlib import closing
from typing import Any

from locomanip import _core
from locomanip.bench.planning import row_name
from locomanip.bench.runner import Settings
from locomanip.bench.table import Column, Table, median, ratio
from locomanip.scene import Scenario, load_scenario, package_dirs, parse_override
from locomanip.search.search import Search
from locomanip.search.settings import SearchSettings

_MOST_STEPS = 100  # of each scenario's search
_REPEATS = 3  # the quickest counts

_COLUMNS = (
    Column("scenario", "scenario"),
    Column("segments", "seg-\nments", "d"),
    Column("builtin_feasible", "feasible\nbuiltin", "d"),
    Column("ocs2_feasible", "feasible\nocs2", "d"),
    Column("builtin_iterations", "iterations\nbuiltin", ".1f"),
    Column("ocs2_iterations", "iterations\nocs2", ".1f"),
    Column("builtin_ms", "ms\nbuiltin", ".2f"),
    Column("ocs2_ms", "ms\nocs2", ".2f"),
    Column("speedup", "speed-\nup", ".2f"),
    Column("median_cost_difference", "cost\ndiffers", ".2%"),
)


def solver_study(settings: Settings) -> Table:
    """Both solve each segment of the first seed's search on one thread, from one guess, to one tolerance."""
    overrides = dict(map(parse_override, settings.overrides))
    rows = []
    for name in settings.scenarios:
        scenario = load_scenario(name, robot=settings.robot, overrides=overrides)
        rows.append(
            {"scenario": row_name(name), **_summarise(_solve_side_by_side(scenario, settings.seeds[0]))}
        )
    speedups = [row["speedup"] for row in rows if row["speedup"]]
    summary = {"geometric_mean_speedup": statistics.geometric_mean(speedups) if speedups else None}
    return Table("solvers", "Segment solves: builtin and upstream OCS2", _COLUMNS, rows, summary)


def search_requests(scenario: Scenario, seed: int) -> tuple[_core.Model, list[_core.SegmentRequest]]:
    """The first that its search makes."""
    scene = _core.Scene.from_json(scenario.to_json())
    scene.package_dirs = package_dirs()
    model = _core.Model(scene)
    requests: list[_core.SegmentRequest] = []
    with closing(Search(scenario.resolved, model, SearchSettings(), seed, 1, "builtin")) as search:
        search.on_request = requests.append
        search.start(model.nominal_state)
        for _ in range(_MOST_STEPS):
            if search.step() is not None:
                break
    return model, requests


def _solve_side_by_side(scenario: Scenario, seed: int) -> list[dict[str, _core.Segment]]:
    model, requests = search_requests(scenario, seed)
    planners = {solver: _core.SegmentPlanner(model, solver) for solver in ("builtin", "ocs2")}
    pairs = [
        {solver: _quickest(planner, request) for solver, planner in planners.items()} for request in requests
    ]
    return [pair for pair in pairs if pair["builtin"].report.iterations]  # the rest needed no solver


def _quickest(planner: _core.SegmentPlanner, request: _core.SegmentRequest) -> _core.Segment:
    return min((planner.solve(request) for _ in range(_REPEATS)), key=lambda segment: segment.seconds)


def _summarise(pairs: Sequence[dict[str, _core.Segment]]) -> dict[str, Any]:
    """Times are means over the segments that both solve: giving up early is not speed."""
    shared = [pair for pair in pairs if not any(segment.failure for segment in pair.values())]
    row: dict[str, Any] = {"segments": len(pairs)}
    for solver in ("builtin", "ocs2"):
        row[f"{solver}_feasible"] = sum(not pair[solver].failure for pair in pairs)
        row[f"{solver}_iterations"] = ratio(sum(p[solver].report.iterations for p in shared), len(shared))
        row[f"{solver}_ms"] = ratio(1e3 * sum(pair[solver].seconds for pair in shared), len(shared))
    row["speedup"] = ratio(row["ocs2_ms"], row["builtin_ms"])
    row["median_cost_difference"] = median(
        abs(pair["ocs2"].report.cost / pair["builtin"].report.cost - 1) for pair in shared
    )
    return row
