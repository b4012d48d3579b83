"""Where jobs run: the interface, and worker processes on this machine."""

from __future__ import annotations

import contextlib
import os
import select
import subprocess
from typing import NamedTuple, Protocol

from locomanip.interpreter import module_command

POLL_PERIOD = 0.5  # s


class PoolLost(Exception):
    """No further job can run."""


class Finished(NamedTuple):
    job: int
    reply: bytes | None  # None if the worker died
    death: str = ""


class Pool(Protocol):
    def capacity(self) -> int:
        """How many jobs should be under way at once."""

    def submit(self, job: int, request: str) -> None: ...

    def collect(self) -> list[Finished]:
        """Waits up to POLL_PERIOD."""

    def close(self) -> None:
        """Drops the jobs that are under way."""


class LocalPool:
    """Unlike a ProcessPoolExecutor, it knows which job a dead worker had, and the others go on."""

    def __init__(self, workers: int, setup: str) -> None:
        self._capacity, self._setup = workers, setup
        self._idle: list[_Worker] = []
        self._busy: dict[_Worker, int] = {}

    def capacity(self) -> int:
        return self._capacity

    def submit(self, job: int, request: str) -> None:
        worker = self._idle.pop() if self._idle else _Worker(self._setup)
        self._busy[worker] = job
        worker.send(request)

    def collect(self) -> list[Finished]:
        poll = select.poll()
        for worker in self._busy:
            poll.register(worker.replies, select.POLLIN)
        ready = dict(poll.poll(1000 * POLL_PERIOD))
        return [self._finish(worker) for worker in list(self._busy) if worker.replies.fileno() in ready]

    def _finish(self, worker: _Worker) -> Finished:
        job = self._busy.pop(worker)
        if (reply := worker.receive()) is not None:
            self._idle.append(worker)
            return Finished(job, reply)
        status = worker.stop()
        cause = f"by signal {-status}" if status < 0 else f"with status {status}"
        return Finished(job, None, f"the worker ended {cause}")

    def close(self) -> None:
        for worker in [*self._idle, *self._busy]:
            worker.stop()


class _Worker:
    def __init__(self, setup: str) -> None:
        try:  # In a group of its own, Ctrl-C reaches only the command, which then ends the worker.
            self._process = subprocess.Popen(
                module_command("locomanip.dataset.worker"),
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                preexec_fn=os.setpgrp,
                env={**os.environ, "OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"},
            )
        except OSError as error:
            raise PoolLost(f"cannot start a worker: {error.strerror}") from None
        assert self._process.stdin and self._process.stdout
        self._requests, self.replies = self._process.stdin, self._process.stdout
        self.send(setup)

    def send(self, request: str) -> None:
        with contextlib.suppress(BrokenPipeError):  # its death shows when the reply is read
            self._requests.write(f"{request}\n".encode())
            self._requests.flush()

    def receive(self) -> bytes | None:
        """A line gives the reply's size. None if the worker ends before that is whole."""
        size = self.replies.readline()
        if not size.endswith(b"\n"):
            return None
        reply = self.replies.read(int(size))
        return reply if len(reply) == int(size) else None

    def stop(self) -> int:
        self._process.kill()
        self._process.communicate()
        return self._process.returncode
