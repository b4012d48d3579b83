"""Jobs on an existing Dask cluster."""

from __future__ import annotations

import contextlib
import time
from collections.abc import Iterator
from concurrent.futures import CancelledError

import distributed

from locomanip.dataset.pool import Finished, PoolLost
from locomanip.dataset.reply import CRASHED, failure
from locomanip.errors import InputError

_CONNECT_TIMEOUT = 10  # s
_JOBS_PER_THREAD = 2  # so that a worker finds its next job waiting
_BATCH_PERIOD = 0.05  # s
_CAPACITY_PERIOD = 2.0  # s between looks at how many workers there are


class ClusterPool:
    def __init__(self, address: str, setup: str) -> None:
        if not address.strip():
            raise InputError("--scheduler: the address is empty; it looks like tcp://127.0.0.1:8786")
        self._address = address
        try:
            self._client = distributed.Client(address, timeout=_CONNECT_TIMEOUT, set_as_default=False)
        except (OSError, ValueError, RuntimeError, TypeError) as error:
            raise InputError(f"--scheduler {address}: cannot connect: {error}") from None
        # A task, unlike scattered data, is made again when the workers that hold it die.
        self._setup = self._client.submit(str, setup, pure=False)
        self._unsent: dict[int, str] = {}
        self._jobs: dict[distributed.Future[bytes], int] = {}
        self._threads, self._next_count = 0, 0.0

    def capacity(self) -> int:
        if time.monotonic() >= self._next_count:
            with self._connected():
                self._threads = sum(self._client.nthreads().values())
            self._next_count = time.monotonic() + _CAPACITY_PERIOD
        return _JOBS_PER_THREAD * self._threads

    def submit(self, job: int, request: str) -> None:
        self._unsent[job] = request

    def collect(self) -> list[Finished]:
        """Jobs go and come in batches, since most of Dask's cost is for a message and not for a job."""
        with self._connected():
            self._send()
            time.sleep(_BATCH_PERIOD)
            done = [future for future in self._jobs if future.done()]
            whole = [future for future in done if future.status == "finished"]
            replies = {}
            with contextlib.suppress(
                distributed.KilledWorker
            ):  # if one was lost since, each is fetched alone
                replies = dict(zip(whole, self._client.gather(whole), strict=True))
            return [self._finish(future, replies.get(future)) for future in done]

    def _send(self) -> None:
        # Defined here so that it travels by value: a worker without locomanip can then say so.
        def locomanip_job(request: str, setup: str) -> bytes:
            from locomanip.dataset.job import answer

            return answer(setup, request)

        if self._unsent:
            requests = list(self._unsent.values())
            futures = self._client.map(locomanip_job, requests, [self._setup] * len(requests), pure=False)
            self._jobs.update(zip(futures, self._unsent, strict=True))
            self._unsent.clear()

    def _finish(self, future: distributed.Future[bytes], reply: bytes | None) -> Finished:
        job = self._jobs.pop(future)
        try:
            return Finished(job, reply or future.result())
        except distributed.KilledWorker:  # Dask has already tried it on other workers.
            return Finished(job, failure(CRASHED, "several Dask workers died on it").to_bytes())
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
