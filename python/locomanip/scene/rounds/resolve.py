"""A round as one ordinary scene, which also lists its stages."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import cast

from locomanip.scene.document import Document, within
from locomanip.scene.gaits import resolve_gait
from locomanip.scene.objects.resolve import resolve_object
from locomanip.scene.records import EarlierGoalRecord, SamplingRecord, SceneRecord, StageRecord
from locomanip.scene.robots.resolve import Robot
from locomanip.scene.rounds.merge import Member, merge_objects
from locomanip.scene.rounds.spec import PlaceSpec, RoundSpec, StageSpec
from locomanip.scene.rounds.stages import full_name
from locomanip.scene.steps import with_steps
from locomanip.scene.task import (
    DrawSpec,
    SamplingSpec,
    StartSpec,
    resolve_goal,
    resolve_rules,
    resolve_sampling,
)

_SIDESTEP = 1.0  # m: a shorter walk keeps its heading


def resolve_round(spec: RoundSpec, robot: Robot, document: Document) -> SceneRecord:
    with within("gait"):
        gait = resolve_gait(spec.gait, robot.gaits, robot.feet)
    with within("rules"):
        rules = resolve_rules(spec.rules, robot.resolved["limbs"])
    members = {}
    with within("objects"):
        for name, placed in spec.objects.items():
            with within(name):
                assembly = placed.build(document.folder_of("objects", name, "urdf"))
                members[name] = Member(assembly, resolve_object(placed, assembly), placed.place)
        merged = merge_objects(members)
    stages = _resolve_stages(spec, members)
    shapes = [s for name in members if spec.objects[name].surroundings for s in members[name].surroundings()]
    scene: SceneRecord = {
        "name": "custom",
        "robot": robot.resolved,
        "gait": gait,
        "object": merged,
        "world_urdf": spec.world_urdf(shapes, document.folder_of("world", "urdf")),
        "friction": spec.friction,
        "start": [spec.start.x, spec.start.y, spec.start.yaw],
        "goal": stages[-1]["goal"],
        "sampling": stages[-1]["sampling"],
        "rules": rules,
        "earlier_goals": [_earlier_goal(stages, index) for index in range(len(stages) - 1)],
        "stages": stages,
    }
    return with_steps(scene, spec.obstacles)


def _resolve_stages(spec: RoundSpec, members: Mapping[str, Member]) -> list[StageRecord]:
    """Each begins about where the one before it ends. A walk keeps an eye on the object last let go."""
    stages: list[StageRecord] = []
    start, name = spec.start, next(iter(members))
    positions = {
        name: {joint["name"]: joint["start"] for joint in member.record["joints"]}
        for name, member in members.items()
    }
    for index, given in enumerate(spec.goals):
        name = given.using or name
        urdf = members[name].assembly.urdf
        with within("goals", index):
            goal = resolve_goal(given, urdf)
            with within("sampling"):
                draws = _with_means(given, start, members[name].place, positions[name])
                sampling = resolve_sampling(draws, start, goal, urdf, positions[name])
        positions[name] |= goal["object"]
        goal["object"] = {full_name(name, joint): position for joint, position in goal["object"].items()}
        stages.append(
            {
                "object": name,
                "touches": given.using is not None,
                "lets_go": index + 1 < len(spec.goals),
                "start": [start.x, start.y, start.yaw],
                "goal": goal,
                "sampling": _over_all(sampling, name, positions),
            }
        )
        x, y, yaw = sampling["mean"][:3]
        start = StartSpec.model_construct(x=x, y=y, yaw=yaw)
    return stages


def _with_means(
    stage: StageSpec, start: StartSpec, place: PlaceSpec, positions: Mapping[str, float]
) -> SamplingSpec:
    """The robot faces an object as from its place, and otherwise the way that it walks."""
    given = stage.sampling
    x, y = stage.base or (place.x, place.y)
    yaw, joints = place.yaw, given.object
    if stage.using is None:
        is_far = math.hypot(x - start.x, y - start.y) > _SIDESTEP
        yaw = math.atan2(y - start.y, x - start.x) if is_far else start.yaw
        joints = {joint: DrawSpec(mean=position, variance=0.0) for joint, position in positions.items()}
    means = ("x", given.x, x), ("y", given.y, y), ("yaw", given.yaw, math.remainder(yaw, math.tau))
    draws = {key: draw.model_copy(update={"mean": mean}) for key, draw, mean in means if draw.mean is None}
    return given.model_copy(update={**draws, "object": joints})


def _over_all(own: SamplingRecord, name: str, positions: Mapping[str, Mapping[str, float]]) -> SamplingRecord:
    """From one object's joints to those of all. The others' stay where they are."""
    whole = {}
    for key, row in cast(Mapping[str, list[float]], own).items():
        whole[key] = row[:3]
        for other, joints in positions.items():
            whole[key] += row[3:] if other == name else [at * (key != "variance") for at in joints.values()]
    return cast(SamplingRecord, whole)


def _earlier_goal(stages: list[StageRecord], index: int) -> EarlierGoalRecord:
    stage = stages[index]
    is_undone = any(later["touches"] and later["object"] == stage["object"] for later in stages[index + 1 :])
    return {**stage["goal"], "lasts": not is_undone}
