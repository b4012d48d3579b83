"""A world drawn from a seed, which differs from its model as real ones do."""

from __future__ import annotations

import math
from dataclasses import replace

import mujoco
import numpy as np

from locomanip import _core
from locomanip.errors import InputError, suggest
from locomanip.scene import Scenario, package_dirs
from locomanip.scene.records import SceneRecord
from locomanip.sim.camera import Sighted
from locomanip.sim.conditions import Conditions
from locomanip.sim.flaws import Flaws
from locomanip.sim.latch import latch_joints
from locomanip.sim.mishaps import MISHAPS, choose
from locomanip.sim.model import OBJECT, OBSTACLE, ROBOT, Array
from locomanip.sim.robot import SimulatedRobot
from locomanip.sim.sensors import Readings

__all__ = ["MISHAPS", "Readings", "Sighted", "draw_world"]

_FURTHER, _ASIDE, _TURNED = 0.5, 0.25, 0.2  # m, m and rad at most
_CLEARANCE, _PLACEMENTS = 0.03, 12  # m from the robot to the scene; tries, before the scene stays put
_OVERLAP = 0.002  # m, that counts as touching
_OBJECT_FACTORS, _NO_SPRING = (0.5, 1.7), 0.2
_KEY_TRAVEL, _KEY_SPRING = (0.8, 1.2), (1 / 3, 5 / 3)  # factors, for a joint that frees a latch
_GRASP_SHIFT = _TRUNK_SHIFT = 0.015  # m
_ROBOT_MASS = (0.95, 1.1)
_FRICTION = (0.55 / 0.7, 1 / 0.7)  # 0.55 to 1, where the scene has the usual 0.7
_DELAYS = (2, 3, 4)  # control periods


def draw_world(scenario: Scenario, seed: int, *, mishap: str = "none", exact: bool = False) -> SimulatedRobot:
    """A robot that stands at the scenario's start. The same seed gives the same world, whatever the mishap.

    An `exact` world is its model, but for the sensors' noise, the delays and the grippers.
    """
    if mishap not in MISHAPS:
        raise InputError(f"mishap: unknown mishap '{mishap}': {suggest(mishap, MISHAPS)}")
    scene, conditions = scenario.resolved, Conditions(seed=seed)
    try:
        core = _core.Scene.from_json(scenario.to_json())
        core.package_dirs = package_dirs()
        trees = _core.Model(core)
    except ValueError as error:
        raise InputError(f"cannot simulate the scene: {error}") from None
    random = np.random.default_rng(seed)
    chosen = choose(scene, random)
    flaws = Flaws(mishap=chosen if mishap == "any" else mishap, state_delay=0, command_delay=_DELAYS[0])
    if not exact:
        flaws = _draw_flaws(flaws, scene, random)
        masses = random.uniform(*_ROBOT_MASS), _factor(random)
        conditions = replace(conditions, robot_mass=masses[0], object_mass=masses[1])
        for _ in range(_PLACEMENTS):
            moved = replace(conditions, placement=_draw_placement(scene["start"], random))
            robot = SimulatedRobot.standing(trees, scene, moved, flaws)
            if _is_clear(robot.model, robot.data):
                return robot
    robot = SimulatedRobot.standing(trees, scene, conditions, flaws)
    if not _is_clear(robot.model, robot.data, -_OVERLAP):
        raise InputError("start: the robot stands in the object or an obstacle")
    return robot


def _draw_flaws(flaws: Flaws, scene: SceneRecord, random: np.random.Generator) -> Flaws:
    grasps = [index for index, contact in enumerate(scene["object"]["contacts"]) if contact["prehensile"]]
    joints = range(len(scene["object"]["joints"]))
    keys = sorted({key for _, key in latch_joints(scene["object"])})
    return replace(
        flaws,
        trunk_shift=tuple(_within(_TRUNK_SHIFT, 3, random)),
        friction=random.uniform(*_FRICTION),
        springs={joint: _factor(random) * (random.random() > _NO_SPRING) for joint in joints}
        | {key: random.uniform(*_KEY_SPRING) for key in keys},
        key_travels={key: random.uniform(*_KEY_TRAVEL) for key in keys},
        drag=_factor(random),
        grasp_shifts={index: tuple(_within(_GRASP_SHIFT, 2, random)) for index in grasps},
        worn=True,
        command_delay=int(random.choice(_DELAYS)),
    )


def _factor(random: np.random.Generator) -> float:
    return random.uniform(*_OBJECT_FACTORS)


def _within(radius: float, dimensions: int, random: np.random.Generator) -> Array:
    """Uniform in a ball."""
    direction = random.standard_normal(dimensions)
    return np.asarray(direction / np.linalg.norm(direction) * radius * random.random() ** (1 / dimensions))


def _draw_placement(start: list[float], random: np.random.Generator) -> tuple[float, float, float]:
    """The scene turns about the robot's start, and then moves along and across its heading."""
    further, aside, turn = random.uniform((0, -_ASIDE, -_TURNED), (_FURTHER, _ASIDE, _TURNED)).tolist()
    position, heading = complex(*start[:2]), complex(math.cos(start[2]), math.sin(start[2]))
    origin = position * (1 - complex(math.cos(turn), math.sin(turn))) + heading * complex(further, aside)
    return origin.real, origin.imag, turn


def _is_clear(model: mujoco.MjModel, data: mujoco.MjData, least: float = _CLEARANCE) -> bool:
    parts = np.flatnonzero(model.geom_contype == ROBOT)
    others = np.flatnonzero(np.isin(model.geom_contype, (OBJECT, OBSTACLE)))
    return all(
        mujoco.mj_geomDistance(model, data, part, other, 2 * _CLEARANCE, None) > least
        for part in parts
        for other in others
    )
