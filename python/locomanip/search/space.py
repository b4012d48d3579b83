"""The reference space (base x, y, yaw, object positions): samples, references and the goal. Section S5."""

import math
import random
from collections.abc import Sequence

from locomanip.scene.records import SceneRecord
from locomanip.search.latches import Latches
from locomanip.search.node import Point
from locomanip.search.settings import SearchSettings

# Refinement aims at the goal's centre and closes about this much.
_BASE_SLACK = 0.2  # m
_NEAR_MISS = 3.0  # tolerances


class ReferenceSpace:
    def __init__(
        self,
        scene: SceneRecord,
        duration: float,
        settings: SearchSettings,
        limits: Sequence[tuple[float, float]] = (),
        prismatic: Sequence[bool] = (),
    ) -> None:
        """`limits` and `prismatic` are of the object's joints. Only its latches need the first."""
        joints, goal, sampling = scene["object"]["joints"], scene["goal"], scene["sampling"]
        self.mean: Point = tuple(sampling["mean"])
        self._deviation = [math.sqrt(variance) for variance in sampling["variance"]]
        self._bounds: list[tuple[float, float]] = list(zip(sampling["lower"], sampling["upper"], strict=True))
        self.base_step = settings.base_speed * duration
        self.turn_step = settings.turn_speed * duration
        self.object_steps: list[float] = [joint["max_speed"] * duration for joint in joints]
        self.base_goal: list[float] | None = goal["base"]
        self._base_tolerance: float = goal["base_tolerance"]
        self.object_goal: dict[int, float] = {
            3 + i: goal["object"][joint["name"]]
            for i, joint in enumerate(joints)
            if joint["name"] in goal["object"]
        }
        self.object_tolerance: float = goal["object_tolerance"]
        self.latches = Latches(scene, limits)
        self.main_joints = [3 + i for i in range(len(joints)) if i not in self.latches.rests]  # not keys
        # Like a box that is to be put somewhere: no one stance will do.
        self.is_roaming = (
            not self.base_goal
            and len(self.object_goal.keys() & set(self.main_joints)) > 1
            and bool(scene["object"]["ground_friction"])
        )
        heaviest = max((joint["position_weight"] for joint in joints), default=1.0)
        self._joint_weights = [max(0.4, joint["position_weight"] / heaviest) for joint in joints]
        self.slides_aside = bool(prismatic) and [prismatic[i - 3] for i in self.main_joints] == [True]
        laws = [joints[i - 3]["resistance"] for i in self.main_joints]
        self.springs_back = any(law["recoil"] + law["stiffness"] > law["friction"] for law in laws)
        self.feet = {i for i, limb in enumerate(scene["robot"]["limbs"]) if limb["foot"]}
        self.grasps = {
            i + 1 for i, contact in enumerate(scene["object"]["contacts"]) if contact["prehensile"]
        }
        # Like a door with a closer, that the robot is only to pass.
        self.must_stay_open = (
            self.springs_back and bool(self.base_goal) and not self.object_goal and len(self.main_joints) == 1
        )
        for key, rest in self.latches.rests.items():
            self._bounds[3 + key] = rest, rest

    def centre_on(self, stance: Point) -> None:
        """Moves the base's mean, and widens its bounds to match."""
        shifts = [new - old for new, old in zip(stance, self.mean, strict=False)]
        for i, shift in enumerate(shifts):
            low, high = self._bounds[i]
            self._bounds[i] = min(low, low + shift), max(high, high + shift)
        self.mean = (*stance, *self.mean[3:])

    def begin_at(self, point: Point) -> None:
        """For a search that takes the task up midway."""
        self._bounds = [
            (min(low, at), max(high, at)) for (low, high), at in zip(self._bounds, point, strict=True)
        ]
        miss = max((abs(point[i] - target) for i, target in self.object_goal.items()), default=0.0)
        if 1 < miss / self.object_tolerance < _NEAR_MISS:  # or a touch that changes nothing might do
            self.object_tolerance /= 2

    def goal_directed_sample(
        self, rng: random.Random, aim: Point, spread: float = 0.0, share: float = 1.0
    ) -> Point:
        """Around `aim`, with a `share` of the deviations, and the base's widened by `spread`."""
        deviations = [share * value + spread * (i < 3) for i, value in enumerate(self._deviation)]
        return tuple(map(rng.gauss, aim, deviations))

    def uniform_sample(self, rng: random.Random) -> Point:
        return tuple(rng.uniform(lower, upper) for lower, upper in self._bounds)

    def step_base(self, start: Point, sample: Sequence[float], haste: float = 1.0) -> Point:
        """Base x, y and yaw one segment toward the sample. Yaw turns the short way and is not wrapped."""
        distance = math.dist(start[:2], sample[:2])
        share = min(1.0, haste * self.base_step / distance) if distance > 0 else 0.0
        turn = _clip(math.remainder(sample[2] - start[2], math.tau), self.turn_step)
        return (
            start[0] + share * (sample[0] - start[0]),
            start[1] + share * (sample[1] - start[1]),
            start[2] + turn,
        )

    def step_object(self, start: Point, sample: Sequence[float]) -> Point:
        steps = zip(start[3:], sample[3:], self.object_steps, strict=True)
        return tuple(here + _clip(there - here, step) for here, there, step in steps)

    def steps_to(self, start: Point, aim: Point, walks: bool, holds: bool) -> float:
        """How many segments the slowest part takes, of those that can move."""
        turn = abs(math.remainder(aim[2] - start[2], math.tau)) / self.turn_step
        base = max(math.dist(start[:2], aim[:2]) / self.base_step, turn)
        ways = zip(start[3:], aim[3:], self.object_steps, strict=True)
        return max(walks * base, *(holds * abs(there - here) / step for here, there, step in ways), 0.0)

    def directions_to_goal(self, point: Point) -> list[float]:
        """For each of the object's joints: the way left, or zero if it has no goal or is well within it."""
        ways = (self.object_goal.get(i, point[i]) - point[i] for i in range(3, len(point)))
        return [way if abs(way) > self.object_tolerance / 2 else 0.0 for way in ways]

    def steps_left(self, point: Point) -> list[float]:
        """For each of the object's joints, in segments. One that has little weight is easily steered."""
        ways = zip(self.directions_to_goal(point), self.object_steps, self._joint_weights, strict=True)
        return [abs(way) / step * weight for way, step, weight in ways]

    def distance_to_goal(self, point: Point) -> float:
        """The base's distance plus the object's, in metres and radians."""
        base = math.dist(point[:2], self.base_goal) if self.base_goal else 0.0
        return base + sum(abs(point[i] - target) for i, target in self.object_goal.items())

    def reaches_goal(self, point: Point, base_slack: float = _BASE_SLACK) -> bool:
        if self.base_goal and math.dist(point[:2], self.base_goal) > self._base_tolerance + base_slack:
            return False
        return all(abs(point[i] - target) <= self.object_tolerance for i, target in self.object_goal.items())


def _clip(value: float, limit: float) -> float:
    return max(-limit, min(limit, value))
