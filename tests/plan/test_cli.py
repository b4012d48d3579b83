import json
import os
import pty
import signal
import subprocess
import sys

import numpy as np
import pytest

from locomanip import Plan
from locomanip.cli import COMMANDS

NO_WAY = ["door-push", "--set", "object.width=0.4"]


@pytest.fixture
def output(tmp_path):
    """An existing file, which a command that fails must leave as it is."""
    path = tmp_path / "out" / "kept.npz"
    path.parent.mkdir()
    path.write_text("mine")
    yield path
    assert [file.read_text() for file in path.parent.iterdir()] == ["mine"]


def test_plan_verify_export(cli, tmp_path, door_plan):
    status, stdout, stderr = cli("plan", "door-push", "-o", tmp_path / "a.plan", "--threads", 1, "--json")
    result = json.loads(stdout)
    assert (status, stderr, result["solved"]) == (0, "", True)
    assert all(result[key] > 0 for key in ("planning_time", "duration", "extensions", "extension_ms", "cost"))
    assert result["schedule"] == [vars(phase) for phase in door_plan.schedule]

    status, stdout, _ = cli("verify", tmp_path / "a.plan", "--json")
    assert status == 0 and json.loads(stdout)["passed"]
    assert cli("export", tmp_path / "a.plan", "-o", tmp_path / "a.npz").status == 0
    assert np.array_equal(np.load(tmp_path / "a.npz")["joint_positions"], door_plan.joint_positions)


def test_plan_ends_with_the_schedule_in_words(cli, tmp_path, door_plan, monkeypatch):
    monkeypatch.setattr("locomanip.planner.plan", lambda *_, **__: door_plan)
    status, stdout, _ = cli("plan", "door-push", "-o", tmp_path / "a.plan")
    first = door_plan.schedule[0]
    assert status == 0 and f"{first.contact} from {first.start:.2f} s to {first.end:.2f} s" in stdout
    assert Plan.load(tmp_path / "a.plan").duration == door_plan.duration


def test_no_plan_exits_1(cli, output):
    status, stdout, stderr = cli("plan", *NO_WAY, "-o", output, "--time-limit", 0.3, "--json")
    result = json.loads(stdout)
    assert (status, result["solved"], result["schedule"]) == (1, False, [])
    assert result["error"] in stderr and "goal" in stderr


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["door-psh"], "door-push"),
        (["door-push", "--robot", "b1z1"], "b1-z1"),
        (["door-push", "--set", "object.mas=3"], "mass"),
        (["door-push", "--set", "object.mass=-3"], "mass"),
        (["door-push", "--set", "object.mass=nan"], "mass"),
        (["door-push", "--set", "start.x=1.2", "--set", "start.y=1.5"], "collision"),
        (["door-push", "--seed", "-1"], "--seed"),
        (["door-push", "--threads", "0"], "--threads"),
        (["door-push", "--time-limit", "nan"], "--time-limit"),
        (["door-push", "--anytime", "1,5"], "--anytime"),
        (["door-push", "--solver", "ipopt"], "builtin"),
        (["door-push", "--sed", "1"], "--sed"),
        ([], "SCENARIO"),
    ],
)
def test_bad_input_to_plan_exits_2(cli, output, arguments, cause):
    status, stdout, stderr = cli("plan", *arguments, "-o", output, "--json")
    assert status == 2 and cause in stderr
    assert cause in json.loads(stdout)["error"]


def test_broken_yaml_exits_2(cli, output, tmp_path):
    (tmp_path / "door.yaml").write_text("object: {kind: door\ngoal: [")
    status, stdout, stderr = cli("plan", tmp_path / "door.yaml", "-o", output)
    assert (status, stdout) == (2, "") and "door.yaml" in stderr


@pytest.mark.parametrize(("length", "cause"), [(0, "empty"), (2000, "cut off"), (None, "No such file")])
def test_a_bad_plan_file_exits_2(cli, output, tmp_path, sample_plan_path, length, cause):
    path = tmp_path / "bad.plan"
    if length is not None:
        path.write_bytes(sample_plan_path.read_bytes()[:length])
    for finished in (cli("verify", path), cli("export", path, "-o", output)):
        assert (finished.status, finished.stdout) == (2, "")
        assert str(path) in finished.stderr and cause in finished.stderr


def test_the_output_is_checked_before_planning(cli, tmp_path, output):
    assert "does not exist" in cli("plan", *NO_WAY, "-o", tmp_path / "no" / "a.plan").stderr
    assert "is a folder" in cli("plan", *NO_WAY, "-o", tmp_path).stderr
    assert "would replace the input" in cli("plan", output, "-o", output).stderr


def test_an_unknown_command_gets_a_suggestion(cli):
    assert cli().status == 2
    status, _, stderr = cli("verfy")
    assert status == 2 and "did you mean 'verify'" in stderr


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_has_help(cli, capfd, command):
    with pytest.raises(SystemExit) as stop:
        cli(command, "--help")
    assert stop.value.code == 0 and f"locomanip {command}" in capfd.readouterr().out


def test_the_command_starts_without_heavy_imports():
    code = "import sys, locomanip.cli as c; c.main([]); print({'numpy', 'pydantic'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).endswith("set()\n")


def test_a_terminal_shows_progress_and_ctrl_c_stops_the_search(output):
    terminal, stderr = pty.openpty()
    command = [sys.executable, "-m", "locomanip", "plan", *NO_WAY, "-o", output, "--json"]
    environment = {**os.environ, "TERM": "xterm", "COLUMNS": "120"}
    with subprocess.Popen(
        command,
        stdout=subprocess.PIPE,
        stderr=stderr,
        env=environment,
        preexec_fn=lambda: signal.signal(
            signal.SIGINT, signal.SIG_DFL
        ),  # a background job inherits it ignored
    ) as process:
        os.close(stderr)
        shown = b""
        while b"extensions" not in shown:
            shown += os.read(terminal, 4096)
        process.send_signal(signal.SIGINT)
        stdout, _ = process.communicate()
    os.close(terminal)
    assert (process.returncode, json.loads(stdout)) == (130, {"error": "interrupted"})


def test_a_full_disk_under_stdout_is_reported():
    with open("/dev/full", "w") as full:
        command = [sys.executable, "-m", "locomanip", "--version"]
        finished = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True)
    assert finished.returncode == 2
    assert finished.stderr == "locomanip: cannot write to stdout: No space left on device\n"
