"""The mission's searches: one at a time, each with a seed of its own."""

from __future__ import annotations

import itertools
from dataclasses import replace

from locomanip.mission.attempt import Attempt
from locomanip.mission.links import Robot
from locomanip.mission.log import Log
from locomanip.plans.file import Plan
from locomanip.plans.state import State
from locomanip.scene import Scenario
from locomanip.scene.felt import Felt

_SEEDS_APART = 1_000_003
_CREEPING = 0.45  # of the usual speed
_LISTED_STEPS = 3
_TRUSTED_PLANS = 1


class Searcher:
    def __init__(self, robot: Robot, log: Log, seed: int) -> None:
        self._robot, self._log = robot, log
        self._seeds = itertools.count(seed, _SEEDS_APART)
        self._attempt: Attempt | None = None
        self.shunned: frozenset[int] = frozenset()  # the contacts that plans are to do without
        self.creeps = False  # whether the robot may brush against the object, and so must be slow
        self._goal: object = None
        self._plans = 0  # that were begun toward that goal
        self._last: Plan | None = None  # of those, unless a search has had it
        self._due = 0.0  # when its result counts

    def start(self, scenario: Scenario, start: State, time_limit: float) -> None:
        settings = replace(self._robot.settings.search, shunned_contacts=self.shunned)
        if self.creeps:
            settings = replace(settings, base_speed=_CREEPING * settings.base_speed, haste=1.0, briskness=0.0)
        if scenario.resolved["goal"] != self._goal:
            self._goal, self._plans = scenario.resolved["goal"], 0
        # Trouble that returns may be the plan's fault: the next is searched for afresh, and unhurried.
        is_troubled = self._plans > _TRUSTED_PLANS
        if is_troubled:
            settings = replace(settings, first_spread=1.0, briskness=0.0)
        previous, self._last = None if self.creeps or is_troubled else self._last, None
        self._attempt = Attempt(scenario, start, settings, next(self._seeds), time_limit, previous)
        self._due = self._log.time + self._robot.delay_of(self._attempt)

    def is_over(self) -> bool:
        return self._attempt is not None and self._attempt.is_over and self._log.time >= self._due

    def end(self) -> tuple[Plan | None, str]:
        """The plan, or why there is none."""
        attempt, self._attempt = self._attempt, None
        if attempt is None:
            return None, ""
        attempt.cancel()
        return attempt.plan, attempt.failure

    def announce(self, plan: Plan, number: int, felt: Felt) -> None:
        """`number` is the controller's."""
        steps = [f"{p.limb} {'grasps' if p.grasp else 'pushes'} {p.contact}" for p in plan.schedule]
        text = ", ".join(steps[:_LISTED_STEPS]) or "walk"
        if len(steps) > _LISTED_STEPS:
            text += f" and {len(steps) - _LISTED_STEPS} more"
        text += f"; {plan.duration:.1f} s"
        factors = ("inertia", felt.mass), ("spring", felt.spring), ("drag", felt.drag)
        if differences := [f"{name} {factor:g}" for name, factor in factors if factor != 1]:
            text += f" (felt, in times the model's: {', '.join(differences)})"
        self._log.say("replan" if self._log.plans else "plan", text)
        self._log.add_plan(number, plan)
        self._plans, self._last = self._plans + 1, plan
