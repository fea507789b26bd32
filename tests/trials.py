"""Runs a solver on an instance, as the tests of the papers' methods do."""

import numpy as np

from tsptools.kernels.core.stop import StopRule
from tsptools.model.instance import Instance
from tsptools.model.tours import tour_fault
from tsptools.solvers.base import Task


def solved(solver, instance, stop=None, **task):
    """The solution, which must be valid and as long as it says."""
    solution = solver(Task(instance, stop or StopRule(), **task))
    assert tour_fault(instance, solution.tour) is None
    assert solution.length == instance.length(solution.tour)
    return solution


def uniform(n, seed=0, scale=1, **options):
    return Instance(np.random.default_rng(seed).random((n, 2)) * scale, **options)


def grid(side, spacing=1):
    return Instance([(spacing * x, spacing * y) for x in range(side) for y in range(side)])
