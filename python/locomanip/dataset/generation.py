"""Feeds a sweep's jobs to a pool, a few at a time, and stores what comes back."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any, Protocol

from locomanip.dataset.job import CRASHED, INVALID, SOLVED, make_request
from locomanip.dataset.pool import Finished, Pool
from locomanip.dataset.store import Store
from locomanip.dataset.sweep import Job, Sweep
from locomanip.errors import InputError

ATTEMPTS = 3  # of a job whose worker dies


class Observer(Protocol):
    def skipped(self, outcome: str) -> None: ...
    def finished(self, job: Job, reply: Mapping[str, Any]) -> None: ...
    def note(self, text: str) -> None: ...


class DatasetRun:
    def __init__(
        self, sweep: Sweep, store: Store, pool: Pool, observer: Observer, *, time_limit: float, solver: str
    ) -> None:
        self._sweep, self._store, self._pool, self._observer = sweep, store, pool, observer
        self._time_limit, self._solver = time_limit, solver
        self._running: dict[int, Job] = {}
        self._deaths: Counter[int] = Counter()

    def complete(self, retry: bool) -> None:
        """Does each job that has no outcome yet; with `retry`, each that has no plan."""
        for job in self._missing(retry):
            self._wait_for_room()
            self._start(job)
        while self._running:
            self._collect()

    def _missing(self, retry: bool) -> Iterator[Job]:
        for job in self._sweep.jobs():
            outcome = self._store.take_up(job)
            if outcome is None or (retry and outcome != SOLVED):
                yield job
            else:
                self._observer.skipped(outcome)

    def _wait_for_room(self) -> None:
        if self._pool.capacity() == 0:
            self._observer.note("waiting for a worker to join the cluster")
        while len(self._running) >= self._pool.capacity():
            self._collect()

    def _start(self, job: Job) -> None:
        try:
            request = make_request(self._sweep.load(job.parameters), job.seed, self._time_limit, self._solver)
        except InputError as error:
            self._record(job, {"outcome": INVALID, "reason": str(error)})
            return
        self._running[job.number] = job
        self._pool.submit(job.number, request)

    def _collect(self) -> None:
        for finished in self._pool.collect():
            self._settle(self._running.pop(finished.job), finished)

    def _settle(self, job: Job, finished: Finished) -> None:
        if finished.reply is not None:
            reply = json.loads(finished.reply)
            if "refusal" in reply:
                raise InputError(reply["refusal"])
            self._record(job, reply)
            return
        self._deaths[job.number] += 1
        if self._deaths[job.number] < ATTEMPTS:
            self._observer.note(f"job {job.number}: {finished.death}; starting it again")
            self._start(job)
        else:
            self._record(job, {"outcome": CRASHED, "reason": f"{finished.death}, in {ATTEMPTS} attempts"})

    def _record(self, job: Job, reply: Mapping[str, Any]) -> None:
        self._store.record(job, reply)
        self._observer.finished(job, reply)
