"""The search's parameters: one set for every task."""

from dataclasses import dataclass

from locomanip.search.node import GROUND, KEEP, Action, Node


@dataclass(frozen=True)
class SearchSettings:
    # References.
    base_speed: float = 0.5  # m/s
    haste: float = 1.5  # times that, from letting go until the object is at rest
    turn_speed: float = 0.5  # rad/s
    briskness: float = 1.3  # times the base's speeds, up to which refinement shortens a motion; 0 for never
    object_briskness: float = 1.15  # likewise for the `max_speed` of an object that is only pushed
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
    forgiven: float = 0.8  # share of the switches' costs that ranks leave out, until there is a plan

    # What an unsolved edge is expected to gain, in segments.
    touch_promise: float = 0.75  # a first contact with an object that must move
    walking_promise: float = 0.6  # at most, where a limb could touch it instead
    release_promise: float = 0.8  # letting go of an object that is out of the way
    regrasp_promise: float = 0.0  # letting go of one that is not, to take it elsewhere
    handover_promise: float = 0.35  # any other switch while the object is held
    detour_promise: float = -0.55  # a step on fewer feet, or a foot's help, that the way on has no need of
    undoing_promise: float = -1.5  # letting go of an object that is in the way and will spring back
    sibling_penalty: float = 0.12  # less, for each switch that was tried from the same node

    # Fruitless extensions in a row, the random ones after them,
    # and what an edge's rank loses, in segments, for each earlier try.
    goal_extensions: int = 25
    random_extensions: int = 2
    retry_penalty: float = 1.0  # of the same edge, and again if that failed
    repeat_penalty: float = 0.1  # of the same mode in the same cell of the reference space
    crowding_penalty: float = 0.06  # of any mode there
    needless_penalty: float = 2.0  # once, for touching an object that is not in the way
    cell_size: float = 0.5  # m or rad
    first_spread: float = 0.2  # share of the samples' deviations, in an edge's first try
    overreach: float = 0.26  # of a step beyond its aim, to which a first try opens what springs back
    retry_spread: float = 0.15  # m or rad: each retry but the first widens the base's samples

    # The nearest-neighbour metric, in which the base's position weighs 1; pruning; UCT's lambda and beta.
    yaw_weight: float = 0.5
    object_weight: float = 1.0
    prune_radius: float = 0.2
    least_gain: float = 0.25  # segments, of a node over a parent within the pruning radius
    temperature: float = 1000.0
    exploration: float = 0.2

    most_threads: int = 4  # of the search; all but one solve ahead what it may ask for
    near_miss: float = 1.0  # segments from a roaming object's goal, that refinement may make up for
    refinement_iterations: int = 25
    resuming_iterations: int = 5  # of an earlier plan's motion, from a new start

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
