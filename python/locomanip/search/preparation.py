"""From a scenario, and perhaps an estimate of the state, to what the planner's C++ works on."""

import json
from typing import NamedTuple

from locomanip import _core
from locomanip.errors import InputError
from locomanip.plans.state import State, initial_state
from locomanip.scene import Scenario, package_dirs
from locomanip.search.outcome import NoPlanFound

GRAZE = 0.002  # m; stricter than `verify`: a limb that grazes an edge in the plan snags on it when tracked


class Prepared(NamedTuple):
    scene: _core.Scene
    model: _core.Model
    checker: _core.Checker


# The robot that was last prepared. Its meshes can take longer to read than a replan takes to find.
_last: dict[str, Prepared] = {}


def prepare(scenario: Scenario, start: State | None, clearance: float) -> Prepared:
    """Raises NoPlanFound if no consistent state is near `start`."""
    global _last
    resolved = scenario.resolved
    estimate = None if start is None else initial_state(start, resolved)
    robot = _robot_key(scenario)
    try:
        if estimate is None:
            prepared = _from_the_start(scenario, clearance)
        else:
            prepared = _from_midway(scenario, estimate, clearance, _last.get(robot))
    except ValueError as error:
        raise InputError(str(error)) from None
    _last = {robot: prepared}
    return prepared


def model_of(scenario: Scenario) -> _core.Model:
    """For its objects' dynamics, with no search in mind."""
    same_robot = _last.get(_robot_key(scenario))
    try:
        return _core.Model(_scene(scenario.to_json()), same_robot.model if same_robot else None, 0.0)
    except ValueError as error:
        raise InputError(str(error)) from None


def _robot_key(scenario: Scenario) -> str:
    return json.dumps([scenario.resolved["robot"], scenario.resolved["rules"], package_dirs()], default=str)


def _scene(text: str) -> _core.Scene:
    scene = _core.Scene.from_json(text)
    scene.package_dirs = package_dirs()
    return scene


def _from_the_start(scenario: Scenario, clearance: float) -> Prepared:
    scene = _scene(scenario.to_json())
    checker = _core.Checker(scene)
    if problem := checker.start_problem(GRAZE):
        raise ValueError(f"start: {problem}")
    return Prepared(scene, _core.Model(scene, None, clearance), checker)


def _from_midway(
    scenario: Scenario, estimate: _core.InitialState, clearance: float, same_robot: Prepared | None
) -> Prepared:
    scene = _scene(json.dumps({**scenario.resolved, "name": "custom"}))
    model = _core.Model(scene, same_robot.model if same_robot else None, clearance)
    if cause := model.settle_start(estimate):
        raise NoPlanFound(f"no plan can begin at this state, or a few centimetres from it: {cause}.")
    return Prepared(
        model.scene, model, _core.Checker(model.scene, same_robot.checker if same_robot else None)
    )
