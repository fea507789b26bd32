"""The assignment problem against brute force."""

from itertools import permutations

import numpy as np
import pytest

from tsptools.kernels.bound.assignment import Assignment
from tsptools.kernels.core.stop import StopRule
from tsptools.model.instance import Instance
from tsptools.solvers.common.reduction import Reduction


@pytest.mark.parametrize("seed", range(20))
def test_the_assignment_is_the_cheapest(seed):
    matrix = np.random.default_rng(seed).integers(0, 4 + seed**2, (6, 6))
    graph = Reduction(Instance(matrix=matrix), StopRule()).graph
    successors = np.asarray(Assignment(graph, 10**9, StopRule()).mates)[1::2] // 2
    cities = np.arange(6)
    least = min(matrix[cities, p].sum() for p in permutations(cities) if (p != cities).all())
    assert sorted(successors) == list(cities) and (successors != cities).all()
    assert matrix[cities, successors].sum() == least
