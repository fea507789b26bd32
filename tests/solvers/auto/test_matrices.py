"""Costs without geometry, and graphs in which most edges are forbidden."""

from contextlib import suppress

import numpy as np
import pytest
from problems import random_problem

from tsptools import Instance, solve
from tsptools.kernels.core.stop import StopRule
from tsptools.model.errors import NoTourError
from tsptools.model.tours import tour_fault
from tsptools.solvers.auto import shortened
from tsptools.solvers.common.budget import Budget


def planted_cycle(n, extra, seed, symmetric):
    rng = np.random.default_rng(seed)
    ring = rng.permutation(n)
    a, b = np.hstack([[ring, np.roll(ring, 1)], rng.integers(0, n, (2, int(extra * n)))])
    matrix = np.full((n, n), np.inf)
    matrix[a, b] = 1
    return np.minimum(matrix, matrix.T) if symmetric else matrix


@pytest.mark.parametrize("symmetric", [True, False])
def test_random_costs_come_close_to_the_optimum(symmetric):
    matrix = np.random.default_rng(0).integers(0, 10**6, (200, 200))
    matrix = np.triu(matrix) + np.triu(matrix).T if symmetric else matrix
    assert solve(matrix, effort=4).length < 1.002 * solve(matrix, exact=True).length


def test_a_cost_for_entering_or_leaving_a_city_does_not_mislead():
    rng = np.random.default_rng(0)
    costs, tolls = rng.integers(0, 1000, (150, 150)), rng.integers(0, 10**5, 150)
    costs += costs.T
    tolled = solve(costs + tolls + tolls[:, None], effort=4).length - 2 * tolls.sum()
    assert tolled < 1.002 * solve(costs, exact=True).length


@pytest.mark.parametrize(("symmetric", "extra"), [(True, 0.7), (False, 1.5)])
@pytest.mark.parametrize("seed", range(3))
def test_a_hidden_cycle_is_found_and_ends_the_search(symmetric, extra, seed):
    solution = solve(planted_cycle(500, extra, seed, symmetric), effort=1e6)
    assert (solution.length, solution.stopped) == (500, "converged")


def test_a_tour_that_meets_the_bound_leaves_the_rest_of_the_budget_to_the_caller():
    instance = Instance(matrix=planted_cycle(100, 0.7, 0, symmetric=True))
    budget = Budget(StopRule(), 1000, timed=False)
    assert instance.length(shortened(instance, np.arange(100, dtype=np.int32), budget, 0)) == 100
    assert 999 < budget.left() < 1000


def test_a_tour_near_the_bound_does_not_end_the_search_too_soon():
    for seed in range(40):
        matrix = np.random.default_rng(seed).integers(0, 2 + seed, (16, 16))
        matrix = matrix + matrix.T if seed % 2 else matrix
        assert solve(matrix, effort=20).length == solve(matrix, exact=True, effort=0).length


def test_an_auction_that_is_cut_short_leaves_a_valid_search():
    for seed in range(150):
        instance = random_problem(seed, 60)
        with suppress(NoTourError):
            assert tour_fault(instance, solve(instance, effort=0.03 * (1 + seed % 9)).tour) is None


def test_a_plateau_of_free_edges_does_not_hide_the_few_that_count():
    matrix = np.triu(np.random.default_rng(0).integers(1, 1000, (300, 300)), 1)
    solution = solve(matrix)
    assert (solution.length, solution.stopped) == (9, "converged")
