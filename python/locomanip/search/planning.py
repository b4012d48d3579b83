"""One call of the planner: search, refine, check, and go on until a plan passes."""

import threading
import time
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

from locomanip import _core
from locomanip.errors import InputError
from locomanip.plans.file import Plan
from locomanip.plans.state import State
from locomanip.plans.verification import Check, summarise
from locomanip.scene import Scenario
from locomanip.search.diagnosis import explain_failure
from locomanip.search.node import KEEP, Node
from locomanip.search.outcome import NoPlanFound, Progress
from locomanip.search.preparation import GRAZE, prepare
from locomanip.search.reserve import Reserve
from locomanip.search.reuse import Remainder, find_remainder
from locomanip.search.search import Search
from locomanip.search.settings import SearchSettings

_PROGRESS_PERIOD = 0.1  # s
_MOST_STORED_NODES = 2000  # of the tree, for the viewer


class Planning:
    def __init__(
        self,
        scenario: Scenario,
        settings: SearchSettings,
        seed: int,
        threads: int,
        solver: str,
        start: State | None = None,
        previous: Plan | None = None,
    ) -> None:
        """Raises NoPlanFound at once if no consistent state is near `start`. `previous` is tried first."""
        self._scene, model, self.checker = prepare(scenario, start, settings.clearance)
        try:
            self.refiner = _core.Refiner(model, solver, threads)
        except ValueError as error:
            raise InputError(str(error)) from None
        self._scenario, self._model, self._resolved = scenario, model, scenario.resolved
        self._reserve = Reserve(scenario.resolved, model)
        self._settings = settings
        self._seed = seed
        started = time.perf_counter()
        self.search = Search(scenario.resolved, model, settings, seed, threads, solver)
        initial = self._scene.initial
        self.search.start(model.initial_state, tuple(initial.contacts) if initial else None)
        self._remainder = previous and find_remainder(
            previous,
            self._resolved,
            self.search.tree.nodes[0],
            settings.shunned_contacts,
            model.segment_duration,
        )
        self._preparation = time.perf_counter() - started  # of the heuristic: part of the search
        self._best: _core.Motion | None = None
        self._history: list[list[float]] = []  # of search time and cost
        self._rejections: list[Check] = []
        self._timings = {"refinement": 0.0, "check": 0.0}
        self._started = self._started_cpu = 0.0
        self._cancelled = threading.Event()

    def cancel(self) -> None:
        """From any thread: `plan` soon returns its best plan so far, or raises NoPlanFound."""
        self._cancelled.set()
        self.refiner.cancel()

    def plan(self, time_limit: float, anytime: float, progress: Callable[[Progress], None] | None) -> Plan:
        self._started, self._started_cpu = time.perf_counter() - self._preparation, time.thread_time()
        try:
            self._search_until_done(time_limit, anytime, progress or (lambda _: None))
        except KeyboardInterrupt:
            if self._best is None:
                raise
        finally:
            self.search.close()
        info = self._info()
        if self._best is None and self._cancelled.is_set():
            raise NoPlanFound("the search was cancelled.", info)
        if self._best is None:
            raise NoPlanFound(
                explain_failure(self._scenario, self._model, self.search, self._rejections, self._elapsed()),
                info,
            )
        if unitree := self._resolved["robot"].get("unitree"):
            info["unitree"] = unitree  # for the controller's binary
        return Plan(self._scene, self._best, info)

    def _search_until_done(self, deadline: float, anytime: float, report: Callable[[Progress], None]) -> None:
        next_report = 0.0
        if self._remainder:
            self._take_up(self._remainder)
            deadline = self._history[0][0] + anytime if self._history else deadline
        while (elapsed := self._elapsed()) < deadline and not self._cancelled.is_set():
            if elapsed >= next_report:
                report(self._progress("searching"))
                next_report = elapsed + _PROGRESS_PERIOD
            goal = self.search.step()
            if goal is None:
                continue
            report(self._progress("refining"))
            self._finish(goal)
            if self._history:
                deadline = self._history[0][0] + anytime

    def _take_up(self, remainder: Remainder) -> None:
        """A motion that takes many iterations to fit was no small surprise, and is better searched for."""
        self.search.follow(remainder.steps)
        if not remainder.is_near:
            return
        settings, start = self._settings, self.search.tree.nodes[0].state
        resume = partial(
            self.refiner.resume, remainder.motion, remainder.knot, start, settings.resuming_iterations
        )
        refinement = self._refine(resume)
        if (
            refinement.report.converged
            and refinement.report.violation <= 1
            and not self._check(refinement.motion)
        ):
            switches = sum(step.action != KEEP for step in remainder.steps)
            fixed = settings.segment_cost * len(remainder.steps) + settings.switch_cost * switches
            self._history.append([self._elapsed(), refinement.report.cost + fixed])
            self._best = refinement.motion

    def _finish(self, goal: Node) -> None:
        """A chain that fails when it is shortened gets a second try as it is."""
        settings, segments = self._settings, goal.segments()
        pace = _core.Pace(
            settings.briskness * settings.base_speed,
            settings.briskness * settings.turn_speed,
            settings.object_briskness,
        )
        has_soles = any("sole" in limb for limb in self._resolved["robot"]["limbs"])  # it is never shortened
        paces = (pace, None) if settings.briskness and not has_soles else (None,)
        is_near_miss = not self.search.space.reaches_goal(goal.point)
        for each in paces[:1] if is_near_miss else paces:
            refinement = self._refine(
                partial(self.refiner.refine, segments, settings.refinement_iterations, each)
            )
            if self._cancelled.is_set():
                return
            if not (failures := self._check(refinement.motion)):
                break
        else:
            if not is_near_miss:  # whose failure says nothing against its segments
                self._rejections += failures
                self.search.reject(goal, min(failure.time for failure in failures))
            return
        self.search.accept(goal)
        cost = refinement.report.cost + goal.cost - sum(segment.cost for segment in segments)
        if not self._history or cost < self._history[-1][1]:
            self._history.append([self._elapsed(), cost])
            self._best = refinement.motion

    def _refine(self, solve: Callable[[], _core.Refinement]) -> _core.Refinement:
        """On another thread, so that this one hears Ctrl-C."""
        started = self._elapsed()
        with ThreadPoolExecutor(1) as pool:
            try:
                return pool.submit(solve).result()
            except BaseException:
                self.refiner.cancel()
                raise
            finally:
                self._timings["refinement"] += self._elapsed() - started

    def _check(self, motion: _core.Motion) -> list[Check]:
        """Returns the failures."""
        started, started_cpu = self._elapsed(), time.thread_time()
        failures = [*summarise(self.checker.check(motion, GRAZE)).failures, *self._reserve.shortfalls(motion)]
        self._timings["check"] += self._elapsed() - started
        self._started_cpu += time.thread_time() - started_cpu  # the check is not Python
        return failures

    def _elapsed(self) -> float:
        return time.perf_counter() - self._started

    def _progress(self, stage: str) -> Progress:
        search = self.search
        distance = search.space.distance_to_goal(search.closest.point)
        best_cost = self._history[-1][1] if self._history else None
        nodes = len(search.tree.nodes)
        return Progress(self._elapsed(), stage, search.statistics.extensions, nodes, distance, best_cost)

    def _info(self) -> dict[str, Any]:
        statistics, elapsed = self.search.statistics, self._elapsed()
        nodes = self.search.tree.nodes[:_MOST_STORED_NODES]
        return {
            "seed": self._seed,
            "planning_time": elapsed,
            "extensions": statistics.extensions,
            "extension_ms": 1e3 * statistics.solve_seconds / max(statistics.extensions, 1),
            "cost": self._history[-1][1] if self._history else None,
            "timings": {
                **self._timings,
                "search": elapsed - sum(self._timings.values()),
                "model": statistics.model_seconds,
                "qp": statistics.qp_seconds,
                "python": time.thread_time() - self._started_cpu - self.search.own_solve_seconds,
            },
            "history": self._history,
            "rejections": dict(Counter(check.name for check in self._rejections)),
            "tree": [[node.parent.index if node.parent else -1, *node.point[:3]] for node in nodes],
        }
