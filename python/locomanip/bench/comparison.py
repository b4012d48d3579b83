"""This installation beside another, such as an earlier release. They take turns, so that a machine's
changing load meets both alike."""

from __future__ import annotations

import json
import os
import statistics
import subprocess
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from locomanip import _core
from locomanip.bench.planning import paper_figures, row_name
from locomanip.bench.runner import Settings
from locomanip.bench.solvers import search_requests
from locomanip.bench.table import Column, Table, median, percentile, ratio
from locomanip.errors import InputError
from locomanip.scene import Scenario, load_scenario, parse_override

Answers = tuple[dict[str, Any], dict[str, Any]]  # this installation's, and the other's

_MOST_SEGMENTS = 30  # of each scenario
_CLOSING_TIME, _PAUSE_STEP = 0.15, 0.05  # s: a gripper's by default, and what the tracker adds
# With the script's folder or the working directory on the path, their files could stand in for modules.
_RUN_FILE = (
    "import sys; sys.path[:] = filter(None, sys.path); "
    "import runpy; runpy.run_path(sys.argv[1], run_name='__main__')"
)

_PLAN_COLUMNS = (
    Column("scenario", "scenario"),
    Column("solved", "solved", "d"),
    Column("other_solved", "by the\nother", "d"),
    Column("seeds", "of", "d"),
    Column("median_seconds", "median\ns", ".3f"),
    Column("other_median_seconds", "the\nother", ".3f"),
    Column("speedup", "speed-\nup", ".2f"),
    Column("processor_speedup", "in proces-\nsor time", ".2f"),
    Column("tail", "p95 over\nmedian", ".2f"),
    Column("other_tail", "the\nother", ".2f"),
    Column("processor_tail", "in proces-\nsor time", ".2f"),
    Column("median_motion", "motion\ns", ".1f"),
    Column("other_median_motion", "the\nother", ".1f"),
    Column("motion_ratio", "ratio", ".2f"),
)
_SEGMENT_COLUMNS = (
    Column("scenario", "scenario"),
    Column("segments", "seg-\nments", "d"),
    Column("solved", "feasible", "d"),
    Column("other_solved", "the\nother", "d"),
    Column("ms", "ms", ".2f"),
    Column("other_ms", "the\nother", ".2f"),
    Column("speedup", "speed-\nup", ".2f"),
    Column("median_cost_ratio", "cost\nratio", ".3f"),
)


class _Contestant:
    def __init__(self, python: str) -> None:
        command = [python, "-c", _RUN_FILE, str(Path(__file__).with_name("contestant.py"))]
        try:  # in a group of its own, so that Ctrl-C reaches only this process
            self._process = subprocess.Popen(
                command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, preexec_fn=os.setpgrp
            )
        except OSError as error:
            raise InputError(f"--against: cannot run {python}: {error.strerror}") from None
        self._python = python

    def ask(self, request: Mapping[str, Any]) -> dict[str, Any]:
        assert self._process.stdin and self._process.stdout
        try:
            print(json.dumps(request), file=self._process.stdin, flush=True)
            answer = dict(json.loads(self._process.stdout.readline()))
        except (OSError, ValueError, TypeError):
            raise InputError(f"--against: {self._python} gave no answer; has it locomanip?") from None
        if "bad_input" in answer:
            raise InputError(f"{self._python}: {answer['bad_input']}")
        return answer

    def close(self) -> None:
        self._process.kill()
        with suppress(OSError):
            self._process.communicate()


def _check_installed(python: str) -> None:
    with suppress(OSError):  # which starting it reports
        command = [python, "-c", "from locomanip import plan"]
        if subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, check=False).returncode:
            raise InputError(f"--against: {python} cannot import locomanip")


@contextmanager
def _contestants(other: str) -> Iterator[tuple[_Contestant, _Contestant]]:
    started: list[_Contestant] = []
    try:
        _check_installed(other)
        started += map(_Contestant, (sys.executable, other))
        yield started[0], started[1]
    finally:
        for contestant in started:
            contestant.close()


def comparison_studies(settings: Settings, other: str) -> list[Table]:
    """`other` is the Python of the other installation."""
    plans, segments = [], []
    with _contestants(other) as (ours, theirs):
        for name in settings.scenarios:
            task = {"scenario": name, "robot": settings.robot, "overrides": list(settings.overrides)}
            overrides = dict(map(parse_override, settings.overrides))
            scenario = load_scenario(name, robot=settings.robot, overrides=overrides)
            asked = [{**task, "seed": seed, "options": settings.planner_options} for seed in settings.seeds]
            answers = [(ours.ask(request), theirs.ask(request)) for request in asked]
            plans.append({"scenario": row_name(name), **summarise_plans(answers, _pauses(scenario))})
            requests = search_requests(scenario, settings.seeds[0])[1][:_MOST_SEGMENTS]
            posed = [{**task, "segment": _arguments(request)} for request in requests]
            answers = [(ours.ask(request), theirs.ask(request)) for request in posed]
            segments.append({"scenario": row_name(name), **_summarise_segments(answers)})
            print(f"{row_name(name)}: done", file=sys.stderr)
    ten = [row for row in plans if row["scenario"] in paper_figures()] or plans
    motions = [
        median(row[key] for row in ten if row[key]) for key in ("median_motion", "other_median_motion")
    ]
    summary = {
        "geometric_mean_speedup": _geometric_mean(row["speedup"] for row in ten),
        "geometric_mean_processor_speedup": _geometric_mean(row["processor_speedup"] for row in ten),
        "geometric_mean_motion_ratio": _geometric_mean(row["motion_ratio"] for row in ten),
        "median_motion_over_the_other": ratio(*motions),
    }
    speedup = {"geometric_mean_speedup": _geometric_mean(row["speedup"] for row in segments)}
    return [
        Table("plans_against", f"First plans, beside {other}", _PLAN_COLUMNS, plans, summary),
        Table("segments_against", "The same segments, on one thread", _SEGMENT_COLUMNS, segments, speedup),
    ]


def _geometric_mean(values: Iterable[float | None]) -> float | None:
    known = [value for value in values if value]
    return statistics.geometric_mean(known) if known else None


def _pauses(scenario: Scenario) -> dict[str, float]:
    """By limb: how long a tracked plan waits at a grasp."""
    limbs = scenario.resolved["robot"]["limbs"]
    return {limb["name"]: limb.get("closing_time", _CLOSING_TIME) + _PAUSE_STEP for limb in limbs}


def _arguments(request: _core.SegmentRequest) -> list[object]:
    action = request.limb, request.contact, request.walk
    return [
        request.state.tolist(),
        request.contacts,
        *action,
        request.reference.tolist(),
        request.bias.tolist(),
    ]


def summarise_plans(answers: Sequence[Answers], pauses: Mapping[str, float]) -> dict[str, Any]:
    """A failed search counts toward the clock's times with the time that it took."""
    row: dict[str, Any] = {"seeds": len(answers)}
    for prefix, runs in zip(("", "other_"), zip(*answers, strict=True), strict=True):
        solved = [run for run in runs if run["solved"]]
        times, processor = [run["seconds"] for run in runs], [run["processor_seconds"] for run in solved]
        figures = {
            "solved": len(solved),
            "median_seconds": median(times),
            "median_processor_seconds": median(processor),
            "tail": ratio(percentile(times, 0.95), median(times)),
            "processor_tail": ratio(percentile(processor, 0.95), median(processor)),
            "median_motion": median(
                r["duration"] + sum(pauses[limb] for limb in r["grasps"]) for r in solved
            ),
            "runs": list(runs),
        }
        row |= {prefix + key: value for key, value in figures.items()}
    return row | {
        "speedup": ratio(row["other_median_seconds"], row["median_seconds"]),
        "processor_speedup": ratio(row["other_median_processor_seconds"], row["median_processor_seconds"]),
        "motion_ratio": ratio(row["median_motion"], row["other_median_motion"]),
    }


def _summarise_segments(answers: Sequence[Answers]) -> dict[str, Any]:
    """Times are means over the segments that both solve: giving up early is not speed."""
    shared = [(own, other) for own, other in answers if own["solved"] and other["solved"]]
    own_ms, other_ms = (ratio(1e3 * sum(pair[i]["seconds"] for pair in shared), len(shared)) for i in (0, 1))
    return {
        "segments": len(answers),
        "solved": sum(own["solved"] for own, _ in answers),
        "other_solved": sum(other["solved"] for _, other in answers),
        "ms": own_ms,
        "other_ms": other_ms,
        "speedup": ratio(other_ms, own_ms),
        "median_cost_ratio": median(own["cost"] / other["cost"] for own, other in shared),
    }
