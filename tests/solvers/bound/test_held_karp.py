import math

import numpy as np
import pytest
from problems import random_problem
from trials import uniform

from tsptools.evaluation.optima_file import read_optima
from tsptools.formats.reader import read
from tsptools.kernels.core.stop import StopRule
from tsptools.model.errors import NoTourError
from tsptools.model.instance import Instance
from tsptools.solvers.base import Task
from tsptools.solvers.bound.bounded import Bounded
from tsptools.solvers.bound.held_karp import lower_bound
from tsptools.solvers.common.tiny import solve_tiny


def test_the_bound_is_valid_and_close_under_every_constraint():
    gaps = []
    for seed in range(150):
        instance = random_problem(seed, 13)
        try:
            optimum = solve_tiny(instance).length
        except NoTourError:
            continue
        bound = lower_bound(instance, StopRule(), effort=0.3)
        assert bound <= optimum, seed
        gaps.append((optimum - bound) / (abs(optimum) or 1))
    assert len(gaps) > 100
    assert np.mean(gaps) < 0.01


@pytest.mark.parametrize("scale", [1e-320, 1e-200, 1e-9, 1e9, 1e18, 1e280])
@pytest.mark.parametrize("metric", ["euclidean", "EUC_2D", "matrix"])
def test_on_a_circle_the_bound_is_the_optimum_but_never_above(scale, metric):
    angles = np.sort(uniform(40).coords[:, 0]) * 2 * math.pi
    instance = Instance(scale * np.column_stack([np.cos(angles), np.sin(angles)]))
    if metric == "matrix":
        instance = Instance(matrix=instance.distances(np.arange(40)[:, None], np.arange(40)))
    optimum = (instance := instance.replace(metric=metric)).length(np.arange(40))
    loss = 1 if scale < 1e-300 else 1e-3  # Among the smallest doubles it need only be valid.
    assert optimum * (1 - loss) <= lower_bound(instance, StopRule()) <= optimum


@pytest.mark.parametrize("huge", [1e8, 1e30, np.inf])
def test_entries_that_mean_avoid_do_not_flatten_the_others(huge):
    rng = np.random.default_rng(1)
    matrix = np.where(rng.random((15, 15)) < 0.5, huge, rng.random((15, 15)))
    optimum = solve_tiny(instance := Instance(matrix=matrix)).length
    assert 0.95 * optimum < lower_bound(instance, StopRule()) <= optimum < 15


def test_far_clusters_are_each_entered_and_left():
    """Ten tight clusters on a line: a tree goes along it once, a tour twice."""
    points = uniform(500).coords * 1e-3 + np.repeat(np.arange(10), 50)[:, None] * [1, 0]
    assert 17.9 < lower_bound(Instance(points), StopRule()) < 18.1


def test_equal_points():
    assert lower_bound(Instance(np.ones((3000, 2))), StopRule(), effort=0.1) == 0


def test_without_time_there_is_no_bound():
    assert lower_bound(uniform(100), StopRule(0)) is None


@pytest.mark.parametrize("file", ["gr96.tsp", "pr144.tsp", "si175.tsp", "p654.tsp", "p43.atsp"])
def test_tsplib(tsplib, file):
    optima = read_optima(tsplib / "optima.csv")
    (record,) = read(tsplib / file)
    optimum = optima[file.partition(".")[0]]
    assert 0.985 * optimum < lower_bound(record.instance, StopRule()) <= optimum


def test_the_search_stops_at_the_gap_long_before_its_time_limit():
    solution = Bounded(stop_gap=5)(Task(uniform(300), StopRule(100)))
    assert solution.stopped == "gap"
    assert solution.lower_bound < solution.length <= 1.05 * solution.lower_bound
    assert not solution.optimal


def test_a_tour_that_meets_the_bound_is_optimal():
    grid = Instance(10 * np.indices((6, 6)).reshape(2, -1).T, metric="EUC_2D")
    solution = Bounded()(Task(grid, StopRule(100)))
    assert (solution.length, solution.lower_bound, solution.optimal) == (360, 360, True)
    assert solution.stopped == "converged"
