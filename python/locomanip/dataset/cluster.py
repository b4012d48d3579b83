"""Jobs on an existing Dask cluster."""

from __future__ import annotations

import contextlib
import time
from collections.abc import Iterator
from concurrent.futures import CancelledError

import distributed

from locomanip.dataset.job import CRASHED
from locomanip.dataset.pool import POLL_PERIOD, Finished, PoolLost
from locomanip.errors import InputError
from locomanip.strict_json import to_json

_CONNECT_TIMEOUT = 10  # s
_JOBS_PER_THREAD = 2  # so that a worker finds its next job waiting
_CAPACITY_PERIOD = 2.0  # s between looks at how many workers there are


class ClusterPool:
    def __init__(self, address: str) -> None:
        if not address.strip():
            raise InputError("--scheduler: the address is empty; it looks like tcp://127.0.0.1:8786")
        self._address = address
        try:
            self._client = distributed.Client(address, timeout=_CONNECT_TIMEOUT, set_as_default=False)
        except (OSError, ValueError, RuntimeError, TypeError) as error:
            raise InputError(f"--scheduler {address}: cannot connect: {error}") from None
        self._jobs: dict[distributed.Future[str], int] = {}
        self._threads, self._next_count = 0, 0.0

    def capacity(self) -> int:
        if time.monotonic() >= self._next_count:
            with self._connected():
                self._threads = sum(self._client.nthreads().values())
            self._next_count = time.monotonic() + _CAPACITY_PERIOD
        return _JOBS_PER_THREAD * self._threads

    def submit(self, job: int, request: str) -> None:
        # Defined here so that it travels by value: a worker without locomanip can then say so.
        def locomanip_job(text: str) -> str:
            from locomanip.dataset.job import answer

            return answer(text)

        with self._connected():
            self._jobs[self._client.submit(locomanip_job, request, pure=False)] = job

    def collect(self) -> list[Finished]:
        done = [future for future in self._jobs if future.done()]
        if not done:
            time.sleep(POLL_PERIOD / 10)
        with self._connected():
            return [self._finish(future) for future in done]

    def _finish(self, future: distributed.Future[str]) -> Finished:
        job = self._jobs.pop(future)
        try:
            return Finished(job, future.result())
        except distributed.KilledWorker:  # Dask has already tried it on other workers.
            return Finished(job, to_json({"outcome": CRASHED, "reason": "several Dask workers died on it"}))
        except ImportError as error:
            raise InputError(
                f"--scheduler {self._address}: install locomanip on every worker: {error}"
            ) from None
        finally:
            future.release()

    def close(self) -> None:
        self._client.close()

    @contextlib.contextmanager
    def _connected(self) -> Iterator[None]:
        lost = PoolLost(f"lost the scheduler at {self._address}")
        if self._client.status != "running":
            raise lost
        try:
            yield
        except (OSError, CancelledError, distributed.client.ClosedClientError):
            raise lost from None
