"""A real Dask scheduler and two worker processes on 127.0.0.1."""

import json
import socket
import subprocess
import time
from contextlib import ExitStack

from dataset_runs import PATIENCE, arguments, assert_same_dataset, jobs_in, running

# Runs a module that may reach only this machine, and open nothing in the folder named first.
CONFINED = """
import runpy, sys
hidden, module = sys.argv.pop(1), sys.argv.pop(1)
def confine(event, details):
    if event in ("socket.connect", "socket.bind") and details[1][0] != "127.0.0.1":
        raise SystemExit(f"{event}: {details[1]}")
    if event == "open" and str(details[0]).startswith(hidden):
        raise SystemExit(f"opened {details[0]}")
sys.addaudithook(confine)
runpy.run_module(module, run_name="__main__")
"""
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


def address_in(scheduler_file):
    deadline = time.monotonic() + PATIENCE
    while True:
        try:
            return json.loads(scheduler_file.read_text())["address"]
        except (OSError, ValueError):
            assert time.monotonic() < deadline
            time.sleep(0.1)


def test_a_cluster_gives_the_same_files_though_a_worker_dies_and_reports_a_lost_scheduler(
    reference, tmp_path
):
    output, elsewhere = tmp_path / "output", tmp_path / "cluster"
    elsewhere.mkdir()
    with ExitStack() as stack:

        def dask(*command):
            return stack.enter_context(
                running("-c", CONFINED, output, "dask", *command, *LOOPBACK, cwd=elsewhere)
            )

        def dataset(*more):
            command = [
                "-c",
                CONFINED,
                elsewhere,
                "locomanip",
                *arguments(output, "--scheduler", address, *more),
            ]
            return stack.enter_context(running(*command, stderr=subprocess.PIPE))

        scheduler = dask("scheduler", "--port", "0", "--scheduler-file", "scheduler.json")
        address = address_in(elsewhere / "scheduler.json")
        workers = [
            dask("worker", address, "--no-nanny", "--nthreads", "1", "--local-directory", ".") for _ in "ab"
        ]

        run, progress = dataset(), ""
        while not jobs_in(progress):
            progress += (line := run.stderr.readline())
            assert line, progress
        workers[0].kill()
        progress += run.stderr.read()
        assert run.wait(PATIENCE) == 0, progress
        assert jobs_in(progress) == list(range(6))
        assert_same_dataset(output, reference)

        workers[1].kill()
        run = dataset("--seeds", "0-3")
        assert "waiting for a worker" in run.stderr.readline()
        scheduler.kill()
        assert "lost the scheduler" in run.stderr.read()
        assert run.wait(PATIENCE) == 1
        assert_same_dataset(output, reference)


def test_an_address_without_a_scheduler_is_bad_input(cli, tmp_path, monkeypatch):
    monkeypatch.setattr("locomanip.dataset.cluster._CONNECT_TIMEOUT", 0.3)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        result = cli(*arguments(tmp_path / "out", "--scheduler", f"127.0.0.1:{reserved.getsockname()[1]}"))
    assert result.status == 2 and "cannot connect" in result.stderr and "Traceback" not in result.stderr
    assert not (tmp_path / "out").exists()
