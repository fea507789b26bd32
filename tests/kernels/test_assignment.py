"""The auction and its duals, against linear programming."""

import highspy
import numpy as np
import pytest

from tsptools.kernels.core.graph import FIXED
from tsptools.kernels.core.stop import StopRule
from tsptools.model.instance import Instance
from tsptools.solvers.auto.relaxation import relax
from tsptools.solvers.common.budget import Budget
from tsptools.solvers.common.reduction import Reduction

KINDS = [{}, {"open": True}, {"open": True, "start": 3}, {"fixed_edges": [(0, 1), (1, 2), (5, 9)]}]


def relaxed(seed, symmetric, **kind):
    rng = np.random.default_rng(seed)
    matrix = rng.integers(0, 4**seed + 1, (40, 40)) + rng.integers(0, 5**seed, 40) * 1.0
    matrix[15:, 15:][rng.random((25, 25)) < 0.3 * (seed % 2)] = np.inf
    instance = Instance(matrix=matrix + matrix.T if symmetric else matrix, **kind)
    reduction = Reduction(instance, StopRule())
    return reduction, relax(reduction.graph, reduction.unit, Budget(StopRule(), 9, timed=False))


def least_cost_with_subtours(graph, unit):
    a, b = np.array(np.triu_indices(graph.n, 1), np.int32)
    costs = graph.costs(a, b)
    highs = highspy.Highs()
    highs.silent()
    highs.addRows(graph.n, np.full(graph.n, 2.0), np.full(graph.n, 2.0), 0, [], [], [])
    for *ends, cost in zip(a, b, costs, strict=True):
        if cost != graph.scale["impossible"]:
            highs.addCol(cost / unit, float(cost == FIXED), 1, 2, np.array(ends), np.ones(2))
    highs.run()
    return highs.getObjectiveValue()


@pytest.mark.parametrize("kind", KINDS, ids=str)
@pytest.mark.parametrize("symmetric", [True, False])
@pytest.mark.parametrize("seed", range(5))
def test_the_bound_is_the_optimum_of_the_relaxation(seed, symmetric, kind):
    reduction, relaxation = relaxed(seed, symmetric, **kind)
    optimum = least_cost_with_subtours(relaxation.graph, reduction.unit)
    assert optimum - 0.5 < relaxation.bound / reduction.unit <= optimum + 1e-6


@pytest.mark.parametrize("kind", KINDS, ids=str)
@pytest.mark.parametrize("symmetric", [True, False])
def test_penalties_change_all_cycles_alike_and_leave_no_cost_negative(symmetric, kind):
    reduction, relaxation = relaxed(3, symmetric, **kind)
    plain, penalised = reduction.graph, relaxation.graph
    rng = np.random.default_rng(0)
    cycles = [
        reduction.cycle(np.r_[3, 0, 1, 2, 5, 9, 4, 6:9, 10 + rng.permutation(30)]) for _ in "abc"
    ]
    assert len({penalised.cycle_cost(cycle) - plain.cycle_cost(cycle) for cycle in cycles}) == 1
    a, b = np.array(np.triu_indices(plain.n, 1), np.int32)
    assert ((penalised.costs(a, b) < 0) == (plain.costs(a, b) == FIXED)).all()
