"""Whether cost grows with the job and no faster, and what a second thread gives."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator
from dataclasses import replace

from locomanip import _core
from locomanip.bench.runner import Settings
from locomanip.bench.table import Column, Table
from locomanip.bench.trials import outcomes, runs
from locomanip.scene import load_scenario, package_dirs

Measurement = tuple[str, float, float]  # what, for the small job, for the large one


def _pace(obstacles: int, segments: int) -> tuple[float, float]:
    """Trots to and fro in a ring of posts. Returns ms per knot and iteration: of segments, of refinement."""
    angles = (math.tau * i / obstacles for i in range(obstacles))
    posts = [{"box": [0.05, 0.05, 1], "position": [2 * math.cos(a), 2 * math.sin(a), 0.5]} for a in angles]
    overrides = {"obstacles": posts, "goal.base": [0, 0]}
    scene = _core.Scene.from_json(load_scenario("door-push", overrides=overrides).to_json())
    scene.package_dirs = package_dirs()
    model = _core.Model(scene)
    planner, state, chain = _core.SegmentPlanner(model, "builtin"), model.nominal_state, []
    for i in range(segments):
        request = _core.SegmentRequest(state, [-1, -1, -1, -1, 0], -1, 0, True, [0.3 * (i % 2 - 1), 0, 0, 0])
        chain.append(planner.solve(request))
        state = chain[-1].states[-1]
    searched = sum(segment.report.iterations * len(segment.inputs) for segment in chain)
    started = time.thread_time()
    refined = _core.Refiner(model, "builtin", 1).refine(chain, 3)
    refining = (time.thread_time() - started) / (refined.report.iterations * len(refined.motion.contacts))
    return 1e3 * sum(segment.seconds for segment in chain) / searched, 1e3 * refining


def _search_overhead(settings: Settings) -> Measurement:
    """In a search that cannot end, since its goal is behind a wall."""
    scenario = load_scenario("box-arm", overrides={"goal.base": [-4, 0]})
    search = next(runs(scenario, settings)).search
    milliseconds = []
    for nodes in (200, 2000):
        started, steps = time.thread_time() - search.own_solve_seconds, 0
        while len(search.tree.nodes) < nodes:
            search.step()
            steps += 1
        milliseconds.append(1e3 * (time.thread_time() - search.own_solve_seconds - started) / steps)
    search.close()
    return "search, ms of Python an extension: 200 nodes, 2000", milliseconds[0], milliseconds[1]


def _threads(settings: Settings) -> Measurement:
    """Each seed runs both ways in turn, so that a machine's changing load meets both alike."""
    ways = [replace(settings, planner_options={**settings.planner_options, "threads": n}) for n in (2, 1)]
    two = one = 0.0
    for name in settings.scenarios:
        scenario = load_scenario(name, robot=settings.robot)
        for parallel, serial in zip(*(outcomes(scenario, way) for way in ways), strict=True):
            two += parallel.info["planning_time"]
            one += serial.info["planning_time"]
    return "planning, s in all: two threads, one", two, one


def _measurements(settings: Settings) -> Iterator[Measurement]:
    segment, refinement = _pace(obstacles=6, segments=10)
    yield "refinement, ms a knot and iteration: 12 s, 120 s", refinement, _pace(6, 100)[1]
    yield "segments, ms a knot and iteration: 12 obstacles, 120", segment, _pace(114, 10)[0]
    yield _search_overhead(settings)
    yield _threads(settings)


def scaling_study(settings: Settings) -> Table:
    rows = [
        {"what": what, "first": first, "second": second, "ratio": second / first}
        for what, first, second in _measurements(settings)
    ]
    columns = (Column("what", "what"), *(Column(key, key, ".3g") for key in ("first", "second", "ratio")))
    return Table("scaling", "Scaling", columns, rows)
