"""The search's parameters: one set for every task."""

from dataclasses import dataclass

from locomanip.search.node import GROUND, KEEP, Action, Node


@dataclass(frozen=True)
class SearchSettings:
    # References.
    base_speed: float = 0.5  # m/s
    haste: float = 1.5  # times that, from letting go until the object is at rest
    turn_speed: float = 0.5  # rad/s
    walk_threshold: float = 0.12  # m or rad: a base reference nearer than this is tracked standing
    foot_lift: float = 0.2  # m: how much higher than the nearest place a foot touches a surface
    contact_lead: float = 0.7  # likewise for an arm, in steps of the base toward the sample

    shunned_contacts: frozenset[int] = frozenset()  # of the object, from 1, that no limb is to make
    clearance: float = 0.0  # m more that plans keep from obstacles and the object, where there is room
    lets_go: bool = False  # a plan ends with no limb on the object

    # Costs, and the heuristic's weight (alpha), which decays at each solution.
    segment_cost: float = 20.0  # the price of time
    switch_cost: float = 100.0
    foot_cost: float = 150.0  # more, for giving up a foot's support while an arm is idle
    typical_edge_cost: float = 120.0
    heuristic_weight: float = 4.0
    heuristic_decay: float = 0.8

    # Extensions in a row, and what an edge's rank loses, in segments, for each earlier try.
    goal_extensions: int = 10
    random_extensions: int = 2
    retry_penalty: float = 1.0  # of the same edge, and again if that failed
    repeat_penalty: float = 0.1  # of the same mode in the same cell of the reference space
    crowding_penalty: float = 0.04  # of any mode there
    needless_penalty: float = 2.0  # once, for touching an object that is not in the way
    cell_size: float = 0.5  # m or rad
    retry_spread: float = 0.15  # m or rad: each retry widens the base's samples

    # The nearest-neighbour metric, in which the base's position weighs 1; pruning; UCT's lambda and beta.
    yaw_weight: float = 0.5
    object_weight: float = 1.0
    prune_radius: float = 0.2
    least_gain: float = 0.25  # segments, of a node over a parent within the pruning radius
    temperature: float = 1000.0
    exploration: float = 0.2

    # Results are used in the order asked for, this many solves later, so threads cannot change them.
    solves_in_flight: int = 4
    refinement_iterations: int = 25

    # For the ablation studies.
    goal_directed: bool = True
    random: bool = True
    goal_bias: float = 0.1  # share of random samples, where there are no goal-directed extensions
    follow_routes: bool = True
    disabled_rules: frozenset[str] = frozenset()

    def fixed_cost(self, node: Node, action: Action) -> float:
        """Of an edge, whatever its motion."""
        if action == KEEP:
            return self.segment_cost
        lifts_foot = node.has_idle_arm and node.contacts[action.limb] == GROUND
        return self.segment_cost + self.switch_cost + self.foot_cost * lifts_foot
