"""Runs of the planner with other search settings than users get, for the studies."""

from __future__ import annotations

import os
from collections.abc import Iterator

from locomanip.bench.runner import Settings
from locomanip.plans.file import Plan
from locomanip.scene import Scenario
from locomanip.search.outcome import NoPlanFound
from locomanip.search.planning import Planning
from locomanip.search.settings import SearchSettings

STANDARD = SearchSettings()


def runs(scenario: Scenario, settings: Settings, search: SearchSettings = STANDARD) -> Iterator[Planning]:
    """One for each seed."""
    options = settings.planner_options
    threads = options.get("threads") or len(os.sched_getaffinity(0))
    for seed in settings.seeds:
        yield Planning(scenario, search, seed, threads, options.get("solver", "builtin"))


def outcomes(
    scenario: Scenario, settings: Settings, search: SearchSettings = STANDARD, anytime: float = 0.0
) -> Iterator[Plan | NoPlanFound]:
    for run in runs(scenario, settings, search):
        try:
            yield run.plan(settings.planner_options["time_limit"], anytime, None)
        except NoPlanFound as failure:
            yield failure
