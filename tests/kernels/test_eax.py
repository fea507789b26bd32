"""Crossover on random tours, which give it the longest cycles and the most subtours."""

import numpy as np
import pytest
from trials import uniform

from tsptools.kernels.core.neighbours import Neighbours, nearby
from tsptools.kernels.core.stop import StopRule
from tsptools.kernels.eax.crossover import EdgeAssembly
from tsptools.kernels.eax.population import Population
from tsptools.solvers.common.reduction import Reduction


def start(n, size):
    stop, rng = StopRule(), np.random.default_rng(n)
    graph = Reduction(uniform(n), stop).graph
    neighbours = Neighbours(graph, nearby(graph, 5, stop), 5, stop)
    population = Population(graph, [rng.permutation(n).astype(np.int32) for _ in range(size)])
    return graph, population, EdgeAssembly(population, neighbours, 0), population.frequencies()


@pytest.mark.parametrize("temperature", [0, 0.3])
@pytest.mark.parametrize("n", [8, 9, 30, 400])
def test_members_stay_tours_with_true_costs_and_edge_frequencies(n, temperature):
    graph, population, crossover, frequencies = start(n, 8)
    first = population.costs()
    for generation in range(12):
        before = population.costs()
        crossover.cross_pairs(population.pairs(generation), frequencies, temperature, StopRule())
        for m, cost in enumerate(population.costs()):
            assert sorted(population.cycle(m)) == list(range(n))
            assert cost == graph.cycle_cost(population.cycle(m))
            assert temperature or cost <= before[m]
        assert np.array_equal(frequencies, population.frequencies())
    assert sum(population.costs()) < sum(first)


@pytest.mark.parametrize("size", [4, 7600], ids=["unpacked", "packed"])
def test_crossing_one_way_shortens_the_taker_alone(size):
    graph, population, crossover, frequencies = start(400, size)
    before = population.costs()
    pairs = np.array([[0, 1], [0, 2], [3, 0], [0, 3]], np.int32)
    crossover.cross_pairs(pairs, frequencies, 0, StopRule(), one_way=True)
    costs = [graph.cycle_cost(population.cycle(m)) for m in range(4)]
    assert costs == population.costs()[:4]
    assert np.sign(np.subtract(costs, before[:4])).tolist() == [-1, 0, 0, -1]
    assert np.array_equal(frequencies, population.frequencies())
