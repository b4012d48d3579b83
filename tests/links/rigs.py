"""Runs `rig.py`, and with it every DDS process, in a network namespace that has only loopback."""

import json
import os
import subprocess
import sys
import sysconfig
from contextlib import contextmanager
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PEERS = ROOT / "build/peers/bin/python"
BINARY, LOCOMANIP = (Path(sys.executable).with_name(name) for name in ("locomanip-controller", "locomanip"))
ISOLATED = ["unshare", "--net", *([] if os.geteuid() == 0 else ["--map-root-user"])]
PATIENT = ["--patience", "5"]  # a test machine may leave the rig waiting for a while

# The pose in which Unitree's example leaves a Go2, in the order of its motors.
SPLAYED = {
    f"{leg}_{part}_joint": angle
    for leg, hip in {"FR": -0.35, "FL": 0.35, "RR": -0.5, "RL": 0.5}.items()
    for part, angle in {"hip": hip, "thigh": 1.36, "calf": -2.65}.items()
}

needs_peers = pytest.mark.skipif(
    not PEERS.exists(), reason="scripts/setup-peers installs the robots' clients"
)


@contextmanager
def rig():
    """Gives a function that runs one trial, with `rig.Trial`'s arguments."""
    command = [*ISOLATED, PEERS, Path(__file__).with_name("rig.py"), sysconfig.get_path("purelib")]
    environment = {
        "PATH": os.environ["PATH"],
        "ROS_LOG_DIR": str(ROOT / "build/peers/log"),
        "RMW_IMPLEMENTATION": "rmw_fastrtps_cpp",
        "FASTDDS_BUILTIN_TRANSPORTS": "UDPv4",  # shared memory would reach past the namespace
        "OPENBLAS_NUM_THREADS": "1",
    }
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(command, env=environment, text=True, **pipes) as process:

        def trial(**arguments):
            print(json.dumps(arguments, default=str), file=process.stdin, flush=True)
            return json.loads(process.stdout.readline())

        yield trial


def at(result, text):
    """The truth when the program first printed a line with this text, or the rig did this."""
    marks = result["marks"]
    assert any(text in line for line in marks), result["log"]
    return marks.get(text) or next(mark for line, mark in marks.items() if text in line)
