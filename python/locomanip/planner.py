"""Finding a plan."""

from __future__ import annotations

import math
import os
from collections.abc import Callable

from locomanip.errors import InputError
from locomanip.plans.file import Plan
from locomanip.plans.state import State
from locomanip.scene import Scenario
from locomanip.search.outcome import NoPlanFound, Progress
from locomanip.search.settings import SearchSettings
from locomanip.search.stages import planning_for

__all__ = ["NoPlanFound", "Progress", "plan"]


def plan(
    scenario: Scenario,
    *,
    seed: int = 0,
    threads: int | None = None,
    time_limit: float = 120.0,
    anytime: float = 0.0,
    solver: str = "builtin",
    progress: Callable[[Progress], None] | None = None,
    start: State | None = None,
    previous: Plan | None = None,
) -> Plan:
    """Searches for a motion that reaches the scenario's goal and passes the final check.

    The first plan depends on the seed, not on `threads` (default: one per core). `time_limit` bounds the
    search for it, in seconds. With `anytime`, the search then goes on for that many seconds and returns
    the cheapest plan; Ctrl-C ends that early. With `start`, an estimate of robot and object, the plan begins
    at the nearest consistent state. `previous`, an earlier plan of the task, is reused as far as it fits.
    Raises NoPlanFound, or InputError.
    """
    if not isinstance(scenario, Scenario):
        raise InputError(f"scenario: expected the result of load_scenario, not {type(scenario).__name__}")
    if scenario.other_way:
        raise InputError("object.opens: a plan needs push or pull; only `run` can find out which")
    if not isinstance(seed, int) or seed < 0:
        raise InputError(f"seed: must be a whole number from 0, not {seed!r}")
    if threads is not None and (not isinstance(threads, int) or threads < 1):
        raise InputError(f"threads: must be a whole number from 1, not {threads!r}")
    if not time_limit > 0:
        raise InputError(f"time_limit: must be positive, not {time_limit!r}")
    if not 0 <= anytime < math.inf:
        raise InputError(f"anytime: must be finite and not negative, not {anytime!r}")
    if previous is not None and not isinstance(previous, Plan):
        raise InputError(f"previous: expected a Plan, not {type(previous).__name__}")
    cores = len(os.sched_getaffinity(0))
    run = planning_for(
        scenario, SearchSettings(), seed, min(threads or cores, cores), solver, start, previous
    )
    return run.plan(time_limit, anytime, progress)
