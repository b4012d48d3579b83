"""A job that carries the task out on a simulated robot, as `run --sim` does."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from locomanip import _core
from locomanip.dataset.reply import DONE, FALSE_CLAIM, FELL, GAVE_UP
from locomanip.dataset.true_motion import WatchedLink
from locomanip.mission import Recording, carry_out
from locomanip.mission.settings import MissionSettings
from locomanip.scene import Scenario
from locomanip.scene.goal import MOST_MISS

SEARCH_TIME = 0.5  # s of the robot's time for every search, so that a run does not depend on the machine
_AFTERWARDS = 1.5  # s, for which the robot must go on standing


class Trial(NamedTuple):
    row: dict[str, Any]  # of the index
    recording: Recording
    motion: _core.Motion  # the true one
    is_other_way: bool  # whether a door of unknown way was in truth pulled


def try_task(scenario: Scenario, seed: int, mishap: str, options: Mapping[str, Any]) -> Trial:
    settings = MissionSettings()
    if options["time_limit"] is not None:
        settings = replace(settings, time_limit=options["time_limit"])
    with WatchedLink(
        scenario, seed=seed, mishap=mishap, exact=options["exact"], search_time=SEARCH_TIME, settings=settings
    ) as link:
        world = link.world
        recording = carry_out(link, seed=seed)
        if not world.fell:
            link.wait(_AFTERWARDS)
    if world.fell or recording.outcome == "lost":
        outcome, reason = FELL, "the robot fell"
    elif recording.outcome != "done":
        outcome, reason = GAVE_UP, recording.reason
    elif world.goal_miss() > MOST_MISS:
        outcome, reason = FALSE_CLAIM, "the robot believed itself done, but is not at the goal"
    else:
        outcome, reason = DONE, None
    row = {
        "mishap": world.mishap.kind,
        "mishap_time": world.mishap.time,
        "outcome": outcome,
        "reason": reason,
        "duration": round(recording.events[-1].time, 4),
        "plans": len(recording.plans),
        "goal_miss": world.goal_miss(),
        "hardest_bump": world.hardest_bump,
    }
    return Trial(row, recording, link.motion(), scenario.other_way is not None and seed % 2 == 1)
