"""Infeasible routes never end the search as if it had succeeded."""

import math
from random import Random

import numpy as np
import pytest

from tsptools.kernels.core.stop import StopRule
from tsptools.model.instance import Instance
from tsptools.solvers.base import Task, ignore
from tsptools.solvers.common.budget import Budget
from tsptools.solvers.common.threads import Threads
from tsptools.solvers.mtsp import successive_halving
from tsptools.solvers.mtsp.annealing import anneal
from tsptools.solvers.mtsp.objective import Objective, Plan
from tsptools.solvers.mtsp.problem import Problem
from tsptools.solvers.mtsp.search_data import SearchData

FEASIBLE = Plan(0.0, 0.0, 10.0, ())
TOO_LONG = Plan(0.0, 7.0, 10.0, ())
FORBIDDEN = Plan(0.0, math.inf, math.inf, ())


def one_way_ring(n):
    """One salesman, who may only drive from each city to the next."""
    matrix = np.full((n, n), np.inf)
    matrix[np.arange(n), np.arange(n)] = 0
    matrix[np.arange(n), (np.arange(n) + 1) % n] = 1
    problem = Problem(Task(Instance(matrix=matrix), StopRule(), depot=0), salesmen=1)
    return SearchData(problem, np.arange(1, n, dtype=np.int32), StopRule())


@pytest.mark.parametrize(
    ("best", "every_start", "converges"),
    [
        (FEASIBLE, FEASIBLE, True),
        (FEASIBLE, FORBIDDEN, False),
        (FEASIBLE, TOO_LONG, False),
        (TOO_LONG, FORBIDDEN, False),
        (TOO_LONG, TOO_LONG, False),
        (FORBIDDEN, FORBIDDEN, False),
    ],
)
def test_only_feasible_starts_agree(monkeypatch, best, every_start, converges):
    def no_progress(objective, start, temperature, budget, seed):
        budget.charge(int(budget.seconds * 1e9))
        return start

    monkeypatch.setattr(successive_halving, "anneal", no_progress)
    objective = Objective(data=one_way_ring(5), minmax=False, max_length=6.0)
    budget = Budget(StopRule(), 1.0, timed=False)
    search = successive_halving.SuccessiveHalving(objective, budget, Random(0), Threads(), ignore)
    assert search.run([best], lambda: every_start) == (best, converges)


def test_a_route_with_a_forbidden_edge_is_not_within_a_generous_limit():
    objective = Objective(data=one_way_ring(5), minmax=True, max_length=1e9, target=1e9)
    start = objective.evaluate((np.array([0, 2, 1, 3, 4], np.int32),))
    assert not start.feasible
    assert anneal(objective, start, 2.0, Budget(StopRule(), 0.01, timed=False), seed=0).value == 5
