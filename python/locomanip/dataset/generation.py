"""Feeds a sweep's jobs to a pool, a few at a time, and stores what comes back."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from typing import Protocol

from locomanip.dataset.job import make_request
from locomanip.dataset.pool import Finished, Pool
from locomanip.dataset.reply import CRASHED, INVALID, REFUSED, UNRESOLVED, Reply, failure
from locomanip.dataset.store import Store
from locomanip.dataset.sweep import Job, Sweep
from locomanip.errors import InputError

ATTEMPTS = 3  # of a job whose worker dies


class Observer(Protocol):
    def skipped(self, outcome: str) -> None: ...
    def finished(self, job: Job, reply: Reply) -> None: ...
    def note(self, text: str) -> None: ...


class DatasetRun:
    def __init__(self, sweep: Sweep, store: Store, pool: Pool, observer: Observer) -> None:
        self._sweep, self._store, self._pool, self._observer = sweep, store, pool, observer
        self._running: dict[int, Job] = {}
        self._deaths: Counter[int] = Counter()

    def complete(self, retry: bool) -> None:
        """Does each job that has no outcome yet; with `retry`, each that has no files."""
        for job in self._missing(retry):
            self._wait_for_room()
            self._start(job, make_request(job))
        while self._running:
            self._collect()

    def _missing(self, retry: bool) -> Iterator[Job]:
        for job in self._sweep.jobs():
            outcome = self._store.take_up(job)
            if outcome is None or (retry and outcome not in self._sweep.kind.kept):
                yield job
            else:
                self._observer.skipped(outcome)

    def _wait_for_room(self) -> None:
        if self._pool.capacity() == 0:
            self._observer.note("waiting for a worker to join the cluster")
        while len(self._running) >= self._pool.capacity():
            self._collect()

    def _start(self, job: Job, request: str) -> None:
        self._running[job.number] = job
        self._pool.submit(job.number, request)

    def _collect(self) -> None:
        done = []
        for finished in self._pool.collect():
            job = self._running.pop(finished.job)
            if (reply := self._settle(job, finished)) is not None:
                done.append((job, reply))
        self._store.record(done)
        for job, reply in done:
            self._observer.finished(job, reply)

    def _settle(self, job: Job, finished: Finished) -> Reply | None:
        """None if the job has been started again."""
        if finished.reply is None:
            self._deaths[job.number] += 1
            if self._deaths[job.number] >= ATTEMPTS:
                return failure(CRASHED, f"{finished.death}, in {ATTEMPTS} attempts")
            self._observer.note(f"job {job.number}: {finished.death}; starting it again")
            self._start(job, make_request(job))
            return None
        reply = Reply.from_bytes(finished.reply)
        if reply.outcome == REFUSED:
            raise InputError(reply.row["reason"])
        if reply.outcome != UNRESOLVED:
            return reply
        try:
            request = make_request(job, self._sweep.load(job.parameters))
        except InputError as error:
            return failure(INVALID, str(error))
        self._start(job, request)
        return None
