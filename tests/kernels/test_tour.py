"""The two-level tour against a plain list."""

import numpy as np
import pytest

from tsptools.kernels.core.stop import StopRule
from tsptools.kernels.core.tour import Tour
from tsptools.model.instance import Instance
from tsptools.solvers.common.reduction import Reduction


def edges(cycle):
    return {frozenset(edge) for edge in zip(cycle, np.roll(cycle, 1), strict=True)}


@pytest.mark.parametrize("n", [4, 5, 9, 30, 200])
def test_random_flips_change_two_edges_each_and_keep_the_cost(n):
    rng = np.random.default_rng(n)
    graph = Reduction(Instance(rng.random((n, 2))), StopRule()).graph
    tour = Tour(graph, rng.permutation(n).astype(np.int32))
    for _ in range(600):
        expected = np.roll(tour.cycle(), rng.integers(n))
        size = rng.integers(2, n - 1)
        tour.flip(expected[0], expected[size - 1])
        expected[:size] = expected[:size][::-1].copy()
        assert edges(tour.cycle()) == edges(expected)
        assert tour.cost == graph.cycle_cost(expected)
