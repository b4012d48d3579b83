"""What to solve next: Algorithm 1's alternation of goal-directed and random extensions."""

import heapq
import itertools
import random
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from locomanip.search.node import KEEP, Action, ContactState, Node, Point
from locomanip.search.settings import SearchSettings
from locomanip.search.space import ReferenceSpace
from locomanip.search.tree import Tree

_STALE = 0.2  # segments by which a stored rank may lag before its edge is ranked again


class Extension(NamedTuple):
    node: Node
    action: Action
    sample: Point


class _Edge(NamedTuple):
    rank: float
    order: int
    node: Node
    action: Action
    attempts: int


class Frontier:
    """The open set holds unsolved edges, ranked by their promise, so most successors are never solved."""

    def __init__(self, tree: Tree, space: ReferenceSpace, settings: SearchSettings, seed: int) -> None:
        self._tree = tree
        self._space = space
        self._settings = settings
        self._rng = random.Random(seed)
        self._open: list[_Edge] = []
        self._order = itertools.count()
        self._cell_visits: Counter[tuple[int, ...]] = Counter()
        self._mode_visits: Counter[tuple[tuple[int, ...], ContactState, Action]] = Counter()

    def add(self, node: Node) -> None:
        size = self._settings.cell_size
        node.cell = tuple(round(value / size) for value in (*node.point[:2], *node.point[3:]))
        for action in (KEEP, *node.untried_switches):
            heapq.heappush(self._open, self._edge(node, action, 0))

    def rerank(self) -> None:
        self._open = sorted(self._edge(*edge[2:]) for edge in self._open if not edge.node.retired)

    def __iter__(self) -> Iterator[Extension]:
        while True:
            if self._settings.goal_directed:
                yield from itertools.islice(self._goal_directed(), self._settings.goal_extensions)
            if self._settings.random:
                for _ in range(self._settings.random_extensions):
                    yield from self._random()

    def _edge(self, node: Node, action: Action, attempts: int) -> _Edge:
        """Places that were tried often lose rank, which lifts the search out of the heuristic's hollows."""
        settings = self._settings
        segments = (
            settings.retry_penalty * (attempts + node.failures)
            + settings.repeat_penalty * self._mode_visits[node.cell, node.contacts, action]
            + settings.crowding_penalty * self._cell_visits[node.cell]
        )
        if action == KEEP:
            segments -= _expected_gain(node)
        elif not (node.needs_object or node.holds_object):
            segments += settings.needless_penalty
        rank = self._tree.rank(node) + settings.fixed_cost(node, action) + self._tree.segment_rank * segments
        return _Edge(rank, next(self._order), node, action, attempts)

    def _goal_directed(self) -> Iterator[Extension]:
        while True:  # the root's edge that keeps its contacts always comes back
            rank, _, node, action, attempts = heapq.heappop(self._open)
            if node.retired or (action != KEEP and action not in node.untried_switches):
                continue
            current = self._edge(node, action, attempts)
            if current.rank > rank + _STALE * self._tree.segment_rank:
                heapq.heappush(self._open, current)
                continue
            self._cell_visits[node.cell] += 1
            self._mode_visits[node.cell, node.contacts, action] += 1
            if action == KEEP:
                heapq.heappush(self._open, self._edge(node, action, attempts + 1))
            else:
                node.untried_switches.remove(action)
            spread = self._settings.retry_spread * attempts
            yield Extension(node, action, self._space.goal_directed_sample(self._rng, node.aim, spread))

    def _random(self) -> Iterator[Extension]:
        if not self._settings.goal_directed and self._rng.random() < self._settings.goal_bias:
            sample = self._space.goal_directed_sample(self._rng, self._space.mean)
        else:
            sample = self._space.uniform_sample(self._rng)
        node = self._tree.nearest_in_best_subtree(sample)
        yield Extension(node, KEEP, sample)
        if node.untried_switches:
            action = node.untried_switches.pop(self._rng.randrange(len(node.untried_switches)))
            yield Extension(node, action, self._space.goal_directed_sample(self._rng, node.aim))


def _expected_gain(node: Node) -> float:
    """Going on should gain what the step before did; after a switch, a whole segment."""
    if node.parent is None or node.action != KEEP:
        return min(1.0, node.segments_left)
    return min(1.0, max(0.0, node.parent.segments_left - node.segments_left))
