import json
import runpy
import threading
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from mission_tools import kinds, set_off, simulated
from test_estimation import robot_file

import locomanip
from locomanip import _core
from locomanip.control import ControlMode, Fault
from locomanip.mission import Recording, attempt, carry_out
from locomanip.mission.settings import MissionSettings
from locomanip.search.planning import Planning


def is_safely_done(link, recording):
    link.wait(0.5)
    world = link.world
    return (
        recording.outcome == "done"
        and not world.fell
        and world.goal_miss() <= 1.5
        and world.hardest_bump < 400
    )


def test_the_command_gets_through_a_pull_door_after_a_slip(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    status, stdout, stderr = cli("run", "door-pull", "--sim", "--mishap", "slip", "--json")
    result, recording = json.loads(stdout), Recording.load("door-pull.run")
    assert (status, result["outcome"], result["fell"]) == (0, "done", False)
    assert result["goal_miss"] <= 1.5
    assert "fault: a limb lost its contact" in stderr
    assert kinds(recording)[:2] == ["look", "plan"]
    assert len(recording.plans) >= 2
    assert all(plan.verify().passed for plan in recording.plans)
    assert np.abs(recording.base_pose - recording.true_base_pose)[60:, :3].max() < 0.08


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([], "--sim"),
        (["--port", "1", "--mishap", "slip"], "need --sim"),
        (["--port", "0", "--bind", "x"], "IPv4"),
    ],
)
def test_bad_options_name_their_cause(cli, tmp_path, arguments, cause):
    status, _, stderr = cli("run", "door-push", "-o", tmp_path / "out.run", *arguments)
    assert (status, cause in stderr) == (2, True)


def test_a_slow_gripper_is_waited_for_and_a_miss_is_tried_again(tmp_path):
    path = robot_file(tmp_path, "")
    path.write_text(path.read_text().replace("kind: gripper,", "kind: gripper, closing_time: 0.9,"))
    link = simulated("dishwasher-open", path, mishap="miss", seed=1)
    recording = carry_out(link)
    assert is_safely_done(link, recording)
    assert kinds(recording).count("fault") == 1


def test_a_door_that_will_not_move_is_given_up_on_after_the_tries():
    link = simulated("door-push", mishap="locked", settings=MissionSettings(tries=2))
    recording = carry_out(link)
    link.wait(1.0)
    assert (recording.outcome, link.controller.status().mode) == ("gave up", ControlMode.GAVE_UP)
    assert "2 tries" in recording.reason
    assert not link.world.fell


@pytest.mark.parametrize("hangs", [False, True])
def test_a_planner_that_fails_or_hangs_leaves_the_robot_standing(monkeypatch, hangs):
    release = threading.Event()

    def broken(*_):
        release.wait(30 * hangs)
        raise MemoryError("out of memory")

    monkeypatch.setattr(Planning, "plan", broken)
    monkeypatch.setattr(attempt, "_GRACE", 0.3 if hangs else 30)
    link = simulated("door-push", settings=MissionSettings(searches=2, time_limit=0.1))
    recording = carry_out(link)
    release.set()
    assert (recording.outcome, recording.reason) == (
        "gave up",
        "the search did not end in time" if hangs else "out of memory",
    )
    assert set(recording.mode) == {ControlMode.STANDING.value}
    assert np.ptp(recording.true_base_pose, axis=0).max() < 0.03


def test_an_error_in_the_mission_stops_the_robot_but_not_its_commands(monkeypatch):
    monkeypatch.setattr(_core, "forecast", lambda *_: 1 / 0)
    link = simulated("door-push")
    recording = carry_out(link)
    link.wait(1.5)
    assert (recording.outcome, link.controller.status().mode) == ("gave up", ControlMode.GAVE_UP)
    assert "ZeroDivisionError" in recording.reason
    assert link.controller.snapshot().is_ready


def test_ctrl_c_keeps_the_record_and_stops_the_robot(tmp_path):
    link, wait = simulated("door-push"), None

    def interrupted(seconds):
        if link.world.time > 2.5:
            raise KeyboardInterrupt
        return wait(seconds)

    wait, link.wait = link.wait, interrupted
    carry_out(link).save(tmp_path / "cut.run")
    recording = Recording.load(tmp_path / "cut.run")
    assert (recording.outcome, len(recording.plans)) == ("interrupted", 1)
    assert recording.time[-1] > 2
    wait(1.5)
    assert link.controller.snapshot().is_ready


def test_a_spliced_plan_takes_over_without_a_stop_and_a_late_one_is_declined():
    link = simulated("door-push", overrides={"goal.base": [-2.2, 0]}, exact=True)
    first = set_off(link)
    elsewhere = locomanip.load_scenario("door-push", overrides={"goal.base": [-1.8, 1.0]})
    at = first.resume_times[first.resume_times > 1.5][0]
    second = locomanip.plan(elsewhere, start=first.state_at(at))
    link.wait(0.5)
    late = link.controller.splice(_core.Plan(second.scene, second.motion), 0.3)
    link.wait(0.1)
    assert link.controller.snapshot().declined == late
    number = link.controller.splice(_core.Plan(second.scene, second.motion), at)
    link.wait(at - 0.6)
    known = link.controller.snapshot()
    assert (known.motion, known.status.plan_time) == (number, pytest.approx(0, abs=0.02))
    assert np.linalg.norm(link.world.base_velocity) > 0.25
    link.wait(second.duration + 0.1)
    assert link.controller.snapshot().status.fault == Fault.NONE
    assert link.world.base_pose[:2] == pytest.approx((-1.8, 1.0), abs=0.2)


@pytest.mark.parametrize("may_step", [True, False])
def test_only_by_stepping_does_a_standing_robot_survive_a_hard_shove(may_step):
    link = simulated("door-push", exact=True, settings=replace(MissionSettings(), may_step=may_step))
    link.wait(0.6)
    trunk = link.world.data.body("robot 5")
    trunk.xfrc_applied[1] = 400.0
    link.wait(0.25)
    trunk.xfrc_applied[1] = 0.0
    link.wait(3.0)
    assert link.world.fell != may_step
    assert link.controller.snapshot().is_ready == may_step


def test_a_robot_that_is_paused_keeps_hold_of_a_sprung_door_until_it_is_stopped():
    link = simulated("door-pull", exact=True)
    set_off(link)
    while link.world.object_positions[0] > -0.5:
        assert link.wait(0.1) and link.world.time < 15
    link.controller.pause()
    link.wait(2.0)
    known = link.controller.snapshot()
    assert known.is_ready
    assert known.object_positions[0] == pytest.approx(link.world.object_positions[0], abs=0.03)
    assert link.world.object_positions[0] < -0.45
    link.controller.stop()
    link.wait(0.1)
    assert not link.world.readings().holding


def test_the_manuals_example_runs(tmp_path, monkeypatch, capsys):
    manual = (Path(__file__).parents[2] / "docs" / "running.md").read_text()
    (tmp_path / "example.py").write_text(manual.split("```python\n")[1].split("```")[0])
    monkeypatch.chdir(tmp_path)
    assert runpy.run_path("example.py")["recording"].outcome == "done"
    assert "look" in capsys.readouterr().out


def test_bench_measures_missions(cli):
    status, stdout, _ = cli("bench", "door-push-free", "--missions", "--seeds", 0, "--json")
    rows = json.loads(stdout)["missions"]["rows"]
    assert (status, [row["done"] for row in rows]) == (0, [1, 1])
    assert 0 < rows[0]["drift"] < 0.02
    assert 0 < rows[0]["speed_error_cm_s"] < 3
