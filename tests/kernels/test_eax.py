"""Crossover on random tours, which give it the longest cycles and the most subtours."""

import numpy as np
import pytest
from trials import uniform

from tsptools.kernels.core.neighbours import Neighbours, nearby
from tsptools.kernels.core.stop import StopRule
from tsptools.kernels.eax.crossover import EdgeAssembly
from tsptools.kernels.eax.population import Population
from tsptools.solvers.common.reduction import Reduction


@pytest.mark.parametrize("temperature", [0, 0.3])
@pytest.mark.parametrize("n", [8, 9, 30, 400])
def test_members_stay_tours_with_true_costs_and_edge_frequencies(n, temperature):
    stop, rng = StopRule(), np.random.default_rng(n)
    graph = Reduction(uniform(n), stop).graph
    neighbours = Neighbours(graph, nearby(graph, 5, stop), 5, stop)
    population = Population(graph, [rng.permutation(n).astype(np.int32) for _ in range(8)])
    crossover, frequencies = EdgeAssembly(population, neighbours, 0), population.frequencies()
    first = population.costs()
    for generation in range(12):
        before = population.costs()
        crossover.cross_pairs(
            population.pairs(generation), frequencies, temperature, generation % 2, stop
        )
        for m, cost in enumerate(population.costs()):
            assert sorted(population.cycle(m)) == list(range(n))
            assert cost == graph.cycle_cost(population.cycle(m))
            assert temperature or cost <= before[m]
        assert np.array_equal(frequencies, population.frequencies())
    assert sum(population.costs()) < sum(first)
