"""The mission: look, plan, watch, plan again, and say when the task is done or beyond the robot."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from locomanip import _core
from locomanip.control import ControlMode, Fault, describe
from locomanip.mission import situation
from locomanip.mission.attempt import Attempt
from locomanip.mission.links import Robot
from locomanip.mission.log import Log, RobotLost
from locomanip.mission.lookout import Lookout, Trouble, state_ahead
from locomanip.plans.file import Plan
from locomanip.plans.state import State
from locomanip.recording import Event, Recording
from locomanip.scene.felt import Felt

# Seconds of the robot's time.
_FIRST_LOOK, _LONGEST_LOOK, _LAST_LOOK = 0.5, 2.5, 0.6
_LONGEST_SETTLING, _LONGEST_SWING = 8.0, 5.0
_LOOKOUT_PERIOD, _STOPPING_LEAD, _SPLICE_MARGIN = 0.2, 0.7, 0.2

_ENOUGH_SIGHTINGS = 5
_NEAR = 0.1  # m or rad: how far robot and object may be from a plan's start
_PROGRESS = 2.0  # tolerances nearer to the goal than ever, which make up for the failures so far
_LAST_RESORT = (
    1.2  # tolerances that will do if no plan gets nearer: 1.5 count as done, less the belief's error
)
_SEEDS_APART = 1_000_003


class _GiveUp(Exception):
    pass


def carry_out(robot: Robot, *, seed: int = 0, on_event: Callable[[Event], None] | None = None) -> Recording:
    """Does the task of the robot's scenario, and leaves the robot standing.

    The result's `outcome` is "done", "gave up", "lost" for a robot that fell or fell silent, or "interrupted"
    after Ctrl-C. `on_event` is told what the robot does and why; the control threads never wait for it.
    """
    supervisor = _Supervisor(robot, seed, Log(robot, on_event))
    try:
        outcome, reason = "done", supervisor.do_task()
    except _GiveUp as error:
        outcome, reason = "gave up", str(error)
    except RobotLost as error:
        outcome, reason = "lost", str(error)
    except KeyboardInterrupt:
        outcome, reason = "interrupted", "the operator stopped it"
    finally:
        supervisor.halt()
    robot.controller.conclude(outcome == "done")
    supervisor.log.say(outcome, reason)
    return supervisor.log.recording(outcome, reason)


class _Supervisor:
    def __init__(self, robot: Robot, seed: int, log: Log) -> None:
        self.log, self._robot, self._controller, self._settings = log, robot, robot.controller, robot.settings
        self._scene = robot.scenario.resolved
        self._lookout = Lookout(robot.scenario, robot.model)
        self._seeds = itertools.count(seed, _SEEDS_APART)
        self._attempt: Attempt | None = None
        self._due = 0.0  # when its result counts
        self._failures, self._failed_searches, self._nearest = 0, 0, math.inf

    @property
    def _known(self) -> _core.Snapshot:
        return self.log.known

    def halt(self) -> None:
        self._drop_search()
        self._controller.pause()

    def do_task(self) -> str:
        """Raises _GiveUp or RobotLost."""
        self._look()
        while not self._is_done():
            if len(self.log.plans) >= (self._settings.most_plans if self._settings.replan else 1):
                raise _GiveUp(f"the goal is not reached after {len(self.log.plans)} plans")
            if found := self._plan_from_rest():
                self._watch(*found)
        return f"{situation.miss(self._scene, self._known):.1f} tolerances from the goal"

    def _fail(self, kind: str, cause: str) -> None:
        miss = situation.miss(self._scene, self._known)
        if miss < self._nearest - _PROGRESS:
            self._nearest, self._failures = miss, 0
        self._failures += 1
        self.log.say(kind, cause)
        if self._failures >= self._settings.tries:
            raise _GiveUp(f"{self._failures} tries in a row failed; in the last, {cause}")

    def _look(self) -> None:
        def is_seen() -> bool:
            return self._known.sightings.used >= _ENOUGH_SIGHTINGS

        self.log.wait_until(lambda: self._known.status.mode != ControlMode.WAITING, math.inf)
        if (
            not self.log.wait_until(is_seen, _FIRST_LOOK)
            and self._known.sightings.used + self._known.sightings.wild
        ):
            self.log.wait_until(is_seen, _LONGEST_LOOK)
        counts = self._known.sightings
        if counts.wild >= _ENOUGH_SIGHTINGS and not counts.used:
            raise _GiveUp("the sightings fit no place of the scene: check the heights and the camera's axes")
        dropped = [
            f"{n} {name}" for name in ("stale", "malformed", "unknown") if (n := getattr(counts, name))
        ]
        text = (
            situation.describe_place(self._known)
            if counts.used
            else "nothing sighted; believing the scenario"
        )
        self.log.say("look", text + (f" (sightings dropped: {', '.join(dropped)})" if dropped else ""))

    def _come_to_rest(self, condition: Callable[[], bool]) -> None:
        if not self.log.wait_until(condition, _LONGEST_SETTLING):
            raise _GiveUp(describe(self._known.status.fault) or "the robot does not come to rest")

    def _is_done(self) -> bool:
        """An object near its goal is looked at again, from a robot that has drawn its hands back."""
        self._come_to_rest(lambda: self._known.knows_rest)
        if self._scene["goal"]["object"] and situation.miss(self._scene, self._known) < _PROGRESS + 1:
            self._come_to_rest(lambda: self._known.is_ready)
            self.log.wait_until(lambda: self.log.object_rests, _LONGEST_SWING)
            seen = self._known.sightings.used
            if seen:
                self.log.wait_until(
                    lambda: self._known.sightings.used >= seen + _ENOUGH_SIGHTINGS, _LAST_LOOK
                )
        allowed = _LAST_RESORT if self._failed_searches else 1.0
        if situation.miss(self._scene, self._known) > allowed:
            return False
        self._come_to_rest(lambda: self._known.is_ready)
        return situation.miss(self._scene, self._known) <= allowed

    def _search(self, start: State, felt: Felt, time_limit: float) -> None:
        scenario = self._robot.scenario.as_felt(felt)
        self._attempt = Attempt(scenario, start, self._settings.search, next(self._seeds), time_limit)
        self._due = self.log.time + self._robot.delay_of(self._attempt)

    def _search_is_over(self) -> bool:
        return self._attempt is not None and self._attempt.is_over and self.log.time >= self._due

    def _drop_search(self) -> tuple[Plan | None, str]:
        attempt, self._attempt = self._attempt, None
        if attempt is None:
            return None, ""
        attempt.cancel()
        return attempt.plan, attempt.failure

    def _plan_from_rest(self) -> tuple[Plan, int, Felt] | None:
        """Searches while the robot settles and a sprung object swings back. Gives the motion's number."""
        log, felt = self.log, situation.felt_so_far(self._known)
        positions = situation.sprung_back(self._scene, self._known)
        if positions is None or self._failed_searches:
            positions = None
            log.wait_until(lambda: log.object_rests, _LONGEST_SWING)
        if log.object_rests and situation.sprung_back(self._scene, self._known) is not None:
            positions, felt = (
                None,
                replace(felt, spring=0.0),
            )  # it has none after all, or leans on the robot
        elif self._failed_searches > 1:
            felt = Felt()
        self._come_to_rest(lambda: self._known.knows_rest)
        start = situation.resting_state(
            self._scene, self._known, self._known.object_positions if positions is None else positions
        )
        self._search(start, felt, self._settings.time_limit * (1 + self._failed_searches / 2))
        log.wait_until(self._search_is_over, math.inf)
        plan, failure = self._drop_search()
        if plan is None:
            self._failed_searches += 1
            self._fail("no plan", failure)
            if self._failed_searches >= self._settings.searches:
                raise _GiveUp(failure)
            if self._failed_searches > 1:
                self._controller.stop()  # letting go may open other ways
            log.wait_until(lambda: False, _LAST_LOOK)  # and so may a better belief
            return None

        def object_is_there() -> bool:
            return np.allclose(self._known.object_positions, start.object_positions, 0, _NEAR)

        log.wait_until(lambda: object_is_there() or log.object_rests, _LONGEST_SWING)
        self._come_to_rest(lambda: self._known.is_ready and self._known.knows_rest)
        now = situation.resting_state(self._scene, self._known, start.object_positions)
        is_there = (
            np.allclose(self._known.positions[:4], start.base[:4], 0, _NEAR)
            and now.contacts == start.contacts
        )
        if not (is_there and object_is_there() and self._controller.is_ready()):
            self._fail("moved", "the robot or the object moved during the search")
            return None
        self._failed_searches = 0
        number = self._controller.execute(_core.Plan(plan.scene, plan.motion))
        self._announce(plan, number, felt)
        return plan, number, felt

    def _announce(self, plan: Plan, number: int, felt: Felt) -> None:
        steps = [
            f"{phase.limb} {'grasps' if phase.grasp else 'pushes'} {phase.contact}" for phase in plan.schedule
        ]
        listed = ", ".join(steps[:3]) + (f" and {len(steps) - 3} more" if len(steps) > 3 else "") or "walk"
        text = f"{listed}; {plan.duration:.1f} s{situation.describe_felt(felt)}"
        self.log.say("replan" if self.log.plans else "plan", text)
        self.log.add_plan(number, plan)

    def _has_begun(self, number: int) -> bool:
        self._come_to_rest(lambda: number in (self._known.motion, self._known.declined))
        return self._known.motion == number

    def _watch(self, plan: Plan, number: int, planned_for: Felt) -> None:
        """Until the plan, or one spliced into it, ends or is left."""
        log = self.log

        def is_tracking() -> bool:
            return self._known.status.mode == ControlMode.TRACKING

        if not self._has_begun(number):
            return self._fail("moved", "the robot had to step before the plan could begin")
        felt_before, is_futile = situation.felt_so_far(self._known), not self._settings.replan
        while not log.wait_until(lambda: not is_tracking(), _LOOKOUT_PERIOD):
            if is_futile or self._known.status.plan_time < 0:
                continue
            felt = situation.felt_so_far(self._known)
            felt = planned_for if felt == felt_before else felt
            if not (trouble := self._lookout.look_ahead(plan, self._known, felt)):
                continue
            if spliced := self._splice(plan, trouble, felt):
                plan, planned_for, felt_before = spliced, felt, situation.felt_so_far(self._known)
            elif (
                is_tracking()
                and self._known.status.plan_time > trouble.last_stop - _STOPPING_LEAD - _LOOKOUT_PERIOD
            ):
                self._stop()
                return self._fail("stop", trouble.text)
        fault = self._known.status.fault
        self._stop()
        if fault != Fault.NONE:
            self._fail("fault", describe(fault))

    def _stop(self) -> None:
        self._controller.pause()
        self._come_to_rest(
            lambda: self._known.status.mode not in (ControlMode.TRACKING, ControlMode.FINISHED)
        )

    def _splice(self, plan: Plan, trouble: Trouble, felt: Felt) -> Plan | None:
        """Plans on from a state ahead while the robot goes there."""
        now, times = self._known.status.plan_time, plan.resume_times
        latest = min(trouble.time, trouble.last_stop) - _SPLICE_MARGIN
        times = times[(times >= now + self._settings.splice_lead) & (times <= latest)]
        if not len(times) or len(self.log.plans) >= self._settings.most_plans:
            return None
        at = float(times[0])
        self.log.say("foresee", trouble.text)
        self._search(state_ahead(plan, at, trouble), felt, at - now - _SPLICE_MARGIN)

        def is_too_late() -> bool:
            status, deadline = (
                self._known.status,
                min(at - _SPLICE_MARGIN, trouble.last_stop - _STOPPING_LEAD),
            )
            return status.mode != ControlMode.TRACKING or status.plan_time > deadline

        self.log.wait_until(lambda: self._search_is_over() or is_too_late(), math.inf)
        found, _ = self._drop_search()
        if found is None or is_too_late():
            return None
        number = self._controller.splice(_core.Plan(found.scene, found.motion), at)
        if not self._has_begun(number):
            return None
        self._announce(found, number, felt)
        return found
