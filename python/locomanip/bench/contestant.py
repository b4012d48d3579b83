"""Plans and solves on request, in whichever installation of locomanip runs this file.

It reads a JSON request on each line of stdin, and answers each with a line. It is run by path, also by the
Python of an older release, so it uses only what the first release has.
"""

from __future__ import annotations

import json
import os
import sys
import time
from collections.abc import Mapping
from functools import cache
from typing import Any

import locomanip
from locomanip import _core
from locomanip.scene import package_dirs, parse_override

_REPEATS = 3  # of a segment; the quickest counts


@cache
def _scenario(name: str, robot: str | None, overrides: tuple[str, ...]) -> locomanip.Scenario:
    return locomanip.load_scenario(name, robot=robot, overrides=dict(map(parse_override, overrides)))


@cache
def _segment_planner(text: str) -> _core.SegmentPlanner:
    scene = _core.Scene.from_json(text)
    scene.package_dirs = package_dirs()
    return _core.SegmentPlanner(_core.Model(scene), "builtin")


def _plan(scenario: locomanip.Scenario, seed: int, options: Mapping[str, Any]) -> dict[str, Any]:
    began: list[float] = []  # processor time at the first report, once the scene is loaded

    def note(progress: locomanip.Progress) -> None:
        began.append(time.process_time() - progress.elapsed)

    try:
        found = locomanip.plan(scenario, seed=seed, progress=note, **options)
    except locomanip.NoPlanFound as failure:
        return {"solved": False, "seconds": failure.info["planning_time"], "processor_seconds": None}
    return {
        "solved": True,
        "seconds": found.info["planning_time"],
        "processor_seconds": time.process_time() - began[0],
        "duration": found.duration,
        "grasps": [phase.limb for phase in found.schedule if phase.grasp],
    }


def _solve(scenario: locomanip.Scenario, arguments: list[Any]) -> dict[str, Any]:
    planner, request = _segment_planner(scenario.to_json()), _core.SegmentRequest(*arguments)
    segment = min((planner.solve(request) for _ in range(_REPEATS)), key=lambda each: each.seconds)
    return {"solved": not segment.failure, "seconds": segment.seconds, "cost": segment.report.cost}


def _answer(request: Mapping[str, Any]) -> dict[str, Any]:
    try:
        scenario = _scenario(request["scenario"], request["robot"], tuple(request["overrides"]))
        if "segment" in request:
            return _solve(scenario, request["segment"])
        return _plan(scenario, request["seed"], request["options"])
    except ValueError as error:  # which an InputError is
        return {"bad_input": str(error)}


def main() -> None:
    with os.fdopen(os.dup(1), "w", buffering=1) as answers:
        os.dup2(2, 1)  # what libraries print must not mix with the answers
        for line in sys.stdin:
            print(json.dumps(_answer(json.loads(line))), file=answers)


if __name__ == "__main__":
    main()
