"""Solves the search's segments, and on spare threads those that it may ask for next."""

import threading
from collections.abc import Callable, Hashable, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import NamedTuple

from locomanip import _core
from locomanip.search.heuristic import Heuristic
from locomanip.search.node import Estimate

Solution = tuple[_core.Segment, Estimate | None]  # no estimate for a failed segment

_MOST_KEPT = 256  # solutions that nobody has asked for yet


class Job(NamedTuple):
    key: Hashable  # equal for equal requests
    request: _core.SegmentRequest
    ends_holding: bool


class SegmentWorkers:
    """A solution depends on its request alone, so what is solved ahead changes nothing but the wait."""

    def __init__(
        self, model: _core.Model, solver: str, make_heuristic: Callable[[], Heuristic], threads: int
    ) -> None:
        self._model, self._solver, self._make_heuristic = model, solver, make_heuristic
        self._local = threading.local()
        self._tools = self._make_tools()
        self.heuristic = self._tools[1]  # for the caller's thread
        self.own_seconds = 0.0  # that the caller's thread has spent in the solver
        self.spare_threads = threads - 1
        self._pool = ThreadPoolExecutor(max(1, self.spare_threads), "locomanip")  # starts them when needed
        self._ahead: dict[Hashable, Future[Solution]] = {}
        self._waiting: list[Hashable] = []

    def solve(self, job: Job, next_jobs: Iterable[Job] = ()) -> Solution:
        """`next_jobs`, the likeliest first, take the place of earlier ones that have not begun."""
        for key in self._waiting:
            if key in self._ahead and self._ahead[key].cancel():
                del self._ahead[key]
        future = self._ahead.pop(job.key, None)
        if future and future.done():
            return future.result()
        self._waiting = []
        for later in next_jobs:
            if later.key not in self._ahead and later.key != job.key:
                self._ahead[later.key] = self._pool.submit(self._solve_ahead, later)
                self._waiting.append(later.key)
        while len(self._ahead) > _MOST_KEPT:
            del self._ahead[next(iter(self._ahead))]
        if future:
            return future.result()
        solution = _solve(job, *self._tools)
        self.own_seconds += solution[0].seconds
        return solution

    def _make_tools(self) -> tuple[_core.SegmentPlanner, Heuristic]:
        return _core.SegmentPlanner(self._model, self._solver), self._make_heuristic()

    def _solve_ahead(self, job: Job) -> Solution:
        if not hasattr(self._local, "tools"):
            self._local.tools = self._make_tools()
        return _solve(job, *self._local.tools)

    def rest(self) -> None:
        """Drops what has not begun."""
        self._ahead = {key: future for key, future in self._ahead.items() if not future.cancel()}

    def close(self) -> None:
        self._pool.shutdown(cancel_futures=True)


def _solve(job: Job, planner: _core.SegmentPlanner, heuristic: Heuristic) -> Solution:
    segment = planner.solve(job.request)
    return segment, None if segment.failure else heuristic(segment.states[-1], job.ends_holding)
