"""One search, on a thread that the mission can abandon."""

from __future__ import annotations

import contextlib
import os
import threading
import time

from locomanip.plans.file import Plan
from locomanip.plans.state import State
from locomanip.scene import Scenario
from locomanip.search.settings import SearchSettings
from locomanip.search.stages import Planner, planning_for

_GRACE = 3.0  # s beyond its time limit, after which a search has hung
_NICENESS = 10  # so that the control threads come first even without a real-time priority


class Attempt:
    """Starts at once. When it `is_over`, it has a `plan` or a `failure`."""

    def __init__(
        self,
        scenario: Scenario,
        start: State,
        settings: SearchSettings,
        seed: int,
        time_limit: float,
        previous: Plan | None = None,
    ) -> None:
        self._previous = previous
        self.plan: Plan | None = None
        self.failure = "the search did not end in time"
        self._planning: Planner | None = None
        self._began = time.monotonic()
        self._deadline = self._began + time_limit + _GRACE
        arguments = scenario, start, settings, seed, time_limit
        self._thread = threading.Thread(target=self._search, args=arguments, daemon=True)
        self._thread.start()

    def _search(
        self, scenario: Scenario, start: State, settings: SearchSettings, seed: int, time_limit: float
    ) -> None:
        with contextlib.suppress(OSError):
            os.nice(_NICENESS)  # on Linux, of this thread and those that it starts
        try:
            threads = len(os.sched_getaffinity(0))
            self._planning = planning_for(scenario, settings, seed, threads, "builtin", start, self._previous)
            self.plan = self._planning.plan(time_limit, 0.0, None)
        except Exception as error:  # whatever it is, the robot must go on standing
            self.failure = " ".join(str(error).split()) or type(error).__name__
        finally:
            self._planning = None

    @property
    def is_over(self) -> bool:
        return not self._thread.is_alive() or time.monotonic() > self._deadline

    def join(self) -> float:
        """Waits until it is over. Returns the seconds since it began."""
        try:
            self._thread.join(self._deadline - time.monotonic())
        finally:
            self.cancel()
        return time.monotonic() - self._began

    def cancel(self) -> None:
        if planning := self._planning:
            planning.cancel()
