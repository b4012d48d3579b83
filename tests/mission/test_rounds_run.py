from pathlib import Path

import numpy as np
import pytest
from mission_tools import kinds, simulated
from test_mission import is_safely_done

from locomanip.mission import carry_out

EXAMPLE = Path(__file__).parents[2] / "examples/round.yaml"


def test_a_round_is_carried_out_and_nothing_felt_on_the_door_is_taken_for_the_valve():
    link = simulated(EXAMPLE, seed=2)
    recording = carry_out(link)
    assert is_safely_done(link, recording)
    assert kinds(recording).count("goal") == 2
    door, wheel = recording.true_object_positions.T
    assert door.max() > 0.8
    assert wheel[-1] == pytest.approx(-np.pi, abs=0.15)
    plans = [event.text for event in recording.events if event.kind == "replan"]
    assert "felt" in next(text for text in plans if text.startswith("walk"))
    assert "felt" not in next(text for text in plans if "valve" in text)


def test_the_simulator_counts_an_earlier_goal_that_was_never_met():
    goals = [{"using": "valve", "object": {"wheel": -1}}, {"base": [0, 0]}]
    link = simulated(EXAMPLE, overrides={"goals": goals}, exact=True)
    link.wait(0.1)
    assert link.world.goal_miss() == pytest.approx(10, abs=0.1)
