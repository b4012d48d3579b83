"""The bilevel search (Algorithms 1 and 2), with lazy successors solved in a pipeline."""

import heapq
import itertools
import math
import random
from collections import Counter, deque
from collections.abc import Iterator, Mapping
from concurrent.futures import Future
from dataclasses import dataclass, field
from typing import Any

from locomanip import _core
from locomanip.search.node import KEEP, OPEN, Action, Node
from locomanip.search.rules import Rules
from locomanip.search.settings import SearchSettings
from locomanip.search.space import Point, ReferenceSpace
from locomanip.search.tree import Tree
from locomanip.search.workers import SegmentWorkers

Extension = tuple[Node, Action, Point]  # toward a sample


@dataclass
class Statistics:
    extensions: int = 0
    solve_seconds: float = 0.0
    model_seconds: float = 0.0
    qp_seconds: float = 0.0
    failures: Counter[str] = field(default_factory=Counter)


class Search:
    def __init__(
        self,
        scene: Mapping[str, Any],
        model: _core.Model,
        workers: SegmentWorkers,
        settings: SearchSettings,
        seed: int,
    ) -> None:
        self._settings = settings
        self._workers = workers
        self._rng = random.Random(seed)
        self._indices = model.reference_indices
        self._rules = Rules(scene, model, settings.disabled_rules)
        self.space = ReferenceSpace(scene, model.segment_duration, settings)
        self.tree = Tree(settings)
        self.statistics = Statistics()
        self._open: list[tuple[float, int, Node, Action, int]] = []
        self._order = itertools.count()
        self._extensions = self._alternate()
        self._in_flight: deque[tuple[Node, Action, Future[_core.Segment]]] = deque()
        self._best_cost = math.inf
        state = model.nominal_state
        self.closest = Node(state, tuple(state[self._indices].tolist()), self._rules.idle_contacts)
        self._insert(self.closest)

    def step(self) -> Node | None:
        """Takes in one segment. Returns its node if that reaches the goal."""
        while len(self._in_flight) < self._settings.solves_in_flight:
            node, action, sample = next(self._extensions)
            self.tree.subtrees[node.contacts].attempts += 1
            self._in_flight.append((node, action, self._workers.submit(self._request(node, action, sample))))
        parent, action, future = self._in_flight.popleft()
        segment = future.result()
        self._record(segment)
        if segment.failure or parent.condemned:
            return None
        state = segment.states[-1]
        cost = parent.cost + self.fixed_cost(action) + segment.cost
        contacts = self._rules.apply(parent.contacts, action)
        node = Node(state, tuple(state[self._indices].tolist()), contacts, parent, action, segment, cost)
        if cost >= self._best_cost:
            return None
        if self.space.reaches_goal(node.point):
            return node
        self._insert(node)
        return None

    def accept(self, goal: Node) -> None:
        """A plan was made of this node: from now on, look for cheaper ones only, less greedily."""
        self._best_cost = goal.cost
        self.tree.tighten()

    def reject(self, goal: Node, time: float) -> None:
        """The node's plan failed the final check at this time: drop all that builds on the segment there."""
        for node in goal.path():
            time -= node.segment.times[-1] if node.segment else 0.0
            if time <= 0 and node is not goal:
                self.tree.condemn(node)
                return

    def _record(self, segment: _core.Segment) -> None:
        report, statistics = segment.report, self.statistics
        if segment.failure:
            statistics.failures[segment.failure] += 1
        if report.iterations > 0:
            statistics.extensions += 1
            statistics.solve_seconds += segment.seconds
            statistics.model_seconds += report.model_seconds
            statistics.qp_seconds += report.qp_seconds

    def fixed_cost(self, action: Action) -> float:
        return self._settings.segment_cost + (0.0 if action == KEEP else self._settings.switch_cost)

    def _insert(self, node: Node) -> None:
        node.segments_left = self.space.segments_to_goal(node.point)
        if not self.tree.add(node):
            return
        if self.space.distance_to_goal(node.point) < self.space.distance_to_goal(self.closest.point):
            self.closest = node
        node.untried_switches = self._rules.switches(node)
        for action in (KEEP, *node.untried_switches):
            self._push(node, action, 0)

    def _push(self, node: Node, action: Action, attempts: int) -> None:
        segment = self.tree.heuristic_weight * self.tree.average_edge_cost
        rank = self.tree.rank(node) + self.fixed_cost(action) + segment * (attempts - (action == KEEP))
        heapq.heappush(self._open, (rank, next(self._order), node, action, attempts))

    def _alternate(self) -> Iterator[Extension]:
        while True:
            sample = self.space.goal_directed_sample(self._rng)
            for _ in range(self._settings.goal_extensions):
                while self._open:
                    _, _, node, action, attempts = heapq.heappop(self._open)
                    if node.retired:
                        continue
                    if action == KEEP:
                        self._push(node, action, attempts + 2)
                    elif action in node.untried_switches:
                        node.untried_switches.remove(action)
                    else:
                        continue
                    yield (
                        node,
                        action,
                        sample if attempts == 0 else self.space.goal_directed_sample(self._rng),
                    )
                    break
            for _ in range(3):
                sample = self.space.uniform_sample(self._rng)
                node = self.tree.nearest_in_best_subtree(sample)
                yield node, KEEP, sample
                while node.untried_switches:
                    yield node, node.untried_switches.pop(), self.space.goal_directed_sample(self._rng)

    def _request(self, node: Node, action: Action, sample: Point) -> _core.SegmentRequest:
        """Section S5's references."""
        base = self.space.step_base(node.point, sample)
        walk = (
            action.contact == OPEN
            and not self._rules.has_foot_off_duty(node.contacts)
            and (math.dist(base, node.point[:3]) > self._settings.walk_threshold or not node.holds_object)
        )
        moves_object = action == KEEP and node.holds_object
        reference = (
            *(base if walk else node.point[:3]),
            *(self.space.step_object(node.point, sample) if moves_object else node.point[3:]),
        )
        return _core.SegmentRequest(node.state, node.contacts, action.limb, action.contact, walk, reference)
