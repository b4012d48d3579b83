"""Solves segments on a pool of threads; the C++ solver releases the GIL."""

import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor

from locomanip import _core
from locomanip.search.heuristic import Heuristic
from locomanip.search.node import Estimate

Solution = tuple[_core.Segment, Estimate | None]  # no estimate for a failed segment


class SegmentWorkers:
    def __init__(
        self, model: _core.Model, solver: str, make_heuristic: Callable[[], Heuristic], threads: int
    ) -> None:
        # Made here, so that an unknown solver is an error of the caller's thread.
        self._idle = [(_core.SegmentPlanner(model, solver), make_heuristic()) for _ in range(threads)]
        self._local = threading.local()
        self._pool = ThreadPoolExecutor(threads, "locomanip", initializer=self._claim_tools)

    def _claim_tools(self) -> None:
        self._local.tools = self._idle.pop()

    def _solve(self, request: _core.SegmentRequest, ends_holding: bool) -> Solution:
        planner, heuristic = self._local.tools
        segment = planner.solve(request)
        return segment, None if segment.failure else heuristic(segment.states[-1], ends_holding)

    def submit(self, request: _core.SegmentRequest, ends_holding: bool) -> Future[Solution]:
        return self._pool.submit(self._solve, request, ends_holding)

    def close(self) -> None:
        self._pool.shutdown(cancel_futures=True)
