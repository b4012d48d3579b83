import argparse
import json
import sys

import pytest

from locomanip import Plan
from locomanip.bench.comparison import summarise_plans
from locomanip.bench.planning import paper_figures, summarise_runs
from locomanip.bench.table import Column, Table
from locomanip.cli.options import seed_list
from locomanip.scene import scenario_names


def run(seconds, solved=True):
    timings = {"model": 0.02, "qp": 0.01, "search": 0.8, "refinement": 0.15, "check": 0.05, "python": 0.1}
    return {
        "solved": solved,
        "planning_time": seconds,
        "extensions": 2 * seconds,
        "extension_ms": 20,
        "timings": {part: share * seconds for part, share in timings.items()},
        "duration": 10 + seconds,
        "cost": 1,
        "peak_memory_mb": 100 + seconds,
    }


def test_failures_count_toward_the_times_but_not_the_motions():
    row = summarise_runs(
        [*map(run, range(1, 10)), run(60, solved=False), {"solved": False, "error": "crashed"}]
    )
    assert (row["solved"], row["seeds"], row["median_planning_time"], row["p90_planning_time"]) == (
        9,
        11,
        5.5,
        9,
    )
    assert (row["median_duration"], row["extension_ms"], row["peak_memory_mb"]) == (15, 20, 160)
    assert (row["model_share"], row["refinement_share"]) == pytest.approx((2 / 3, 0.15))


def test_a_table_lines_up_and_marks_missing_figures():
    columns = [Column("name", "name"), Column("time", "median\ns", ".1f")]
    table = Table("t", "Title", columns, [{"name": "a", "time": 1.26}, {"name": "longer"}])
    assert str(table).splitlines() == [
        "Title",
        "        median",
        "name         s",
        "a          1.3",
        "longer       -",
    ]


def test_the_paper_has_a_row_for_each_of_the_ten_scenarios():
    assert len(paper_figures()) == 10 and set(paper_figures()) <= set(scenario_names())


def test_seed_lists():
    assert seed_list("3,0-2, 2") == [3, 0, 1, 2]
    for text in ("", "2-1", "1-", "-1", "0-4000000000", "x"):
        with pytest.raises(argparse.ArgumentTypeError):
            seed_list(text)


def test_bench_measures_the_plans_that_plan_gives(cli, tmp_path, door_plan):
    status, stdout, _ = cli("bench", "door-push", "--seeds", 0, "--keep", tmp_path, "-o", tmp_path / "b.json")
    (row,) = json.loads((tmp_path / "b.json").read_text())["planning"]["rows"]
    assert (status, row["solved"], row["paper_planning_time"]) == (0, 1, 13.9)
    assert row["median_duration"] == door_plan.duration == Plan.load(tmp_path / "door-push-0.plan").duration
    assert 20 < row["peak_memory_mb"] < 1000
    assert f"{row['median_planning_time']:.2f}" in stdout


def test_bad_input_found_in_the_child_exits_2(cli):
    status, _, stderr = cli("bench", "door-push", "--set", "start.x=1.2", "--set", "start.y=1.5")
    assert status == 2 and "collision" in stderr


def test_a_comparison_counts_the_grippers_closing_and_failed_searches():
    def answer(seconds, duration, grasps=()):
        return {
            "solved": True,
            "seconds": seconds,
            "processor_seconds": 2 * seconds,
            "duration": duration,
            "grasps": grasps,
        }

    failed = {"solved": False, "seconds": 9, "processor_seconds": None}
    pairs = [
        (answer(1, 6, ["arm"] * 2), answer(3, 10)),
        (answer(1, 6, ["arm"] * 2), answer(6, 10)),
        (failed, failed),
    ]
    row = summarise_plans(pairs, {"arm": 0.5})
    assert (row["solved"], row["speedup"], row["processor_speedup"], row["tail"]) == (2, 6, 4.5, 9)
    assert row["motion_ratio"] == 0.7


def test_an_installation_beside_itself_finds_the_same_motions(cli):
    status, stdout, _ = cli(
        "bench", "door-push", "--seeds", 0, "--against", sys.executable, "--replans", "--json"
    )
    figures = json.loads(stdout)
    (plans,), (segments,), (replans,) = (
        figures[name]["rows"] for name in ("plans_against", "segments_against", "replanning")
    )
    assert (status, plans["solved"], plans["other_solved"], plans["motion_ratio"]) == (0, 1, 1, 1)
    assert segments["solved"] == segments["other_solved"] > 3 and segments["median_cost_ratio"] == 1
    assert replans["solved"] == replans["kept_motion"] == 1


@pytest.mark.parametrize(
    ("python", "cause"),
    [("/no/such/python", "cannot run"), ("true", "gave no answer"), ("false", "cannot import")],
)
def test_another_installation_that_is_none_exits_2(cli, python, cause):
    status, _, stderr = cli("bench", "door-push", "--seeds", 0, "--against", python)
    assert status == 2 and cause in stderr
