"""What the planner finds near, and the check finds overlapping, against FCL on every pair."""

import math
from typing import NamedTuple

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from fcl_tools import (
    KINDS,
    TOLERANCE,
    Solid,
    Solids,
    ask,
    ball,
    distance,
    floor_under,
    near,
    needs_probe,
    pose_of,
    to_point,
    with_random_shapes,
    within,
)
from locomanip.scene import load_scenario

pytestmark = needs_probe


class State(NamedTuple):
    robot: list
    object: list
    world: list
    spheres: list  # the planner's cover of the robot, as solids
    near: dict  # the planner's proximities, by kind
    overlaps: list


class Clutter(NamedTuple):
    model: dict
    parents: list  # of the robot's joints
    standing: State
    states: list


@pytest.fixture(scope="module")
def clutter(tmp_path_factory):
    """The robot tumbles among random obstacles, at a door that is hung with more."""
    door = load_scenario("door-push").resolved
    random, folder = np.random.default_rng(1), tmp_path_factory.mktemp("clutter")
    centres = random.uniform([0.5, -0.7, 0.5], [2.2, 0.9, 1.2], (16, 3))
    world_urdf = with_random_shapes(door["world_urdf"], "world", KINDS * 4, centres, random, folder)
    centres = random.uniform([-0.3, -1.0, 0.4], [0.3, -0.3, 1.2], (8, 3))
    urdf = with_random_shapes(door["object"]["urdf"], "leaf", KINDS * 2, centres, random, folder)
    names, standing = door["robot"]["joints"], np.array(door["robot"]["standing"])
    queries = [{"robot": np.r_[np.zeros(6), standing], "object": [0.0]}]
    for angle in np.linspace(0.1, 1.9, 20):
        base = random.uniform([0.5, -0.6, 0.2, -3, -0.6, -0.6], [2.0, 0.6, 0.9, 3, 0.6, 0.6])
        queries.append(
            {"robot": np.r_[base, standing + random.uniform(-1.5, 1.5, len(names))], "object": [angle]}
        )
    found = ask(door | {"world_urdf": world_urdf, "object": door["object"] | {"urdf": urdf}}, states=queries)

    robot, leaf = Solids("robot", door["robot"]["urdf"], floating=True), Solids("object", urdf)
    world, states = Solids("world", world_urdf).placed(), []
    for query, ours in zip(queries, found["states"], strict=True):
        q = query["robot"]
        robot.posed.q[:7] = *q[:3], *Rotation.from_euler("ZYX", q[3:6]).as_quat()
        robot.posed.move(dict(zip(names, q[6:], strict=True)) | door["robot"]["locked_joints"])
        leaf.posed.move({"door": query["object"][0]})
        spheres = []
        for i, sphere in enumerate(found["spheres"]):
            joint = robot.posed.model.getJointId(sphere["joint"])
            centre = robot.posed.data.oMi[joint].act(np.array(sphere["centre"]))
            spheres.append(Solid(i, ball(sphere["radius"]), pose_of(centre), joint))
        by_kind = {kind: [] for kind in ("world", "floor", "object", "self", "object-world")}
        for pair in ours["near"]:
            by_kind[pair["kind"]].append(pair)
        states.append(State(robot.placed(), leaf.placed(), world, spheres, by_kind, ours["overlaps"]))
    return Clutter(found, list(robot.posed.model.parents), states[0], states[1:])


def is_at(pair, sphere):
    return math.dist(pair["point"], sphere.pose[:3, 3].tolist()) < 1e-9


def distance_after(shift, pair, one, other):
    """FCL's, once the first solid has moved along the pair's normal."""
    return distance(one.shape, pose_of(shift * np.array(pair["normal"])) @ one.pose, other.shape, other.pose)


@pytest.mark.parametrize("kind", ["world", "object"])
def test_every_sphere_in_range_of_a_shape_is_found_once(clutter, kind):
    reach, kinds = clutter.model["range"], []
    for state in clutter.states:
        left = list(state.near[kind])
        for sphere, solid, expected in within(reach + TOLERANCE, state.spheres, getattr(state, kind)):
            found = [
                pair for pair in left if is_at(pair, sphere) and abs(pair["distance"] - expected) < TOLERANCE
            ]
            found = [
                pair for pair in found if distance_after(1.0, pair, sphere, solid) == near(expected + 1.0)
            ]
            assert found or expected == near(reach), (sphere, solid, expected)
            if found:
                left.remove(found[0])
                kinds.append(solid.shape.kind)
        assert not left
    assert min(map(kinds.count, KINDS)) > 10


def test_every_sphere_near_the_floor_is_found_but_the_feet(clutter):
    for state in clutter.states:
        spheres = [sphere for sphere in state.spheres if not clutter.model["spheres"][sphere.name]["of_foot"]]
        heights = [floor_under(sphere.shape, sphere.pose) for sphere in spheres]
        expected = sorted(height for height in heights if height < clutter.model["self_range"])
        assert sorted(pair["distance"] for pair in state.near["floor"]) == near(expected)
        assert all(pair["normal"] == [0, 0, 1] for pair in state.near["floor"])
    assert sum(len(state.near["floor"]) for state in clutter.states) > 20


def test_spheres_of_the_robot_find_each_other(clutter):
    """Those that crowd each other in the standing pose are allowed nearer, by a rule of the planner's."""
    reach, standing, exact = clutter.model["self_range"], clutter.standing.spheres, 0
    for state in clutter.states:
        left = list(state.near["self"])
        for one, other, expected in within(reach + TOLERANCE, state.spheres, state.spheres):
            if one.name > other.name or one.joint in (other.joint, clutter.parents[other.joint]):
                continue
            apart = one.pose[:3, 3] - other.pose[:3, 3]
            normal = apart / np.linalg.norm(apart)
            found = [pair for pair in left if is_at(pair, one) and normal @ pair["normal"] > 1 - 1e-12]
            for pair in found:
                assert pair["distance"] >= expected - TOLERANCE
                left.remove(pair)
            at_rest = standing[one.name].pose, standing[other.name].pose
            if (
                expected != near(reach)
                and distance(one.shape, at_rest[0], other.shape, at_rest[1]) > 2 * reach
            ):
                assert [pair["distance"] for pair in found] == near([expected])
                exact += 1
        assert not left
    assert exact > 20


def test_the_object_finds_the_obstacles_near_it(clutter):
    """Its distance may be too small, as test_distances.py has it, but is never too large."""
    watched = {(f"object {i}", f"world {j}") for i, j in clutter.model["object_world_pairs"]}
    seen = 0
    for state in clutter.states:
        for one, other, expected in within(clutter.model["range"] - TOLERANCE, state.object, state.world):
            if (one.name, other.name) not in watched:
                continue
            seen += 1
            assert any(
                pair["distance"] <= expected + TOLERANCE
                and any(
                    to_point(solid.shape, solid.pose, pair["point"]) == near(0.0) for solid in (one, other)
                )
                and distance_after(0.1 - pair["distance"], pair, one, other) > 0.1 - TOLERANCE
                for pair in state.near["object-world"]
            ), (one, other, expected)
    assert seen > 20


def test_the_check_finds_every_overlap_and_its_depth(clutter):
    owners = set()
    for state in clutter.states:
        pairs = [
            *within(0.0, state.robot, state.object + state.world),
            *within(0.0, state.object, state.world),
        ]
        for one, other, value in within(0.0, state.robot, state.robot):
            if one.joint < other.joint and one.joint != clutter.parents[other.joint]:
                pairs.append((one, other, value))
        expected = {(one.name, other.name): -value for one, other, value in pairs}
        expected |= {
            (solid.name, "floor"): max(-floor_under(solid.shape, solid.pose), 0.0) for solid in state.robot
        }
        ours = {(one, other): depth for one, other, depth in state.overlaps}
        for names in expected.keys() | ours.keys():
            assert ours.get(names, 0.0) == near(expected.get(names, 0.0)), names
        owners |= {tuple(name.split()[0] for name in names) for names in ours}
    assert len(owners) == 5
