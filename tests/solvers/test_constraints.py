"""Random problems with random constraints: each layer against the one beneath it."""

import math

import pytest
from problems import brute_force, random_problem

from tsptools.kernels.core.stop import StopRule
from tsptools.model.errors import NoTourError
from tsptools.model.tours import tour_fault
from tsptools.solvers.auto import Auto
from tsptools.solvers.base import Task
from tsptools.solvers.common.reduction import Reduction
from tsptools.solvers.common.tiny import solve_tiny


def length_found(solve, instance):
    try:
        solution = solve(instance)
    except NoTourError:
        return math.inf
    assert tour_fault(instance, solution.tour) is None
    assert solution.length == instance.length(solution.tour)
    return solution.length


def close_to(length, instance):
    scale = 1 if instance.matrix is None else abs(instance.matrix[instance.matrix < math.inf]).sum()
    return pytest.approx(length, rel=1e-9, abs=1e-12 * scale)


@pytest.mark.parametrize("n", range(1, 8))
def test_the_dynamic_program_agrees_with_brute_force(n):
    for seed in range(150):
        instance = random_problem(seed, n)
        assert length_found(solve_tiny, instance) == close_to(brute_force(instance), instance), seed


@pytest.mark.parametrize("n", [3, 4, 5, 7])
def test_the_reduction_refuses_only_what_has_no_tour_and_keeps_every_tour(n):
    for seed in range(200):
        instance = random_problem(seed, n)
        try:
            best = solve_tiny(instance)
        except NoTourError:
            continue
        reduction = Reduction(instance, StopRule())
        assert reduction.tour(reduction.cycle(best.tour)).tolist() == best.tour.tolist(), seed


@pytest.mark.parametrize("n", [13, 14])
def test_the_search_agrees_with_the_dynamic_program(n):
    for seed in range(200):
        instance = random_problem(seed, n)
        found = length_found(lambda i: Auto(effort=10)(Task(i, StopRule())), instance)
        assert found == close_to(length_found(solve_tiny, instance), instance), seed
