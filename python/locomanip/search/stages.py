"""Planning a round: one goal after another, each with the one object that it uses."""

from __future__ import annotations

import itertools
import json
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, Protocol

from locomanip import _core
from locomanip.plans.earlier_goals import check_earlier_goals
from locomanip.plans.file import Plan
from locomanip.plans.state import State, initial_state
from locomanip.plans.verification import Verification, summarise
from locomanip.scene import Scenario, package_dirs
from locomanip.scene.records import SceneRecord
from locomanip.scene.rounds.stages import narrowed
from locomanip.search.lifting import Lifting, joined
from locomanip.search.outcome import NoPlanFound, Progress
from locomanip.search.planning import Planning
from locomanip.search.preparation import model_of
from locomanip.search.settings import SearchSettings

Report = Callable[[Progress], None] | None

_SEEDS_APART = 1_000_033
_TRIES = 4  # plans of one stage that an object which it leaves alone may spoil


class Planner(Protocol):
    """As `Planning`."""

    def plan(self, time_limit: float, anytime: float, progress: Report) -> Plan: ...

    def cancel(self) -> None: ...


def planning_for(
    scenario: Scenario,
    settings: SearchSettings,
    seed: int,
    threads: int,
    solver: str,
    start: State | None = None,
    previous: Plan | None = None,
) -> Planner:
    """For an ordinary scenario, a round, or one of its stages. The plan is of the scenario's whole scene."""
    if "stages" in scenario.resolved:  # whose searches are of narrower scenes than `previous` is
        return _RoundPlanning(scenario, settings, seed, threads, solver, start)
    return Planning(scenario, settings, seed, threads, solver, start, previous)


class _RoundPlanning:
    def __init__(
        self,
        scenario: Scenario,
        settings: SearchSettings,
        seed: int,
        threads: int,
        solver: str,
        start: State | None,
    ) -> None:
        self._scenario, self._settings, self._seed, self._start = scenario, settings, seed, start
        self._threads, self._solver = threads, solver
        if start is not None:
            initial_state(start, scenario.resolved)  # refuses one of another scene
        self._cancelled = threading.Event()
        self._planning: Planning | None = None
        self._searches: list[Mapping[str, Any]] = []  # the statistics of each so far
        self._began = 0.0

    def cancel(self) -> None:
        self._cancelled.set()
        if planning := self._planning:
            planning.cancel()

    def plan(self, time_limit: float, anytime: float, progress: Report) -> Plan:
        """The stages share `time_limit`, and each has an equal part of `anytime`."""
        self._began = time.perf_counter()
        stages, state, plans = self._scenario.stages, self._start, list[Plan]()
        share = anytime / len(stages)
        for index, stage in enumerate(stages):
            try:
                plans.append(self._plan_stage(stage, state, time_limit + index * share, share, progress))
            except NoPlanFound as failure:
                which = f"goal {index + 1} of {len(stages)}: " if len(stages) > 1 else ""
                raise NoPlanFound(f"{which}{failure}", self._info([])) from None
            state = plans[-1].state_at(plans[-1].duration)
        if len(plans) == 1:
            return Plan(plans[0].scene, plans[0].motion, self._info(plans))

        resolved = self._scenario.resolved
        scene = _core_scene({**plans[0].resolved, "goal": resolved["goal"], "sampling": resolved["sampling"]})
        whole = Plan(scene, joined(plan.motion for plan in plans), {}, resolved["earlier_goals"])
        outcome = Verification(self._check(whole).checks + check_earlier_goals(whole))
        if not outcome:
            raise NoPlanFound(f"each goal has a plan, but the whole {outcome}.", self._info([]))
        whole.info = self._info(plans)
        return whole

    def _plan_stage(
        self, stage: Scenario, start: State | None, deadline: float, anytime: float, progress: Report
    ) -> Plan:
        scene = stage.resolved
        (record,) = scene["stages"]
        lifting = Lifting(scene, model_of(stage), start)
        narrow = Scenario(narrowed(scene, lifting.resting_positions()))
        shunned = lifting.narrow_contacts(self._settings.shunned_contacts)
        settings = replace(self._settings, lets_go=record["lets_go"], shunned_contacts=shunned)
        for seed in itertools.islice(itertools.count(self._seed, _SEEDS_APART), _TRIES):
            state = start and lifting.narrow_state(start)
            self._planning = Planning(narrow, settings, seed, self._threads, self._solver, state)
            if self._cancelled.is_set():
                self._planning.cancel()
            try:
                report = progress and partial(self._report, progress)
                found = self._planning.plan(deadline - self._elapsed(), anytime, report)
            except NoPlanFound as failure:
                self._searches.append(failure.info)
                hint = "" if record["touches"] else "\nThe goal has no `using`, so nothing may be touched."
                raise NoPlanFound(f"{failure}{hint}") from None
            self._searches.append(found.info)
            whole = scene.copy()
            if initial := found.resolved.get("initial"):
                whole["initial"] = lifting.whole_initial(initial)
            plan = Plan(_core_scene(whole), lifting.whole_motion(found.motion), found.info)
            if outcome := self._check(plan):
                return plan
        raise NoPlanFound(f"with the other objects moving as they do, the plan {outcome}.")

    def _check(self, plan: Plan) -> Verification:
        same_robot = self._planning.checker if self._planning else None
        return summarise(_core.Checker(plan.scene, same_robot).check(plan.motion))

    def _elapsed(self) -> float:
        return time.perf_counter() - self._began

    def _report(self, progress: Callable[[Progress], None], now: Progress) -> None:
        extensions = now.extensions + int(_total(self._searches, "extensions"))
        progress(replace(now, elapsed=self._elapsed(), extensions=extensions))

    def _info(self, plans: Sequence[Plan]) -> dict[str, Any]:
        """As of one search. `plans` are the stages', if all have one."""
        searches = [search for search in self._searches if search]
        extensions, elapsed = int(_total(searches, "extensions")), self._elapsed()
        cost = _total((plan.info for plan in plans), "cost") if plans else None
        tree: list[list[float]] = []
        for plan in plans:
            tree += [[parent + len(tree) * (parent >= 0), *point] for parent, *point in plan.info["tree"]]
        timings = [search["timings"] for search in searches]
        return {
            "seed": self._seed,
            "planning_time": elapsed,
            "extensions": extensions,
            "extension_ms": sum(s["extension_ms"] * s["extensions"] for s in searches) / max(extensions, 1),
            "cost": cost,
            "timings": {key: _total(timings, key) for key in (timings[0] if timings else ())},
            "history": [[elapsed, cost]] if plans else [],
            "rejections": dict(sum((Counter(search["rejections"]) for search in searches), Counter[str]())),
            "tree": tree,
        }


def _total(records: Iterable[Mapping[str, Any]], key: str) -> float:
    return float(sum(record.get(key, 0) for record in records))


def _core_scene(resolved: SceneRecord) -> _core.Scene:
    scene = _core.Scene.from_json(json.dumps(resolved))
    scene.package_dirs = package_dirs()
    return scene
