import math

import pytest

import locomanip
from locomanip import _core
from locomanip.scene import package_dirs
from locomanip.search.frontier import Extension
from locomanip.search.heuristic import Heuristic, find_clearings
from locomanip.search.node import GROUND, KEEP, OPEN, Action, Node
from locomanip.search.references import segment_request
from locomanip.search.rules import Rules
from locomanip.search.search import Search
from locomanip.search.settings import SearchSettings
from locomanip.search.space import ReferenceSpace
from locomanip.search.tree import Tree

SETTINGS = SearchSettings()
ARM, HANDLE, NEAR_FACE, FAR_FACE = 4, 1, 2, 3
IDLE = (GROUND,) * 4 + (OPEN,)


class Setup:
    def __init__(self, name, **overrides):
        self.scene = locomanip.load_scenario(name, overrides=overrides).resolved
        scene = _core.Scene.from_json(locomanip.Scenario(self.scene).to_json())
        scene.package_dirs = package_dirs()
        self.model = _core.Model(scene)
        self.space = ReferenceSpace(self.scene, self.model.segment_duration, SETTINGS)

    def node(self, *point, contacts=IDLE, **fields):
        state = self.model.nominal_state.copy()
        state[self.model.reference_indices] = point
        return Node(state, point, contacts, **fields)

    def switches(self, node, *disabled):
        return set(Rules(self.scene, self.model, frozenset(disabled)).switches(node))


@pytest.fixture(scope="module")
def door():
    return Setup("door-push")


def test_only_near_and_faced_contacts_are_offered(door):
    assert door.switches(door.node(-1, 0, 0, 0)) == set()
    at_the_door = door.node(0.5, 0, 0, 0)
    expected = {(ARM, HANDLE), (ARM, NEAR_FACE), (0, NEAR_FACE), (1, NEAR_FACE)}
    assert door.switches(at_the_door) == expected
    assert (ARM, FAR_FACE) in door.switches(at_the_door, "facing the surface", "pushes help")


def test_a_new_contact_is_kept_and_a_released_handle_can_be_grasped_again(door):
    holding = (*IDLE[:4], HANDLE)
    assert (ARM, OPEN) not in door.switches(
        door.node(0.3, 0, 0, 0, contacts=holding, action=Action(ARM, HANDLE))
    )
    later = door.switches(door.node(0.3, 0, 0, 0, contacts=holding))
    assert {action for action in later if action.limb == ARM} == {(ARM, OPEN)}
    assert (ARM, HANDLE) in door.switches(door.node(0.3, 0, 0, 0, action=Action(ARM, OPEN)))


def test_one_foot_at_most_is_off_duty(door):
    node = door.node(0.5, 0, 0, 0, contacts=(NEAR_FACE, *IDLE[1:]))
    assert (1, NEAR_FACE) not in door.switches(node)
    assert (1, NEAR_FACE) in door.switches(node, "one foot off duty")


def test_task_rules():
    rules = {"barred_limbs": ["feet"], "keep_contact": True, "touch_only_at_rest": True}
    setup = Setup("door-push", rules=rules)
    node = setup.node(0.5, 0, 0, 0)
    assert {action.limb for action in setup.switches(node)} == {ARM}
    node.state[-1] = -0.5
    assert setup.switches(node) == set()
    assert setup.switches(setup.node(0.5, 0, 0, 0, contacts=(*IDLE[:4], HANDLE))) == set()


def test_references_are_capped_and_turn_the_short_way(door):
    start = (0.0, 0.0, 3.0 + math.tau, 0.0)
    assert door.space.step_base(start, (3, 4, -3.0)) == pytest.approx((0.36, 0.48, 2 * math.tau - 3.0))
    assert door.space.step_object(start, (0, 0, 0, 5.0)) == pytest.approx(door.space.object_steps)


def test_a_switch_that_makes_contact_stands_still(door):
    extension = Extension(door.node(0.3, 0, 0, 0), Action(ARM, NEAR_FACE), (3, 0, 0, 1.5))
    segment = _core.SegmentPlanner(door.model, "builtin").solve(
        segment_request(extension, True, door.space, SETTINGS)
    )
    assert segment.failure == ""
    assert segment.states[-1][door.model.reference_indices] == pytest.approx((0.3, 0, 0, 0), abs=0.1)


def test_opening_a_pull_door_is_progress_only_while_it_is_held():
    setup = Setup("door-pull")
    heuristic = Heuristic(setup.model, setup.space, [], follow_routes=True)
    closed, opened = setup.node(0, -0.2, 0, 0).state, setup.node(-0.3, -0.2, 0, -1.4).state
    assert heuristic(opened, True).segments < heuristic(closed, True).segments - 1
    opened[-2:] = -1.0, 1.0  # swinging shut
    assert heuristic(opened, False).segments > heuristic(opened, True).segments + 1


def test_the_base_backs_round_the_edge_of_an_open_door():
    setup = Setup("door-pull")
    heuristic = Heuristic(setup.model, setup.space, [], follow_routes=True)
    behind_the_leaf = setup.node(0.05, 0.55, 0, -1.25)
    assert heuristic(behind_the_leaf.state, True).aim[0] < -0.1


def test_the_base_hurries_only_while_a_free_door_swings(door):
    def stride(velocity):
        node = door.node(3, 0, 0, 0.3)
        node.state[-1] = velocity
        request = segment_request(Extension(node, KEEP, (9, 0, 0, 0)), True, door.space, SETTINGS)
        return _core.SegmentPlanner(door.model, "builtin").solve(request).states[-1][x] - 3

    x = door.model.reference_indices[0]
    assert (stride(0.0), stride(-0.5)) == pytest.approx((0.6, 0.9), abs=0.12)


def test_a_box_is_aimed_beyond_the_passage_that_it_blocks():
    setup = Setup("box-arm")
    clearings = find_clearings(setup.model, setup.space)
    assert len(clearings) > 5
    assert min(math.dist(clearing[:2], (1.25, 0.2)) for clearing in clearings) > 0.4


def test_pruning_keeps_the_cheapest_of_like_nodes(door):
    tree = Tree(SETTINGS)
    root = door.node(0, 0, 0, 0)
    dear, cheap, dearer = (door.node(1, y, 0, 0, parent=root, cost=c) for y, c in ((0, 9), (0.1, 5), (0, 7)))
    other_mode = door.node(1, 0, 0, 0, parent=root, cost=99, contacts=(*IDLE[:4], HANDLE))
    assert [tree.add(node) for node in (root, dear, cheap, dearer, other_mode)] == [1, 1, 1, 0, 1]
    assert [node.retired for node in (root, dear, cheap)] == [False, True, False]


def test_uct_turns_to_the_contact_state_tried_least(door):
    tree = Tree(SETTINGS)
    idle, holding = door.node(0, 0, 0, 0), door.node(1, 0, 0, 0, contacts=(*IDLE[:4], HANDLE), cost=500)
    tree.add(idle)
    tree.add(holding)
    assert tree.nearest_in_best_subtree(holding.point) is idle
    tree.subtrees[IDLE].attempts = 20
    assert tree.nearest_in_best_subtree(idle.point) is holding


def search_to_goal(search):
    while (goal := search.step()) is None:
        assert search.statistics.extensions < 2000
    return goal


def test_the_search_resumes_mid_task_and_goes_on_after_a_rejection(door):
    first = Search(door.scene, door.model, SETTINGS, 0, 2, "builtin")
    first.start(door.model.nominal_state)
    goal = search_to_goal(first)
    culprit = goal.path()[1]
    first.reject(goal, 1.5 * door.model.segment_duration)
    assert culprit not in search_to_goal(first).path()
    first.close()

    midway = next(node for node in goal.path() if node.holds_object and node.action == KEEP)
    second = Search(door.scene, door.model, SETTINGS, 1, 2, "builtin")
    second.start(midway.state, midway.contacts)
    assert (search_to_goal(second).segments()[0].states[0] == midway.state).all()
    second.close()
