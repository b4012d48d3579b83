"""The mission: look, plan, watch, plan again, and say when the task is done or beyond the robot."""

from __future__ import annotations

import math
from collections.abc import Callable

from locomanip import _core
from locomanip.control import ControlMode, Fault, describe
from locomanip.mission import situation
from locomanip.mission.changeover import leave_object, turn_to_object
from locomanip.mission.links import Robot
from locomanip.mission.log import LONGEST_SWING, GiveUp, Log, RobotLost
from locomanip.mission.searcher import Searcher
from locomanip.mission.setting_off import plan_from_rest
from locomanip.mission.watch import Watch
from locomanip.recording import Event, Recording
from locomanip.scene import Scenario
from locomanip.scene.rounds.stages import others_at_rest, own_parts

_FIRST_LOOK, _LONGEST_LOOK, _SECOND_LOOK = 0.5, 2.5, 0.6  # s
_FIRST_SIGHTINGS, _SURE_SIGHTINGS = 3, 5
_SEARCHES_IN_PLACE = 2  # that find nothing, before the robot steps back
_NEARLY = 3.0  # tolerances from the goal, within which the object is looked at again
_PROGRESS = 2.0  # tolerances nearer to the goal than ever, which make up for the failures so far
_LAST_RESORT = 1.2  # tolerances that will do if no plan gets nearer: 1.5 count, less the belief's error


def carry_out(robot: Robot, *, seed: int = 0, on_event: Callable[[Event], None] | None = None) -> Recording:
    """Does the task of the robot's scenario, and leaves the robot standing.

    The result's `outcome` is "done", "gave up", "lost" for a robot that fell or fell silent, or "interrupted"
    after Ctrl-C. `on_event` is told what the robot does and why; the control threads never wait for it.
    """
    log = Log(robot, on_event)
    searcher = Searcher(robot, log, seed)
    try:
        outcome, reason = "done", _do_goals(robot, log, searcher)
    except GiveUp as error:
        outcome, reason = "gave up", str(error)
    except RobotLost as error:
        outcome, reason = "lost", str(error)
    except Exception as error:  # to end the program would end the robot's commands
        outcome, reason = "gave up", f"the mission failed: {error!r}"
    except KeyboardInterrupt:
        outcome, reason = "interrupted", "the operator stopped it"
    finally:
        searcher.end()
        robot.controller.pause()
    robot.controller.conclude(outcome == "done")
    log.say(outcome, reason)
    return log.recording(outcome, reason)


def _do_goals(robot: Robot, log: Log, searcher: Searcher) -> str:
    stages, in_hand = robot.scenario.stages, None
    if len(stages) == 1:
        return _Task(robot, robot.scenario, log, searcher).do()
    for number, stage in enumerate(stages, 1):
        scenario, (record,) = Scenario(others_at_rest(stage.resolved)), stage.resolved["stages"]
        try:
            if in_hand not in (None, record["object"]):
                turn_to_object(robot, scenario, log)
            in_hand, reason = record["object"], _Task(robot, scenario, log, searcher).do()
            if number < len(stages):
                log.say("goal", f"{number} of {len(stages)} is met, {reason}")
                leave_object(robot, log)
        except GiveUp as error:
            raise GiveUp(f"at goal {number} of {len(stages)}, {error}") from None
    return reason


class _Task:
    """One goal. Its methods raise GiveUp or RobotLost."""

    def __init__(self, robot: Robot, scenario: Scenario, log: Log, searcher: Searcher) -> None:
        self._robot, self._scenario, self._log, self._searcher = robot, scenario, log, searcher
        self._controller, self._settings = robot.controller, robot.settings
        self._failures, self._failed_searches, self._refusals, self._nearest = 0, 0, 0, math.inf
        self._knows_way = scenario.other_way is None
        self._plans_before = len(log.plans)

    @property
    def _known(self) -> _core.Snapshot:
        return self._log.known

    @property
    def _miss(self) -> float:
        return situation.miss(self._scenario.resolved, self._known)

    def do(self) -> str:
        self._look()
        while not self._is_done():
            self._try_once()
        return f"{self._miss:.1f} tolerances from the goal"

    def _try_once(self) -> None:
        plans = len(self._log.plans) - self._plans_before
        if plans >= (self._settings.most_plans if self._settings.replan else 1):
            raise GiveUp(f"the goal is not reached after {plans} plans")
        self._searcher.shunned = self._shunned_contacts()
        is_patient = bool(self._failed_searches) or self._failures > 1
        found = plan_from_rest(
            self._robot, self._scenario, self._log, self._searcher, self._failed_searches, is_patient
        )
        if found.plan is None:
            return (
                self._fail("moved", found.failure) if found.is_outdated else self._note_no_plan(found.failure)
            )
        self._failed_searches = 0
        trouble = Watch(self._robot, self._scenario, self._log, self._searcher).carry_out(
            found.plan, found.felt
        )
        fault, finding = self._known.status.fault, self._known.finding
        self._knows_way |= finding == _core.Finding.GIVES
        if trouble:
            self._stand()
            self._fail("stop", trouble)
        elif finding == _core.Finding.GIVES_THE_OTHER_WAY and self._robot.scenario.other_way:
            self._take_other_way(self._robot.scenario.other_way)
        elif finding == _core.Finding.DOES_NOT_GIVE:
            self._note_refusal()
        elif fault != Fault.NONE:
            self._fail("fault", describe(fault))

    def _fail(self, kind: str, cause: str) -> None:
        if self._miss < self._nearest - _PROGRESS:
            self._nearest, self._failures = self._miss, 0
        self._failures += 1
        self._log.say(kind, cause)
        if self._failures >= self._settings.tries:
            raise GiveUp(f"{self._failures} tries in a row failed; in the last, {cause}")

    def _stand(self) -> None:
        self._controller.pause()
        self._log.expect(lambda: self._known.knows_rest)

    def _look(self) -> None:
        def is_seen() -> bool:
            counts, contacts = self._known.sightings, self._scenario.resolved["object"]["contacts"]
            in_sight = sum(map(counts.has_seen, range(1, len(contacts) + 1)))
            return counts.used >= _FIRST_SIGHTINGS * max(1, in_sight)

        self._log.wait_until(lambda: self._known.status.mode != ControlMode.WAITING, math.inf)
        if not self._log.wait_until(is_seen, _FIRST_LOOK) and self._known.sightings.wild:
            self._log.wait_until(is_seen, _LONGEST_LOOK)
        if self._known.sightings.wild >= _SURE_SIGHTINGS and not self._known.sightings.used:
            raise GiveUp("the sightings fit no place of the scene: check the heights and the camera's axes")
        self._log.say("look", situation.describe_sightings(self._known))

    def _is_done(self) -> bool:
        """An object near its goal is looked at again, by a robot that has drawn its hands back."""
        has_object_goal = bool(self._scenario.resolved["goal"]["object"])
        if self._known.status.mode == ControlMode.FINISHED and not has_object_goal and self._miss <= 1:
            return True
        self._stand()
        if has_object_goal and self._miss < _NEARLY:
            self._log.expect(lambda: self._known.is_ready)
            self._log.wait_until(self._log.object_rests, LONGEST_SWING)
            if seen := self._known.sightings.used:
                self._log.wait_until(
                    lambda: self._known.sightings.used >= seen + _SURE_SIGHTINGS, _SECOND_LOOK
                )
        allowed = _LAST_RESORT if self._failed_searches else 1.0
        if self._miss <= allowed:
            self._log.expect(lambda: self._known.is_ready)
        return self._miss <= allowed

    def _take_other_way(self, other: Scenario) -> None:
        self._log.say("feel", "it opens the other way")
        self._log.expect(lambda: self._known.is_ready and self._controller.is_ready())
        beliefs = self._known.belief
        self._robot.believe(other, self._known)
        self._scenario, self._knows_way = other, True
        self._log.expect(lambda: self._known.belief > beliefs)

    def _note_refusal(self) -> None:
        self._refusals += 1
        name = situation.shut_joint(self._scenario.resolved)
        self._log.say(
            "fault", f"the {name} does not give (try {self._refusals} of {self._settings.refusals})"
        )
        if self._refusals < self._settings.refusals:
            return
        self._step_back(minds_object=True)
        raise GiveUp(f"the {name} is locked")

    def _note_no_plan(self, failure: str) -> None:
        self._failed_searches += 1
        if self._failed_searches >= self._settings.searches:
            raise GiveUp(failure)
        self._log.say("no plan", failure)
        self._log.wait_until(lambda: False, _SECOND_LOOK)
        if self._failed_searches == _SEARCHES_IN_PLACE and not situation.holds_object(self._known):
            self._step_back(minds_object=False)

    def _step_back(self, minds_object: bool) -> None:
        """A robot that is wedged against the object has no way out that keeps clear of it."""
        self._log.expect(lambda: self._known.is_ready)
        scenario = situation.backing_off(self._scenario, self._known, minds_object)
        found = plan_from_rest(self._robot, scenario, self._log, self._searcher, 0, is_patient=False)
        if found.plan:
            Watch(self._robot, scenario, self._log, self._searcher).carry_out(found.plan, found.felt)
        self._stand()

    def _shunned_contacts(self) -> frozenset[int]:
        """A push cannot tell which way a door opens. An unseen grasp, or mere friction, is a last resort."""
        scene = self._scenario.resolved
        contacts = {index + 1: scene["object"]["contacts"][index] for index in own_parts(scene, "contacts")}
        grasps = {number for number, contact in contacts.items() if contact["prehensile"]}
        seen = set(filter(self._known.sightings.has_seen, grasps))
        pushes = contacts.keys() - grasps
        doubtful = {push for push in pushes if situation.holds_by_friction(self._robot.model, push)}
        doubtful |= grasps - seen if seen else set()
        return frozenset(
            (set() if self._failed_searches else doubtful) | (set() if self._knows_way else pushes)
        )
