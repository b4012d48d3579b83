"""The search's parameters: one set for every task. The switches exist for the ablation studies."""

from dataclasses import dataclass

from locomanip.search.node import KEEP, Action


@dataclass(frozen=True)
class SearchSettings:
    base_speed: float = 0.5  # m/s, of references
    turn_speed: float = 0.5  # rad/s
    walk_threshold: float = 0.12  # m or rad: a base reference nearer than this is tracked standing

    goal_extensions: int = 10  # in a row
    random_extensions: int = 2
    retry_penalty: float = 1.0  # segments, for each earlier extension of a node toward the goal
    retry_spread: float = 0.15  # m or rad, likewise
    contact_lead: float = 0.7
    prune_margin: float = 0.25
    least_gain: float = 0.0
    segment_cost: float = 20.0  # the price of time
    switch_cost: float = 100.0
    typical_edge_cost: float = 120.0
    heuristic_weight: float = 4.0  # alpha
    heuristic_decay: float = 0.8  # at each solution

    yaw_weight: float = 0.5  # of the nearest-neighbour metric; the base's position has 1
    object_weight: float = 1.0
    prune_radius: float = 0.2
    temperature: float = 1000.0  # lambda
    exploration: float = 0.2  # beta

    # Results are used in the order asked for, this many solves later, so the thread count cannot change them.
    solves_in_flight: int = 4
    refinement_iterations: int = 25

    goal_directed: bool = True
    random: bool = True
    goal_bias: float = 0.1  # of random samples, where there are no goal-directed extensions
    follow_routes: bool = True
    disabled_rules: frozenset[str] = frozenset()

    def fixed_cost(self, action: Action) -> float:
        return self.segment_cost + (0.0 if action == KEEP else self.switch_cost)
