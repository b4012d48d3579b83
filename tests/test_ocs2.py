import json

import pytest

import locomanip
from locomanip import _core

with_ocs2 = pytest.mark.skipif(not _core.has_ocs2(), reason="OCS2 is not in this build")
without_ocs2 = pytest.mark.skipif(_core.has_ocs2(), reason="OCS2 is in this build")


@without_ocs2
def test_asking_for_ocs2_says_what_is_needed(cli, tmp_path, door_plan_path):
    for command in (("plan", "door-push", "-o", tmp_path / "door.plan"), ("simulate", door_plan_path)):
        status, stdout, stderr = cli(*command, "--solver", "ocs2")
        assert (status, stdout) == (2, "")
        assert "ocs2_sqp" in stderr and "CMAKE_PREFIX_PATH" in stderr
    assert not list(tmp_path.iterdir())
    with pytest.raises(locomanip.InputError, match="needs OCS2"):
        locomanip.plan(locomanip.load_scenario("door-push"), solver="ocs2")


@with_ocs2
def test_upstream_plans_and_tracks_a_door(cli, tmp_path):
    path = tmp_path / "door.plan"
    assert cli("plan", "door-push", "--solver", "ocs2", "-o", path).status == 0
    assert cli("verify", path).status == 0
    result = json.loads(cli("simulate", path, "--solver", "ocs2", "--json").stdout)
    assert result["success"] and not result["fell"]


@with_ocs2
def test_bench_gives_both_solvers_the_same_segments(cli):
    (row,) = json.loads(cli("bench", "dishwasher-open", "--seeds", 0, "--json").stdout)["solvers"]["rows"]
    assert row["segments"] >= row["ocs2_feasible"] >= 0.8 * row["builtin_feasible"] > 0
    assert row["median_cost_difference"] < 0.05
