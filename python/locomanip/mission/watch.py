"""Watches a plan being carried out, and splices in a new one where it will not fit."""

from __future__ import annotations

import math

from locomanip import _core
from locomanip.control import ControlMode
from locomanip.mission import situation
from locomanip.mission.links import Robot
from locomanip.mission.log import Log
from locomanip.mission.lookout import Lookout, Trouble, state_ahead
from locomanip.mission.searcher import Searcher
from locomanip.plans.file import Plan
from locomanip.scene import Scenario
from locomanip.scene.felt import Felt

_PERIOD, _STOPPING_LEAD, _SPLICE_MARGIN, _LONGEST_HANDOVER = 0.2, 0.7, 0.2, 2.0  # s
_HORIZON = 4.0  # s: trouble further off may yet go away, as the object is felt better


class Watch:
    def __init__(self, robot: Robot, scenario: Scenario, log: Log, searcher: Searcher) -> None:
        self._scenario, self._log, self._searcher = scenario, log, searcher
        self._controller, self._settings = robot.controller, robot.settings
        self._lookout = Lookout(scenario, robot.model)

    def _is_over(self) -> bool:
        return self._log.known.status.mode != ControlMode.TRACKING

    def _has_begun(self, number: int) -> bool:
        log = self._log
        log.wait_until(lambda: number in (log.known.motion, log.known.declined), _LONGEST_HANDOVER)
        return log.known.motion == number

    def _felt(self) -> Felt:
        return situation.felt_so_far(self._log.known) if self._settings.use_felt else Felt()

    def carry_out(self, plan: Plan, planned_for: Felt) -> str:
        """Until it, or a plan spliced into it, ends or is left. Says why the robot must stop, if so."""
        log = self._log
        try:
            number = self._controller.execute(_core.Plan(plan.scene, plan.motion))
        except RuntimeError:  # it is no longer at rest
            number = None
        if number is None or not self._has_begun(number):
            return "the robot had to step before the plan could begin"
        self._searcher.announce(plan, number, planned_for)
        felt_then = self._felt()
        while not log.wait_until(self._is_over, _PERIOD):
            if not self._settings.replan or log.known.status.plan_time < 0:
                continue
            felt = planned_for if self._felt() == felt_then else self._felt()
            trouble = self._lookout.look_ahead(plan, log.known, felt)
            if not trouble or min(trouble.time, trouble.last_stop) > log.known.status.plan_time + _HORIZON:
                continue
            if spliced := self._splice(plan, trouble, felt):
                plan, planned_for, felt_then = spliced, felt, self._felt()
            elif (
                not self._is_over()
                and log.known.status.plan_time > trouble.last_stop - _STOPPING_LEAD - _PERIOD
            ):
                return trouble.text
        return ""

    def _splice(self, plan: Plan, trouble: Trouble, felt: Felt) -> Plan | None:
        """Plans on from a state ahead, while the robot goes there."""
        log, times = self._log, plan.resume_times
        now, latest = log.known.status.plan_time, min(trouble.time, trouble.last_stop) - _SPLICE_MARGIN
        times = times[(times >= now + self._settings.splice_lead) & (times <= latest)]
        if not len(times) or len(log.plans) >= self._settings.most_plans:
            return None
        at = float(times[0])
        deadline = min(at - _SPLICE_MARGIN, trouble.last_stop - _STOPPING_LEAD)
        log.say("foresee", trouble.text)
        self._searcher.start(self._scenario.as_felt(felt), state_ahead(plan, at, trouble), at - now)

        def is_too_late() -> bool:
            return self._is_over() or log.known.status.plan_time > deadline

        log.wait_until(lambda: self._searcher.is_over() or is_too_late(), math.inf)
        found, _ = self._searcher.end()
        if found is None or is_too_late():
            return None
        number = self._controller.splice(_core.Plan(found.scene, found.motion), at)
        if not self._has_begun(number):
            return None
        self._searcher.announce(found, number, felt)
        return found
