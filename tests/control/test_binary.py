"""`locomanip-controller` as a process of its own, with the robot at the other end on 127.0.0.1."""

import fcntl
import json
import re
import shutil
import signal
import socket
import subprocess
import sys
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np
import pinocchio
import pytest

from control_tools import moved_door
from locomanip.control import PERIOD, ControlMode
from locomanip.sim import Conditions, SimulatedRobot
from locomanip.sim.udp import RemoteController, encode_state

BINARY = Path(sys.executable).with_name("locomanip-controller")
EXAMPLE = Path(__file__).parents[2] / "build/cmake/ocs2_locomanip/apps/own_loop"


@contextmanager
def _listening(*arguments):
    # A test machine is no real-time system: it may leave either process waiting for a while.
    command = [BINARY, *map(str, arguments), "--port", "0", "--state-timeout", "20", "--mpc-timeout", "0.8"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env={}) as process:
        try:
            yield process, int(process.stdout.readline().removeprefix("listening at 127.0.0.1:"))
        finally:
            process.kill()


def _finish(process):
    process.send_signal(signal.SIGINT)
    return process.communicate(timeout=60)[0]


def test_a_library_plan_takes_the_robot_through_a_moved_door(cli, door_plan, door_plan_path, tmp_path):
    shutil.copy(door_plan_path, tmp_path)
    placement = moved_door(door_plan)
    handle = SimulatedRobot(door_plan, Conditions(placement=placement)).contact_pose(0)
    key_frame = pinocchio.SE3ToXYZQUAT(pinocchio.SE3(handle))
    with _listening(tmp_path, "--name", "door", "--key-frame", "handle", *key_frame) as (process, port):
        status, stdout, _ = cli(
            "simulate", tmp_path / "door.plan", "--udp", port, "--placement", *placement, "--json"
        )
        log = _finish(process)
    result = json.loads(stdout)
    assert (status, result["success"], result["fault"], process.returncode) == (0, True, "", 0)
    assert result["base_rmse"] < 0.03
    assert log.startswith("standing\ntracking\nfinished\n")


def test_malformed_stale_and_foreign_datagrams_never_reach_the_joints(door_plan, door_plan_path):
    robot = SimulatedRobot(door_plan)
    with (
        _listening(door_plan_path) as (process, port),
        socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as link,
        socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as stranger,
    ):
        controller, history = RemoteController(link, port), []
        for period in range(200):
            command, reply = controller(robot.state)
            robot.step(command)
            history.append(encode_state(robot.state))
            if period % 20 == 10:
                good = history[-1]
                not_finite = good[:-8] + np.float64("nan").tobytes()
                for bad in (b"", good[:-1], good + b"\0", b"XXXX" + good[4:], history[0], not_finite):
                    link.send(bad)
                stranger.sendto(
                    good[:16] + np.float64(robot.time + 5).tobytes() + good[24:], ("127.0.0.1", port)
                )
                robot.step(command)
        log = _finish(process)
    assert reply.mode in (ControlMode.STANDING, ControlMode.TRACKING)
    assert np.linalg.norm(robot.base_pose[:3] - door_plan.base_pose[0, :3]) < 0.15
    assert "40 datagrams malformed" in log
    assert process.returncode == 1


def test_a_full_stdout_pipe_holds_up_no_command(door_plan, door_plan_path):
    robot = SimulatedRobot(door_plan)
    with _listening(door_plan_path) as (process, port), socket.socket(type=socket.SOCK_DGRAM) as link:
        with open(f"/proc/{process.pid}/fd/1", "wb", buffering=0) as pipe:
            pipe.write(b"." * fcntl.fcntl(pipe, fcntl.F_GETPIPE_SZ))
        controller = RemoteController(link, port)
        for _ in range(4000):
            command, reply = controller(robot.state)
            robot.step(command)
            if reply.plan_time > 0.1:
                break
        log = _finish(process)
    assert reply.mode == ControlMode.TRACKING
    assert log.lstrip(".").startswith("standing\ntracking\n")
    assert int(re.search(r"(\d+) states answered", log)[1]) >= round(robot.time / PERIOD)


def test_a_taken_port_is_explained(door_plan_path):
    with socket.socket(type=socket.SOCK_DGRAM) as holder:
        for port in range(7411, 7511):
            with suppress(OSError):
                holder.bind(("127.0.0.1", port))
                break
        command = [BINARY, door_plan_path, "--port", str(port)]
        finished = subprocess.run(command, capture_output=True, text=True, timeout=60, check=False)
    assert finished.returncode == 2
    assert "ROS 2" in finished.stderr
    assert "--port, such as 6411" in finished.stderr


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([], "name a plan file"),
        (["missing.plan"], "missing.plan"),
        (["FOLDER", "--name", "dor"], "choose from: door"),
        (["PLAN", "--port", "70000"], "between 0 and 65535"),
        (["PLAN", "--port", "1e3"], "needs a number"),
        (["PLAN", "--state-timeout", "0"], "timeouts"),
        (["PLAN", "--solver", "magic"], "magic"),
        (["PLAN", "--key-frame", "handle", "1", "2"], "lacks a value"),
        (["PLAN", "--key-frame", "handle", *["1", "0", "1", "0", "0", "0", "2"]], "unit quaternion"),
        (["PLAN", "--prot", "1"], "unknown argument '--prot'"),
    ],
)
def test_bad_input_exits_with_its_cause(door_plan_path, arguments, cause):
    paths = {"PLAN": door_plan_path, "FOLDER": door_plan_path.parent}
    command = [BINARY, *(paths.get(word, word) for word in arguments)]
    finished = subprocess.run(command, capture_output=True, text=True, timeout=60, check=False)
    assert finished.returncode == 2
    assert cause in finished.stderr


@pytest.mark.skipif(not EXAMPLE.exists(), reason="scripts/test builds it with the C++ tests")
def test_the_linking_example_steps_the_controller(door_plan_path):
    lines = subprocess.check_output([EXAMPLE, door_plan_path], text=True, timeout=60).splitlines()
    assert lines[-1].strip() == "tracking"
    assert all(5 < float(line.split()[-1]) <= 80 for line in lines[:-1])
