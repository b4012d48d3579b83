"""The search tree, split by contact state for exploration and pruning. Section S6."""

import math
from dataclasses import dataclass

from locomanip.search.neighbours import Neighbours, make_neighbours
from locomanip.search.node import ContactState, Node, Point
from locomanip.search.settings import SearchSettings

_TIE = 1e-9
# Nodes at one point of the reference space still differ if a joint (rad) or a velocity does by this much.
_DISTINCT_STATE = 0.8


@dataclass
class Subtree:
    neighbours: Neighbours
    size: int = 0
    attempts: int = 1
    best_rank: float = math.inf


class Tree:
    def __init__(self, settings: SearchSettings) -> None:
        self._settings = settings
        self.nodes: list[Node] = []
        self.subtrees: dict[ContactState, Subtree] = {}
        self.forgiven = settings.forgiven
        self.prune_radius = settings.prune_radius
        self._heuristic_weight = settings.heuristic_weight
        self.segment_rank = settings.heuristic_weight * settings.typical_edge_cost

    def rank(self, node: Node) -> float:
        """The paper's cumulative cost C = sum E + alpha H, less what is forgiven of the switches."""
        return node.cost - self.forgiven * node.switching_cost + self.segment_rank * node.segments_left

    def add(self, node: Node) -> bool:
        """Keeps the best among the node and those like it. False if that is not the node."""
        if node.contacts not in self.subtrees:
            neighbours = make_neighbours(self._settings.yaw_weight, self._settings.object_weight)
            self.subtrees[node.contacts] = Subtree(neighbours)
        subtree, rank = self.subtrees[node.contacts], self.rank(node)
        near = (self.nodes[key] for key in subtree.neighbours.within(node.point, self.prune_radius))
        alike = [other for other in near if _are_alike(node, other)]
        if any(self.rank(other) - self._head_start(other, node) <= rank for other in alike):
            return False
        for other in alike:
            self.retire(other)
        node.index = len(self.nodes)
        self.nodes.append(node)
        subtree.neighbours.add(node.index, node.point)
        subtree.size += 1
        subtree.best_rank = min(subtree.best_rank, rank)
        return True

    def _head_start(self, other: Node, node: Node) -> float:
        """A child must clearly beat its parent, or plans would creep along in tiny steps."""
        return (
            self.segment_rank
            * min(self._settings.least_gain, other.segments_left / 3)
            * (other is node.parent)
        )

    def retire(self, node: Node) -> None:
        if not node.retired and node.parent is not None:
            node.retired = True
            self.subtrees[node.contacts].neighbours.remove(node.index, node.point)
            self.subtrees[node.contacts].size -= 1

    def condemn(self, culprit: Node) -> None:
        for node in self.nodes[culprit.index :]:  # parents come before their children
            if node is culprit or (node.parent is not None and node.parent.condemned):
                node.condemned = True
                self.retire(node)

    def tighten(self, best_cost: float) -> None:
        self.forgiven = 0.0
        self._heuristic_weight = max(1.0, self._heuristic_weight * self._settings.heuristic_decay)
        self.segment_rank = self._heuristic_weight * self._settings.typical_edge_cost
        for node in self.nodes:
            if node.cost >= best_cost:
                self.retire(node)
        self.prune_radius *= self._settings.heuristic_decay

    def nearest_in_best_subtree(self, sample: Point) -> Node:
        """UCT picks the contact state, the metric the node."""
        subtrees = [subtree for subtree in self.subtrees.values() if subtree.size > 0]
        lowest = min(subtree.best_rank for subtree in subtrees)
        promise = [
            math.exp((lowest - subtree.best_rank) / self._settings.temperature) for subtree in subtrees
        ]
        total, log_attempts = sum(promise), math.log(sum(subtree.attempts for subtree in subtrees))
        rewards = [
            share / (total * subtree.attempts)
            + self._settings.exploration * math.sqrt(log_attempts / subtree.attempts)
            for share, subtree in zip(promise, subtrees, strict=True)
        ]
        return self.nodes[subtrees[rewards.index(max(rewards))].neighbours.nearest(sample, _TIE)]


def _are_alike(node: Node, other: Node) -> bool:
    # Yaw is in the state unwrapped, so a node that has turned a full circle counts as another.
    return bool(abs(node.state - other.state).max() < _DISTINCT_STATE)
