"""What a failed search leaves behind, and the names of the scene's parts."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from locomanip import _core
from locomanip.plans.verification import Check
from locomanip.scene import Scenario
from locomanip.scene.records import LatchRecord
from locomanip.search.node import Node
from locomanip.search.search import Search

Array = NDArray[np.float64]

MOMENTUM = BASE_JOINTS = 6  # a state begins with these
FAIR_TRY = 150  # extensions
_LONG_TRY = 500  # more than most tasks take
_GAIN = 0.3  # segments of the heuristic that count as progress
_LATCH_PLAY = 0.02  # rad or m
_SAME_PLACE = 1e-4  # m


class Joint(NamedTuple):
    name: str
    slides: bool
    lower: float
    upper: float
    max_speed: float
    max_effort: float

    @property
    def unit(self) -> str:
        return "m" if self.slides else "rad"

    @property
    def effort_unit(self) -> str:
        return "N" if self.slides else "N m"


class Evidence:
    def __init__(
        self, scenario: Scenario, model: _core.Model, search: Search, rejected: Sequence[Check]
    ) -> None:
        self.scene, self.model, self.search, self.rejected = scenario.resolved, model, search, rejected
        self._listed = scenario.obstacle_positions
        self.probe, self.space, self.nodes = _core.Probe(model), search.space, search.tree.nodes
        self.root = self.nodes[0]
        self.start = np.array(self.root.point[3:])
        self.robot_joints = [Joint(*row) for row in self.probe.robot_joints]  # the base's six come first
        self.object_joints = [Joint(*row) for row in self.probe.object_joints]
        self.limbs, self.contacts = self.scene["robot"]["limbs"], self.scene["object"]["contacts"]

    def with_object_at(self, positions: Array) -> Array:
        state = self.root.state.copy()
        state[self.model.reference_indices[3:]] = positions
        return state

    @cached_property
    def has_stalled(self) -> bool:
        """Whether the later half of a search of some length brought it no nearer."""
        if self.search.statistics.extensions < _LONG_TRY:
            return False
        left = [node.segments_left for node in self.nodes]
        return len(left) < FAIR_TRY or min(left) > min(left[: len(left) // 2]) - _GAIN

    @cached_property
    def must_move_object(self) -> bool:
        """Whether the task needs it further than any node has it."""
        if self.left_to_go(self.root).any():
            return all(np.abs(self.left_to_go(n)).max() > self.space.object_tolerance for n in self.nodes)
        return bool(self.space.base_goal) and all(node.needs_object for node in self.nodes)

    def left_to_go(self, node: Node) -> Array:
        return np.array(self.space.directions_to_goal(node.point))

    @cached_property
    def way(self) -> Array:
        """The direction in which the object's joints must go, or zero; a unit vector."""
        way = self.left_to_go(self.root)
        if not way.any() and self.space.base_goal:
            has_one_joint = len(self.space.main_joints) == 1
            aim = self.space.mean if has_one_joint else self.root.aim
            for i in self.space.main_joints:
                way[i - 3] = aim[i] - self.root.point[i]
        return way / (np.linalg.norm(way) or 1.0)

    @cached_property
    def latch(self) -> LatchRecord | None:
        """One that holds what must move, and that the search never got past."""
        found, needed = None, set(np.flatnonzero(self.way).tolist())
        latches = self.scene["object"].get("latches", [])
        for latch in latches * len(latches):  # a key may be latched in turn
            joint, key = self.joint_index(latch["joint"]), self.joint_index(latch["key"])
            is_held = all(abs(n.point[3 + joint] - latch["position"]) <= _LATCH_PLAY for n in self.nodes)
            is_pressed = any(node.point[3 + key] / latch["release"] >= 1 for node in self.nodes)
            if joint in needed and key not in needed and is_held and not is_pressed:
                found = latch
                needed.add(key)
        return found

    @cached_property
    def next_way(self) -> Array:
        """As `way`, but a latch's key comes first."""
        if self.latch is None:
            return self.way
        way = np.zeros_like(self.way)
        way[self.joint_index(self.latch["key"])] = math.copysign(1, self.latch["release"])
        return way

    def progress(self, node: Node) -> float:
        return float(self.next_way @ (node.point[3:] - self.start))

    @cached_property
    def furthest(self) -> Node:
        return max(self.nodes, key=self.progress)

    @cached_property
    def leading_joint(self) -> int:
        return int(np.argmax(np.abs(self.next_way)))

    def behind_latch(self, cause: str) -> str:
        if self.latch is None or not self.must_move_object:
            return cause
        key = self.joint_index(self.latch["key"])
        return (
            f"the latch that holds '{self.latch['joint']}' is never released, which takes "
            f"{self.position(key, self.latch['release'])}: {cause}"
        )

    def joint_index(self, name: str) -> int:
        return [joint.name for joint in self.object_joints].index(name)

    def position(self, joint: int, value: float) -> str:
        described = self.object_joints[joint]
        return f"'{described.name}' at {round(value, 2) + 0.0:.2f} {described.unit}"

    def name(self, part: _core.Part) -> str:
        if part.owner == "floor":
            return "the ground"
        if part.owner != "world":
            return f"the {part.owner}'s '{part.link}'"
        thickness, length = sorted(part.size[:2])
        kind = "wall" if min(length, part.size[2]) > 2 * thickness else "obstacle"
        listed = [i for i, place in enumerate(self._listed) if math.dist(place, part.centre) < _SAME_PLACE]
        label = f" 'obstacles.{listed[0]}'" if listed else f" '{part.link}'" * (part.link != "world")
        return f"the {kind}{label} ({_numbers(part.size, ' x ')} m, centred on {_numbers(part.centre, ', ')})"


def quoted(names: Iterable[str], last: str = "and") -> str:
    *rest, final = (f"'{name}'" for name in names)
    return f"{', '.join(rest)} {last} {final}" if rest else final


def _numbers(values: Array, separator: str) -> str:
    return separator.join(f"{round(value, 2) + 0.0:g}" for value in values)
