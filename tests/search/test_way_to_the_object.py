from pathlib import Path

import numpy as np
import pytest

import locomanip
from locomanip.search.planning import Planning
from locomanip.search.settings import SearchSettings

DRAWER = Path(__file__).parents[2] / "examples" / "drawer" / "drawer.yaml"
SCREEN = {"box": [0.1, 3, 1.2], "position": [-1.5, 0, 0.6]}


@pytest.mark.parametrize("name", ["valve-push", DRAWER])
def test_the_robot_turns_and_walks_round_a_screen_to_the_object(name):
    overrides = {"start.x": -3, "start.yaw": 3, "obstacles": [SCREEN]}
    plan = locomanip.plan(locomanip.load_scenario(name, overrides=overrides))
    x, y = plan.base_pose[:, :2].T
    assert abs(y[np.argmax(x > -1.5)]) > 1.7 and plan.verify()


def test_clearance_is_kept_where_there_is_room():
    post = {"cylinder": {"radius": 0.1, "length": 1}, "position": [2.6, -0.1, 0.5]}
    scenario = locomanip.load_scenario(
        "door-push-free", overrides={"obstacles": [post], "goal.base": [4, 0.3]}
    )

    def nearest(clearance):
        plan = Planning(scenario, SearchSettings(clearance=clearance), 0, 2, "builtin").plan(60, 0, None)
        places = np.concatenate([poses[:, :2] for poses in plan.robot_link_poses.values()])
        return np.linalg.norm(places - post["position"][:2], axis=1).min()

    assert nearest(0.06) > nearest(0) + 0.02


def test_a_narrow_door_still_plans_with_clearance():
    scenario = locomanip.load_scenario("door-push", overrides={"object.width": 0.85})
    assert Planning(scenario, SearchSettings(clearance=0.04), 0, 2, "builtin").plan(60, 0, None).verify()
