"""The bilevel search (Algorithms 1 and 2), with its segments solved in a pipeline."""

import math
from collections import Counter, deque
from collections.abc import Callable
from concurrent.futures import Future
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
from locomanip.search.rules import Rules
from locomanip.search.settings import SearchSettings
from locomanip.search.space import ReferenceSpace
from locomanip.search.tree import Tree
from locomanip.search.workers import SegmentWorkers, Solution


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
        self.space = ReferenceSpace(scene, model.segment_duration, settings, model.object_limits)
        self.tree = Tree(settings)
        self.statistics = Statistics()
        self.setbacks: deque[Setback] = deque(maxlen=400)  # the latest
        clearings = find_clearings(model, self.space) if settings.follow_routes else []
        stance = None if self.space.base_goal else choose_stance(model, self.space)
        if stance:
            self.space.centre_on(stance)
        passage = find_passage(scene, model, self.space)
        self._heuristic = partial(
            Heuristic, model, self.space, clearings, settings.follow_routes, stance, passage
        )
        self._workers = SegmentWorkers(
            model, solver, self._heuristic, min(threads, settings.solves_in_flight)
        )
        self._frontier = Frontier(self.tree, self.space, settings, seed)
        self._extensions = iter(self._frontier)
        self._in_flight: deque[tuple[Extension, ContactState, Future[Solution]]] = deque()
        self._best_cost = math.inf
        self.on_request: Callable[[_core.SegmentRequest], None] = lambda _: None

    def start(self, state: NDArray[np.float64], contacts: ContactState | None = None) -> None:
        """Roots the tree at any state between steps; by default no limb touches the object."""
        root = Node(state, tuple(state[self._indices].tolist()), contacts or self._rules.idle_contacts)
        self.closest = root
        if contacts:
            self.space.begin_at(root.point)
        self._insert(root, self._heuristic()(state, root.holds_object))
        if contacts and self.space.reaches_goal(root.point, 0.0):
            self._submit(Extension(root, KEEP, root.point), may_walk=False)

    def step(self) -> Node | None:
        """Takes in one segment. Returns its node if that reaches the goal."""
        while len(self._in_flight) < self._settings.solves_in_flight:
            self._submit(next(self._extensions))
        (parent, action, _), contacts, future = self._in_flight.popleft()
        segment, estimate = future.result()
        self.statistics.record(segment)
        if segment.failure:
            self.setbacks.append(Setback(parent, action, segment))
        parent.failures += estimate is None and action == KEEP
        cost = parent.cost + self._settings.fixed_cost(parent, action) + segment.cost
        if estimate is None or parent.condemned or cost >= self._best_cost:
            return None
        state = segment.states[-1]
        node = Node(state, tuple(state[self._indices].tolist()), contacts, parent, action, segment, cost)
        may_end = not node.holds_object if self._settings.lets_go else self._rules.may_end(contacts)
        if self.space.reaches_goal(node.point) and may_end:
            return node
        self._insert(node, estimate)
        return None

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

    def _insert(self, node: Node, estimate: Estimate) -> None:
        node.segments_left, node.aim, node.needs_object, node.directions, node.presses_key = estimate
        if self.tree.add(node):
            node.has_idle_arm = self._rules.has_idle_arm(node.contacts)
            node.untried_switches = self._rules.switches(node)
            self._frontier.add(node)
            self.closest = min(self.closest, node, key=lambda near: self.space.distance_to_goal(near.point))

    def _submit(self, extension: Extension, may_walk: bool = True) -> None:
        node = extension.node
        can_walk = may_walk and not self._rules.has_foot_off_duty(node.contacts)
        request = segment_request(extension, can_walk, self.space, self._settings)
        contacts = self._rules.apply(node.contacts, extension.action)
        self.tree.subtrees[node.contacts].attempts += 1
        self.on_request(request)
        self._in_flight.append((extension, contacts, self._workers.submit(request, max(contacts) > OPEN)))
