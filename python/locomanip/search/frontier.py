"""What to solve next: Algorithm 1's alternation of goal-directed and random extensions."""

import heapq
import itertools
import math
import random
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from locomanip.search.node import KEEP, Action, ContactState, Node, Point
from locomanip.search.promise import first_aim, held_open, promise
from locomanip.search.settings import SearchSettings
from locomanip.search.space import ReferenceSpace
from locomanip.search.tree import Tree

_STALE = 0.05  # segments by which a stored rank may lag before its edge is ranked again


class Extension(NamedTuple):
    node: Node
    action: Action
    sample: Point
    may_walk: bool = True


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
        self._seed = seed
        self._rng = random.Random(seed)
        self._nearest, self._fruitless = math.inf, 0  # segments left; extensions since that last fell
        self._open: list[_Edge] = []
        self._order = itertools.count()
        self._cell_visits: Counter[tuple[int, ...]] = Counter()
        self._mode_visits: Counter[tuple[tuple[int, ...], ContactState, Action]] = Counter()

    def add(self, node: Node) -> None:
        if node.segments_left < self._nearest - self._settings.least_gain:
            self._nearest, self._fruitless = node.segments_left, 0
        size = self._settings.cell_size
        node.cell = tuple(round(value / size) for value in (*node.point[:2], *node.point[3:]))
        for action in (KEEP, *node.untried_switches):
            heapq.heappush(self._open, self._edge(node, action, 0))

    def rerank(self) -> None:
        self._open = sorted(self._edge(*edge[2:]) for edge in self._open if not edge.node.retired)

    def __iter__(self) -> Iterator[Extension]:
        while True:
            if self._settings.goal_directed:
                self._fruitless = 0
                for extension in self._goal_directed():
                    self._fruitless += 1
                    yield extension
                    if self._fruitless >= self._settings.goal_extensions:
                        break
            if self._settings.random:
                for _ in range(self._settings.random_extensions):
                    yield from self._random()

    def upcoming(self, most: int) -> Iterator[Extension]:
        """The best edges so far, which come next unless a new node does better. Changes nothing."""
        if not most or not self._fruitless > 1:
            return
        edges = [edge for edge in self._open[: 16 * most - 1] if _is_open(edge)]
        for edge in heapq.nsmallest(most, edges, lambda edge: self._rank(*edge[2:])):
            yield self._extension(*edge[2:])

    def _extension(self, node: Node, action: Action, attempts: int) -> Extension:
        """Each edge has random numbers of its own, so it can be solved before its turn."""
        rng = random.Random(f"{self._seed} {node.index} {action.limb} {action.contact} {attempts}")
        share = 1.0 if attempts else self._settings.first_spread
        spread = self._settings.retry_spread * max(0, attempts - 1)
        aim = node.aim if attempts else first_aim(node, action, self._space)
        sample = self._space.goal_directed_sample(rng, aim, spread, share)
        return Extension(
            node, action, sample if attempts else held_open(node, sample, self._space, self._settings)
        )

    def _edge(self, node: Node, action: Action, attempts: int) -> _Edge:
        return _Edge(self._rank(node, action, attempts), next(self._order), node, action, attempts)

    def _rank(self, node: Node, action: Action, attempts: int) -> float:
        """Places that were tried often lose rank, which lifts the search out of the heuristic's hollows."""
        settings = self._settings
        segments = (
            settings.retry_penalty * (attempts + node.failures * (action == KEEP))
            + settings.repeat_penalty * self._mode_visits[node.cell, node.contacts, action]
            + settings.crowding_penalty * self._cell_visits[node.cell]
        )
        segments -= promise(node, action, self._space, settings)
        cost = settings.fixed_cost(node, action) - self._tree.forgiven * settings.switch_cost * (
            action != KEEP
        )
        return self._tree.rank(node) + cost + self._tree.segment_rank * segments

    def _goal_directed(self) -> Iterator[Extension]:
        while True:  # the root's edge that keeps its contacts always comes back
            rank, _, node, action, attempts = edge = heapq.heappop(self._open)
            if not _is_open(edge):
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
                node.tried_switches += 1
            yield self._extension(node, action, attempts)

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


def _is_open(edge: _Edge) -> bool:
    return not edge.node.retired and (edge.action == KEEP or edge.action in edge.node.untried_switches)
