"""The planner studies of the paper's Section S7, and one for each thing that we added."""

from __future__ import annotations

import time
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from locomanip.bench.runner import Settings
from locomanip.bench.table import Column, Table, median
from locomanip.bench.trials import STANDARD, outcomes, runs
from locomanip.plans.file import Plan
from locomanip.scene import load_scenario
from locomanip.search.rules import OUR_RULES, PAPER_RULES
from locomanip.search.settings import SearchSettings

ANYTIME = 10.0  # s

_STRAIGHT = replace(STANDARD, follow_routes=False)
_VARIANTS: dict[str, dict[str, SearchSettings]] = {
    "box-arm": {
        "standard": STANDARD,
        "goal-directed only": replace(STANDARD, random=False),
        "random only": replace(STANDARD, goal_directed=False),
        "straight-line heuristic": _STRAIGHT,
        "straight-line, goal-directed only": replace(_STRAIGHT, random=False),
    },
    "dishwasher-close": {
        "standard": STANDARD,
        "without the paper's rules": replace(STANDARD, disabled_rules=frozenset(PAPER_RULES)),
        "without rules": replace(STANDARD, disabled_rules=frozenset(PAPER_RULES + OUR_RULES)),
        **{f"without '{rule}'": replace(STANDARD, disabled_rules=frozenset([rule])) for rule in OUR_RULES},
    },
}


def search_study(settings: Settings) -> Table:
    rows = []
    for name, variants in _VARIANTS.items():
        scenario = load_scenario(name, robot=settings.robot)
        for variant, search in variants.items():
            results = list(outcomes(scenario, settings, search))
            plans = [result for result in results if isinstance(result, Plan)]
            rows.append(
                {
                    "scenario": name,
                    "variant": variant,
                    "solved": len(plans),
                    "seeds": len(results),
                    "search_time": median(result.info["timings"]["search"] for result in results),
                    "extensions": median(result.info["extensions"] for result in results),
                    "cost": median(plan.info["cost"] for plan in plans),
                    "duration": median(plan.duration for plan in plans),
                    "contacts": median(len(plan.schedule) for plan in plans),
                }
            )
    columns = (
        Column("scenario", "scenario"),
        Column("variant", "search"),
        Column("solved", "solved", "d"),
        Column("seeds", "of", "d"),
        Column("search_time", "search\ntime s", ".2f"),
        Column("extensions", "exten-\nsions", ".0f"),
        Column("cost", "cost", ".0f"),
        Column("duration", "motion\ns", ".1f"),
        Column("contacts", "contacts", ".1f"),
    )
    return Table("search_ablations", "Parts of the search (medians)", columns, rows)


def _refinements(name: str, settings: Settings) -> Iterator[dict[str, Any]]:
    """The first chain of segments that reaches the goal, on the plan's grid, before and after."""
    for run in runs(load_scenario(name, robot=settings.robot), settings):
        deadline, goal = time.perf_counter() + settings.planner_options["time_limit"], None
        while goal is None and time.perf_counter() < deadline:
            goal = run.search.step()
        run.search.close()
        if goal is None:
            continue
        for stage, iterations in (("unrefined", 0), ("refined", STANDARD.refinement_iterations)):
            result = run.refiner.refine(goal.segments(), iterations)
            passed = all(check.passed for check in run.checker.check(result.motion))
            report = result.report
            yield {"stage": stage, "passed": passed, "cost": report.cost, "violation": report.violation}


def refinement_study(settings: Settings) -> Table:
    name = "door-pull"
    records = list(_refinements(name, settings))
    rows = []
    for stage in ("unrefined", "refined"):
        chosen = [record for record in records if record["stage"] == stage]
        medians = {key: median(record[key] for record in chosen) for key in ("cost", "violation")}
        passed = sum(record["passed"] for record in chosen)
        rows.append({"scenario": name, "stage": stage, "passed": passed, "seeds": len(chosen), **medians})
    columns = (
        Column("scenario", "scenario"),
        Column("stage", "motion"),
        Column("passed", "passes\nthe check", "d"),
        Column("seeds", "of", "d"),
        Column("cost", "cost", ".0f"),
        Column("violation", "worst violation,\nin tolerances", ".1f"),
    )
    return Table("refinement_ablation", "Refinement (medians)", columns, rows)


def anytime_study(settings: Settings) -> Table:
    name = "valve-regrasp"
    results = outcomes(load_scenario(name, robot=settings.robot), settings, anytime=ANYTIME)
    histories = [result.info["history"] for result in results if isinstance(result, Plan)]
    row = {
        "scenario": name,
        "improved": sum(len(history) > 1 for history in histories),
        "seeds": len(histories),
        "first_cost": median(history[0][1] for history in histories),
        "last_cost": median(history[-1][1] for history in histories),
    }
    columns = (
        Column("scenario", "scenario"),
        Column("improved", "improved", "d"),
        Column("seeds", "of", "d"),
        Column("first_cost", "first\ncost", ".0f"),
        Column("last_cost", "last\ncost", ".0f"),
    )
    return Table("anytime", f"First and last plan, {ANYTIME:g} s apart (medians)", columns, [row])
