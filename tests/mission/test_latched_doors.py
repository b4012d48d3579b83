import numpy as np
import pytest
from mission_tools import kinds, simulated
from test_mission import is_safely_done

from locomanip.mission import carry_out

UNKNOWN = {"object.latch": True, "object.opens": "unknown", "goal.base": [2.8, 0]}


def test_a_lever_is_turned_to_its_true_stop_before_the_door_moves():
    link = simulated("door-push", overrides={"object.latch": True}, seed=2)
    recording = carry_out(link)
    assert is_safely_done(link, recording)
    door, lever = recording.true_object_positions.T
    stop = link.world.model.joint("object 1").range[1]
    assert abs(stop - 0.75) > 0.03, "or this world would tell nothing"
    assert lever[np.argmax(door > 0.02)] == pytest.approx(stop, abs=0.05)
    assert np.linalg.norm(recording.contact_forces[:, -1], axis=1).max() < 150


def test_a_door_that_pulls_is_found_out_without_letting_go():
    link = simulated("door-push", overrides=UNKNOWN, seed=1)
    recording = carry_out(link)
    assert is_safely_done(link, recording)
    assert kinds(recording)[:4] == ["look", "plan", "feel", "replan"]
    assert recording.plans[1].contacts[0].max() > 0
    assert recording.true_object_positions[:, 0].min() < -1


def test_a_locked_door_is_called_so_after_three_tries_and_left():
    link = simulated("door-pull", overrides={"object.latch": True}, mishap="locked")
    recording = carry_out(link)
    assert (recording.outcome, recording.reason) == ("gave up", "the door is locked")
    assert kinds(recording).count("fault") == 3
    assert not link.world.readings().holding
    assert np.abs(recording.base_pose - recording.true_base_pose)[recording.time > 1, :2].max() < 0.05
    assert recording.true_base_pose[-1, 0] < recording.true_base_pose[:, 0].max() - 0.25


def test_only_run_takes_a_door_whose_way_is_unknown(cli, tmp_path):
    status, _, stderr = cli(
        "plan", "door-push", "--set", "object.opens=unknown", "-o", tmp_path / "door.plan"
    )
    assert (status, "only `run`" in stderr) == (2, True)
