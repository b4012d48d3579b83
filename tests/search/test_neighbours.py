import math
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from locomanip.search import neighbours
from locomanip.search.neighbours import ExactScan, make_neighbours

# Coarse values, so that ties occur.
coordinates = st.integers(-16, 16).map(lambda quarter: quarter / 4)
points = st.tuples(*[coordinates] * 5)


@pytest.mark.skipif(not neighbours.HAS_OMPL, reason="OMPL is not in this build")
@settings(derandomize=True, max_examples=25, deadline=None)
@given(st.integers(), st.lists(points, min_size=1, max_size=5))
def test_ompl_answers_as_an_exact_scan(seed, queries):
    rng = random.Random(seed)
    stored = [tuple(rng.randint(-8, 8) / 2 for _ in range(5)) for _ in range(300)]
    tree, scan = make_neighbours(0.5, 1.0), ExactScan(0.5, 1.0)
    for index in (tree, scan):
        for key, point in enumerate(stored):
            index.add(key, point)
        for key in range(0, len(stored), 3):
            index.remove(key, stored[key])
    for query in queries:
        assert tree.nearest(query, 1e-9) == scan.nearest(query, 1e-9)
        assert tree.within(query, 4.01) == scan.within(query, 4.01)


@pytest.mark.parametrize("make", [make_neighbours, ExactScan])
def test_yaw_wraps_and_object_angles_do_not(make):
    index = make(1.0, 1.0)
    index.add(0, (0, 0, 0, math.tau))
    index.add(1, (0, 0, 2 * math.tau, 0))
    index.add(2, (0.1, 0, 0, 0))
    assert index.nearest((0, 0, 0, 0), 1e-9) == 1
    assert index.within((0, 0, 0, 0), 0.2) == [1, 2]
