"""Solves segments on a pool of threads; the C++ solver releases the GIL."""

import threading
from concurrent.futures import Future, ThreadPoolExecutor

from locomanip import _core


class SegmentWorkers:
    def __init__(self, model: _core.Model, solver: str, threads: int) -> None:
        # Made here, so that an unknown solver is an error of the caller's thread.
        self._idle = [_core.SegmentPlanner(model, solver) for _ in range(threads)]
        self._local = threading.local()
        self._pool = ThreadPoolExecutor(threads, "locomanip", initializer=self._claim_planner)

    def _claim_planner(self) -> None:
        self._local.planner = self._idle.pop()

    def _solve(self, request: _core.SegmentRequest) -> _core.Segment:
        planner: _core.SegmentPlanner = self._local.planner
        return planner.solve(request)

    def submit(self, request: _core.SegmentRequest) -> Future[_core.Segment]:
        return self._pool.submit(self._solve, request)

    def close(self) -> None:
        self._pool.shutdown(cancel_futures=True)
