"""From a robot that stands, or is coming to, to a plan that it can begin."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from locomanip.mission import situation
from locomanip.mission.links import Robot
from locomanip.mission.log import LONGEST_SWING, Log
from locomanip.mission.searcher import Searcher
from locomanip.plans.file import Plan
from locomanip.plans.state import State
from locomanip.plans.trajectory import Floats
from locomanip.scene import Scenario
from locomanip.scene.felt import Felt

_NEAR = 0.1  # m or rad: how far robot and object may be from a plan's start


class Found(NamedTuple):
    plan: Plan | None
    felt: Felt
    failure: str = ""
    is_outdated: bool = False  # there was a plan, but the robot or the object has moved since


def plan_from_rest(
    robot: Robot, scenario: Scenario, log: Log, searcher: Searcher, failed_searches: int, is_patient: bool
) -> Found:
    """Searches while the robot settles and, unless it `is_patient`, while a sprung object swings back."""
    scene, controller = scenario.resolved, robot.controller
    holds_in_vain = failed_searches > 1 or (failed_searches and not situation.feels_object(log.known))
    if holds_in_vain or situation.holds_latched(scene, log.known):  # a latch is tried from the grasp on
        controller.stop()
        log.expect(lambda: not situation.holds_object(log.known))
    positions, felt = _expect_object(robot, scenario, log, is_patient)
    searcher.creeps = not felt.spring and bool(situation.felt_so_far(log.known).spring)
    if failed_searches > 1:
        felt = Felt(spring=1.0 if felt.spring else 0.0)
    log.expect(lambda: log.known.knows_rest)

    def search() -> tuple[State, Plan | None, str]:
        start = situation.resting_state(scene, log.known, positions)
        searcher.start(scenario.as_felt(felt), start, robot.settings.time_limit * (1 + failed_searches / 2))
        log.wait_until(searcher.is_over, math.inf)
        return start, *searcher.end()

    start, plan, failure = search()
    if plan is None and not log.known.is_ready:  # so soon, it is the foreseen stance that would not do
        log.expect(lambda: log.known.is_ready)
        start, plan, failure = search()
    if plan is None:
        return Found(None, felt, failure)

    def object_is_there() -> bool:
        return situation.is_near(scene, log.known.object_positions, positions, _NEAR)

    log.wait_until(lambda: object_is_there() or log.object_rests(), LONGEST_SWING)
    log.expect(lambda: log.known.is_ready and log.known.knows_rest)
    holds_same = situation.resting_state(scene, log.known, positions).contacts == start.contacts
    is_there = np.allclose(log.known.positions[:4], start.base[:4], 0, _NEAR) and object_is_there()
    if is_there and holds_same and controller.is_ready():
        return Found(plan, felt)
    return Found(None, felt, "the robot or the object moved during the search", is_outdated=True)


def _expect_object(robot: Robot, scenario: Scenario, log: Log, is_patient: bool) -> tuple[Floats, Felt]:
    """Where it will rest, and how it is to be taken to resist."""
    scene, tree = scenario.resolved, robot.model.object
    felt = situation.felt_so_far(log.known) if robot.settings.use_felt else Felt()
    swings_back = situation.sprung_back(scene, tree, log.known)
    if swings_back is not None and not (is_patient or log.object_rests()):
        return swings_back, felt
    if is_patient or not situation.is_slow(log.known):
        log.wait_until(lambda: log.object_rests(surely=is_patient), LONGEST_SWING)
    if situation.sprung_back(scene, tree, log.known) is not None:
        felt = replace(felt, spring=0.0)  # it has none after all, or leans on the robot
    return log.known.object_positions, felt
