"""What to solve next: Algorithm 1's alternation of goal-directed and random extensions."""

import heapq
import itertools
import random
from collections.abc import Iterator
from typing import NamedTuple

from locomanip.search.node import KEEP, Action, Node, Point
from locomanip.search.settings import SearchSettings
from locomanip.search.space import ReferenceSpace
from locomanip.search.tree import Tree


class Extension(NamedTuple):
    node: Node
    action: Action
    sample: Point


class _Candidate(NamedTuple):
    rank: float
    order: int
    node: Node
    action: Action
    attempts: int


class Frontier:
    """The open set holds unsolved edges, ranked by what they promise, so most successors are never solved."""

    def __init__(self, tree: Tree, space: ReferenceSpace, settings: SearchSettings, seed: int) -> None:
        self._tree = tree
        self._space = space
        self._settings = settings
        self._rng = random.Random(seed)
        self._open: list[_Candidate] = []
        self._order = itertools.count()

    def add(self, node: Node) -> None:
        for action in (KEEP, *node.untried_switches):
            heapq.heappush(self._open, self._candidate(node, action, 0))

    def rerank(self) -> None:
        self._open = sorted(self._candidate(*edge[2:]) for edge in self._open if not edge.node.retired)

    def __iter__(self) -> Iterator[Extension]:
        while True:
            if self._settings.goal_directed:
                yield from itertools.islice(self._goal_directed(), self._settings.goal_extensions)
            if self._settings.random or not self._open:
                for _ in range(self._settings.random_extensions):
                    yield from self._random()

    def _candidate(self, node: Node, action: Action, attempts: int) -> _Candidate:
        expected = self._settings.retry_penalty * attempts
        if action == KEEP:  # it should gain about what the step before it did
            gain = (
                node.parent.segments_left - node.segments_left if node.parent and node.action == KEEP else 1.0
            )
            expected -= min(1.0, max(self._settings.least_gain, gain))
        rank = self._tree.rank(node) + self._settings.fixed_cost(action) + self._tree.segment_rank * expected
        return _Candidate(rank, next(self._order), node, action, attempts)

    def _goal_directed(self) -> Iterator[Extension]:
        while self._open:
            _, _, node, action, attempts = heapq.heappop(self._open)
            if node.retired or (action != KEEP and action not in node.untried_switches):
                continue
            if action == KEEP:
                heapq.heappush(self._open, self._candidate(node, action, attempts + 1))
            else:
                node.untried_switches.remove(action)
            yield Extension(node, action, self._toward_goal(node, attempts))

    def _toward_goal(self, node: Node, attempts: int) -> Point:
        return self._space.goal_directed_sample(
            self._rng, node.waypoint, self._settings.retry_spread * attempts
        )

    def _random(self) -> Iterator[Extension]:
        sample = self._space.uniform_sample(self._rng)
        if not self._settings.goal_directed and self._rng.random() < self._settings.goal_bias:
            sample = self._space.goal_directed_sample(self._rng)
        node = self._tree.nearest_in_best_subtree(sample)
        yield Extension(node, KEEP, sample)
        if node.untried_switches:
            action = node.untried_switches.pop(self._rng.randrange(len(node.untried_switches)))
            yield Extension(node, action, self._toward_goal(node, 0))
