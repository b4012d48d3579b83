"""The bilevel search (Algorithms 1 and 2)."""

import math
from collections import Counter, deque
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np
from numpy.typing import NDArray

from locomanip import _core
from locomanip.scene.records import SceneRecord
from locomanip.search.approach import choose_stance
from locomanip.search.frontier import Extension, Frontier
from locomanip.search.heuristic import Heuristic, find_clearings
from locomanip.search.node import KEEP, OPEN, ContactState, Estimate, Node
from locomanip.search.outcome import Setback
from locomanip.search.passage import find_passage
from locomanip.search.references import segment_request
from locomanip.search.reuse import Step
from locomanip.search.rules import Rules
from locomanip.search.settings import SearchSettings
from locomanip.search.space import ReferenceSpace
from locomanip.search.tree import Tree
from locomanip.search.workers import Job, SegmentWorkers

_NEARER = 0.85  # share of the last near miss that is worth another refinement


@dataclass
class Statistics:
    extensions: int = 0
    solve_seconds: float = 0.0
    model_seconds: float = 0.0
    qp_seconds: float = 0.0
    failures: Counter[str] = field(default_factory=Counter)

    def record(self, segment: _core.Segment) -> None:
        report = segment.report
        if segment.failure:
            self.failures[segment.failure] += 1
        if report.iterations > 0:  # the others never reached the solver
            self.extensions += 1
            self.solve_seconds += segment.seconds
            self.model_seconds += report.model_seconds
            self.qp_seconds += report.qp_seconds


class Search:
    def __init__(
        self,
        scene: SceneRecord,
        model: _core.Model,
        settings: SearchSettings,
        seed: int,
        threads: int,
        solver: str,
    ) -> None:
        self._settings = settings
        self._indices = model.reference_indices
        self._rules = Rules(scene, model, settings.disabled_rules, settings.shunned_contacts)
        prismatic = [joint.prismatic for joint in model.object.joints]
        self.space = ReferenceSpace(scene, model.segment_duration, settings, model.object_limits, prismatic)
        self.tree = Tree(settings)
        self.statistics = Statistics()
        self.setbacks: deque[Setback] = deque(maxlen=400)  # the latest
        clearings = find_clearings(model, self.space) if settings.follow_routes else []
        stance = None if self.space.base_goal else choose_stance(model, self.space)
        if stance:
            self.space.centre_on(stance)
        passage = find_passage(scene, model, self.space)
        heuristic = partial(Heuristic, model, self.space, clearings, settings.follow_routes, stance, passage)
        self._workers = SegmentWorkers(model, solver, heuristic, min(threads, settings.most_threads))
        self._frontier = Frontier(self.tree, self.space, settings, seed)
        self._extensions = iter(self._frontier)
        self._first: list[Extension] = []  # before any of the frontier's
        self._kept: deque[Step] = deque()
        self._solved: set[Hashable] = set()
        self._best_cost = math.inf
        self._near_miss = settings.near_miss
        self.on_request: Callable[[_core.SegmentRequest], None] = lambda _: None

    def start(self, state: NDArray[np.float64], contacts: ContactState | None = None) -> None:
        """Roots the tree at any state between steps; by default no limb touches the object."""
        root = Node(state, tuple(state[self._indices].tolist()), contacts or self._rules.idle_contacts)
        self.closest = self._tip = root
        if contacts:
            self.space.begin_at(root.point)
        self._insert(root, self._workers.heuristic(state, root.holds_object))
        if contacts and self.space.reaches_goal(root.point, 0.0):
            self._first.append(Extension(root, KEEP, root.point, may_walk=False))

    @property
    def own_solve_seconds(self) -> float:
        """Of the thread that calls `step`."""
        return self._workers.own_seconds

    def follow(self, steps: Sequence[Step]) -> None:
        """The next extensions are these, each from the one before, until one fails or is not allowed."""
        self._kept, self._tip = deque(steps), self.tree.nodes[0]

    def step(self) -> Node | None:
        """Solves one segment. Returns its node if that reaches the goal, or refinement may make it."""
        extension = self._first.pop() if self._first else self._next_kept() or next(self._extensions)
        parent, action, job = extension.node, extension.action, self._job(extension)
        if job.key in self._solved:  # a standing robot's references are often the same
            return None
        self._solved.add(job.key)
        contacts = self._rules.apply(parent.contacts, action)
        self.tree.subtrees[parent.contacts].attempts += 1
        self.on_request(job.request)
        upcoming = self._frontier.upcoming(2 * self._workers.spare_threads)
        segment, estimate = self._workers.solve(job, map(self._job, upcoming))
        self.statistics.record(segment)
        if segment.failure:
            self.setbacks.append(Setback(parent, action, segment))
        parent.failures += estimate is None and action == KEEP
        cost = parent.cost + self._settings.fixed_cost(parent, action) + segment.cost
        if estimate is None or parent.condemned or cost >= self._best_cost:
            self._kept.clear()
            return None
        state = segment.states[-1]
        node = Node(state, tuple(state[self._indices].tolist()), contacts, parent, action, segment, cost)
        switched = (self._settings.switch_cost + segment.cost) * (action != KEEP)
        node.switching_cost = parent.switching_cost + switched
        may_end = not node.holds_object if self._settings.lets_go else self._rules.may_end(contacts)
        if self.space.reaches_goal(node.point) and may_end:
            self._workers.rest()
            self._kept.clear()
            return node
        self._insert(node, estimate)
        return node if may_end and node.index and self._is_near_miss(node) else None

    def accept(self, goal: Node) -> None:
        """A plan was made of this node: from now on, look for cheaper ones only, less greedily."""
        self._best_cost = goal.cost
        self.tree.tighten(goal.cost)
        self._frontier.rerank()

    def reject(self, goal: Node, time: float) -> None:
        """The node's plan failed the final check at this time: drop all that builds on the segment there."""
        for node in goal.path():
            time -= node.segment.times[-1] if node.segment else 0.0
            if time <= 0 and node is not goal:
                self.tree.condemn(node)
                return

    def close(self) -> None:
        self._workers.close()

    def _is_near_miss(self, node: Node) -> bool:
        """Refinement may move the contacts, so it steers a roaming object better than a segment can."""
        miss = (
            max(self.space.steps_left(node.point))
            if self.space.is_roaming and node.holds_object
            else math.inf
        )
        if miss >= self._near_miss:
            return False
        self._near_miss = _NEARER * miss
        return True

    def _next_kept(self) -> Extension | None:
        if not self._kept:
            return None
        action, point = self._kept.popleft()
        if action in self._tip.untried_switches:
            self._tip.untried_switches.remove(action)
        elif action != KEEP:
            self._kept.clear()
            return None
        return Extension(self._tip, action, point)

    def _insert(self, node: Node, estimate: Estimate) -> None:
        node.segments_left, node.aim, node.needs_object, node.directions, node.presses_key = estimate
        if self.tree.add(node):
            node.has_idle_arm = self._rules.has_idle_arm(node.contacts)
            node.can_walk = not self._rules.has_foot_off_duty(node.contacts)
            node.untried_switches = self._rules.switches(node)
            self._frontier.add(node)
            self._tip = node
            self.closest = min(self.closest, node, key=lambda near: self.space.distance_to_goal(near.point))

    def _job(self, extension: Extension) -> Job:
        node = extension.node
        request = segment_request(extension, extension.may_walk and node.can_walk, self.space, self._settings)
        key = (
            node,
            extension.action,
            request.walk,
            request.reference.tobytes(),
            request.bias.tobytes() * (extension.action != KEEP),
        )
        return Job(key, request, max(self._rules.apply(node.contacts, extension.action)) > OPEN)
