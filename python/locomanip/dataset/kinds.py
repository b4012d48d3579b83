"""A dataset holds plans, or closed-loop runs. This is how the two differ on disk."""

from __future__ import annotations

from typing import NamedTuple

from locomanip.dataset.reply import CRASHED, DONE, FALSE_CLAIM, FELL, GAVE_UP, INVALID, NO_PLAN, SOLVED


class Kind(NamedTuple):
    version: int  # of dataset.json
    folder: str
    files: tuple[str, ...]  # of a job: each is its suffix and its column. The first is what is exported
    kept: tuple[str, ...]  # the outcomes that have those files; the first is success
    failures: tuple[str, ...]  # the others
    columns: tuple[str, ...]


PLANS = Kind(
    1,
    "plans",
    ("plan",),
    (SOLVED,),
    (NO_PLAN, INVALID, CRASHED),
    ("outcome", "reason", "plan", "duration", "cost", "extensions", "planning_time", "cpu_time"),
)
RUNS = Kind(
    2,  # or the first release would add plans to it
    "runs",
    ("motion", "run"),
    (DONE, GAVE_UP, FALSE_CLAIM, FELL),
    (INVALID, CRASHED),
    (
        *("mishap", "mishap_time", "outcome", "reason", "run", "motion", "duration", "plans"),
        *("goal_miss", "hardest_bump", "cpu_time"),
    ),
)
