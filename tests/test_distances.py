"""The planner's and the check's distances against FCL's, on random shapes and poses."""

import itertools

import numpy as np
import pytest

from fcl_tools import (
    KINDS,
    TOLERANCE,
    Solids,
    ask,
    distance,
    floor_under,
    near,
    needs_probe,
    pose_of,
    random_pose,
    to_point,
    with_random_shapes,
)
from locomanip.scene import load_scenario

pytestmark = needs_probe

EMPTY = "<robot name='world'><link name='world'/></robot>"
# Between these the planner takes the widest gap from a face, which is too small where edges are nearest.
BY_FACES = {("box", "box"), ("box", "cylinder"), ("cylinder", "box")}


@pytest.fixture(scope="module")
def answers(tmp_path_factory):
    """Five shapes of each kind, against points and each other: lists of (shapes, query, our answer)."""
    random, kinds = np.random.default_rng(0), KINDS * 5
    folder = tmp_path_factory.mktemp("shapes")
    urdf = with_random_shapes(EMPTY, "world", kinds, np.full((len(kinds), 3), 9.0), random, folder)
    shapes = Solids("world", urdf).shapes
    points, pairs = [], []
    for i, reach in itertools.product(range(len(shapes)), np.geomspace(0.02, 1.5, 40)):
        pose = random_pose(random, 1.0)
        points.append(
            {
                "shape": i,
                "pose": pose,
                "point": pose[:3, 3] + reach * shapes[i].radius * random.uniform(-1, 1, 3),
            }
        )
    for i, j, reach in itertools.product(range(len(shapes)), range(len(shapes)), (0.15, 0.3, 0.4, 0.6)):
        pose = random_pose(random, 1.0)
        pairs.append({"shapes": [i, j], "poses": [pose, pose @ random_pose(random, reach)]})
    found = ask(load_scenario("door-push").resolved | {"world_urdf": urdf}, points=points, pairs=pairs)
    return {
        "points": [(shapes[q["shape"]], q, a) for q, a in zip(points, found["points"], strict=True)],
        "pairs": [
            ([shapes[i] for i in q["shapes"]], q, a) for q, a in zip(pairs, found["pairs"], strict=True)
        ],
    }


@pytest.mark.parametrize("kind", KINDS)
def test_a_points_distance_and_normal(answers, kind):
    inside = []
    for shape, query, ours in answers["points"]:
        if shape.kind != kind:
            continue
        pose, point, normal = query["pose"], query["point"], np.array(ours["normal"])
        expected = to_point(shape, pose, point)
        assert ours["distance"] == near(expected)
        assert ours["check_distance"] == near(expected)
        assert ours["bound"] <= max(expected, 0.0) + TOLERANCE
        # Only along its gradient does a convex shape's distance grow as fast as the point moves.
        assert np.linalg.norm(normal) == pytest.approx(1.0)
        assert to_point(shape, pose, point + normal) == near(expected + 1.0)
        inside.append(expected < 0.0)
    assert 10 < sum(inside) < len(inside) - 10


@pytest.mark.parametrize("kind", KINDS)
def test_a_shapes_lowest_point(answers, kind):
    for shape, query, ours in answers["points"]:
        if shape.kind == kind:
            height = floor_under(shape, query["pose"])
            assert ours["check_lowest"] == near(height)
            assert ours["lowest"][2] == near(height)
            assert to_point(shape, query["pose"], ours["lowest"]) == near(0.0)


@pytest.mark.parametrize("kinds", list(itertools.product(KINDS, KINDS)), ids="-".join)
def test_the_distance_between_shapes_and_its_gradient(answers, kinds):
    overlapping, exact = [], []
    for (first, second), query, ours in answers["pairs"]:
        if (first.kind, second.kind) != kinds:
            continue
        pose, other_pose = query["poses"]
        expected = distance(first, pose, second, other_pose)
        assert ours["check_distance"] == near(expected)
        assert ours["distance"] <= expected + TOLERANCE
        overlapping.append(expected < 0.0)
        exact.append(ours["distance"] == near(expected))
        if not exact[-1]:
            # coal overstates the depth of a ball whose centre is inside a cylinder.
            radius = min((shape.radius for shape in (first, second) if shape.kind == "sphere"), default=0.0)
            assert kinds in BY_FACES or (set(kinds) == {"sphere", "cylinder"} and expected < -radius)
        # The normal and the point give the gradient. Shifted along the normal, the shapes part as we say.
        normal, point = np.array(ours["normal"]), np.array(ours["point"])
        assert np.linalg.norm(normal) == pytest.approx(1.0)
        gap = distance(first, pose_of((0.1 - ours["distance"]) * normal) @ pose, second, other_pose)
        assert gap > 0.1 - TOLERANCE
        if abs(ours["distance"] - expected) < 1e-5:
            assert gap == near(0.1)
            across = ours["distance"] * normal
            ends = [point, point + across] if kinds in BY_FACES else [point]  # theirs may be on either shape
            assert any(
                [to_point(first, pose, end), to_point(second, other_pose, end - across)] == near([0.0, 0.0])
                for end in ends
            ), (ours, expected)
    assert 10 < sum(overlapping) < len(overlapping) - 10
    assert sum(exact) > 20
