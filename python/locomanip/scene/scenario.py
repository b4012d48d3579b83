"""A scenario file's format, and loading one."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from pydantic import Field

from locomanip.files import PathLike
from locomanip.scene.builtin import locate, scenario_names
from locomanip.scene.document import Document, within
from locomanip.scene.felt import Felt, apply_felt
from locomanip.scene.gaits import resolve_gait
from locomanip.scene.objects.door import Door
from locomanip.scene.objects.resolve import AnyObject, resolve_object
from locomanip.scene.overrides import apply_overrides
from locomanip.scene.records import SceneRecord
from locomanip.scene.robots.resolve import Robot, load_robot
from locomanip.scene.rounds.resolve import resolve_round
from locomanip.scene.rounds.spec import RoundSpec
from locomanip.scene.rounds.stages import stage_scenes
from locomanip.scene.setting import SettingSpec
from locomanip.scene.sources import source
from locomanip.scene.steps import with_steps
from locomanip.scene.task import (
    DrawSpec,
    GoalSpec,
    SamplingSpec,
    resolve_goal,
    resolve_rules,
    resolve_sampling,
)

# Fields that steer the search but leave the task the same.
_TUNING = {"max_speed", "position_weight", "velocity_weight"}


class ScenarioSpec(SettingSpec):
    """A task for locomanip. Units are SI; the floor is z = 0."""

    object: AnyObject
    goal: GoalSpec
    sampling: SamplingSpec = Field(default_factory=SamplingSpec)


@dataclass(frozen=True)
class Scenario:
    """A robot, an object, obstacles and a goal, with every default filled in."""

    resolved: SceneRecord = field(repr=False)
    other_way: Scenario | None = field(default=None, repr=False)
    """Where it is not known which way a door opens, this one pushes it and the other pulls."""
    obstacle_positions: tuple[Sequence[float], ...] = field(
        default=(), repr=False, compare=False, kw_only=True
    )
    """Of the file's `obstacles`, by which messages tell them from other fixed shapes."""

    @property
    def name(self) -> str:
        """A built-in scenario's name while scene, start and goal are that scenario's; otherwise "custom"."""
        return self.resolved["name"]

    @property
    def stages(self) -> tuple[Scenario, ...]:
        """One for each goal, in order, with all the objects and only that goal."""
        if len(self.resolved.get("stages", ())) <= 1:
            return (self,)
        return tuple(map(Scenario, stage_scenes(self.resolved)))

    def as_felt(self, felt: Felt) -> Scenario:
        """The same task, with the object's inertia and resistance scaled."""
        return Scenario(apply_felt(self.resolved, felt))

    def to_json(self) -> str:
        return json.dumps(self.resolved, allow_nan=False)


def load_scenario(
    name_or_path: PathLike, *, robot: PathLike | None = None, overrides: Mapping[str, object] | None = None
) -> Scenario:
    """Loads a built-in scenario or a YAML file.

    `robot` is a built-in robot or a robot file, in place of the scenario's own. `overrides` replaces fields
    by their dotted keys, as in `{"object.mass": 30}`. Raises `InputError`, naming the file, field and cause.
    """
    is_builtin = os.fspath(name_or_path) in scenario_names()
    document = source(
        "scenario", lambda: Document.read(locate("scenario", name_or_path), os.fspath(name_or_path))
    )
    if "objects" in document.data or "goals" in document.data:
        apply_overrides(document, RoundSpec, overrides or {})
        spec = document.validate(RoundSpec)
        with document.blamed():
            return Scenario(resolve_round(spec, _robot(robot, spec, document), document))
    apply_overrides(document, ScenarioSpec, overrides or {})
    return resolve_scenario(document, robot, [os.fspath(name_or_path)] if is_builtin else scenario_names())


def resolve_scenario(
    document: Document, robot: PathLike | None = None, builtins: Sequence[str] = ()
) -> Scenario:
    """`builtins` are the built-in scenarios that it may turn out to be."""
    spec = document.validate(ScenarioSpec)
    with document.blamed():
        loaded = _robot(robot, spec, document)
        if isinstance(spec.object, Door) and spec.object.opens == "unknown":
            pushed, pulled = (
                _resolve("custom", _opening(spec, way), loaded, document) for way in ("push", "pull")
            )
            return Scenario(pushed, Scenario(pulled))
        resolved = _resolve(_builtin_name(spec, builtins), spec, loaded, document)
        return Scenario(resolved, obstacle_positions=tuple(obstacle.position for obstacle in spec.obstacles))


def _opening(spec: ScenarioSpec, way: str) -> ScenarioSpec:
    """Draws of the door's angle, and of the turn that goes with them, would fit one way only."""
    sampling = spec.sampling.model_copy(update={"object": {}, "yaw": DrawSpec()})
    return spec.model_copy(
        update={"object": spec.object.model_copy(update={"opens": way}), "sampling": sampling}
    )


def _robot(robot: PathLike | None, spec: SettingSpec, document: Document) -> Robot:
    return source(f"robot {robot or spec.robot}", lambda: _read_robot(robot, spec, document))


def _read_robot(robot: PathLike | None, spec: SettingSpec, document: Document) -> Robot:
    if robot is None:
        with within("robot"):
            robot = locate("robot", spec.robot, document.folder_of("robot"))
    return load_robot(locate("robot", robot))


def _resolve(name: str, spec: ScenarioSpec, robot: Robot, document: Document) -> SceneRecord:
    with within("gait"):
        gait = resolve_gait(spec.gait, robot.gaits, robot.feet)
    with within("object"):
        assembly = spec.object.build(document.folder_of("object", "urdf"))
        resolved_object = resolve_object(spec.object, assembly)
    with within("goal"):
        goal = resolve_goal(spec.goal, assembly.urdf)
    with within("sampling"):
        object_start = {joint["name"]: joint["start"] for joint in resolved_object["joints"]}
        sampling = resolve_sampling(spec.sampling, spec.start, goal, assembly.urdf, object_start)
    with within("rules"):
        rules = resolve_rules(spec.rules, robot.resolved["limbs"])
    scene: SceneRecord = {
        "name": name,
        "robot": robot.resolved,
        "gait": gait,
        "object": resolved_object,
        "world_urdf": spec.world_urdf(assembly.surroundings, document.folder_of("world", "urdf")),
        "friction": spec.friction,
        "start": [spec.start.x, spec.start.y, spec.start.yaw],
        "goal": goal,
        "sampling": sampling,
        "rules": rules,
    }
    return with_steps(scene, spec.obstacles)


def _builtin_name(spec: ScenarioSpec, candidates: Sequence[str]) -> str:
    task = _task(spec)
    for name in candidates:
        if _task(Document.read(locate("scenario", name)).validate(ScenarioSpec)) == task:
            return name
    return "custom"


def _task(spec: ScenarioSpec) -> tuple[object, ...]:
    scene = spec.object.model_dump(exclude=_TUNING), spec.obstacles, spec.world, spec.friction
    return *scene, spec.start, spec.goal, spec.rules.barred_limbs
