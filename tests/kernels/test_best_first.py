"""Best-first moves keep a valid cycle, and reach what 3-opt steps do not."""

import numpy as np
import pytest

from tsptools.kernels.core.neighbours import Neighbours, nearby
from tsptools.kernels.core.stop import StopRule
from tsptools.kernels.local_search.best_first import BestFirst
from tsptools.kernels.local_search.lin_kernighan import LinKernighan
from tsptools.model.instance import Instance
from tsptools.model.tours import tour_fault
from tsptools.solvers.common.construction import greedy_cycle
from tsptools.solvers.common.reduction import Reduction

STOP = StopRule()


def descend(n, symmetric, seed, **kind):
    """The costs of a 3-opt optimum, and of the best-first optimum that follows it."""
    matrix = np.random.default_rng(seed).integers(0, 1000, (n, n))
    instance = Instance(matrix=matrix + matrix.T if symmetric else matrix, **kind)
    reduction = Reduction(instance, STOP)
    neighbours = Neighbours(reduction.graph, nearby(reduction.graph, 8, STOP), 9, STOP)
    shallow = LinKernighan(neighbours, greedy_cycle(neighbours, STOP), 1, 0)
    shallow.descend(STOP)
    deep = BestFirst(neighbours, shallow.tour.cycle(), 300)
    deep.descend(STOP)
    assert deep.tour.cost == reduction.graph.cycle_cost(deep.tour.cycle())
    assert tour_fault(instance, reduction.tour(deep.tour.cycle())) is None
    return shallow.tour.cost, deep.tour.cost


@pytest.mark.parametrize("symmetric", [True, False])
@pytest.mark.parametrize("kind", [{}, {"open": True, "end": 2}, {"fixed_edges": [(0, 4), (4, 1)]}])
def test_small_cycles_stay_valid(symmetric, kind):
    for n in range(6, 40):
        shallow, deep = descend(n, symmetric, n, **kind)
        assert deep <= shallow


@pytest.mark.parametrize("symmetric", [True, False])
def test_it_improves_on_three_opt(symmetric):
    shallow, deep = descend(300, symmetric, 0)
    assert deep < 0.97 * shallow
