"""Regions and seams, at sizes far below the real ones."""

import itertools
import pickle

import numpy as np
import pytest
from trials import grid, solved, uniform

from tsptools import Instance
from tsptools.kernels.core.stop import StopRule
from tsptools.model.tours import tour_fault
from tsptools.solvers.auto import Auto, passes, regions
from tsptools.solvers.auto.search import Search
from tsptools.solvers.base import Task
from tsptools.solvers.common.budget import Budget
from tsptools.solvers.common.construction import cycle_from_edges
from tsptools.solvers.common.reduction import Reduction


@pytest.fixture
def small_regions(monkeypatch):
    monkeypatch.setattr(passes, "_MOST_REGION", 500)


@pytest.mark.parametrize("threads", [1, 3])
def test_regions_come_close_to_one_population_and_are_repeatable(request, threads):
    instance = uniform(3000, open=True, start=0, fixed_edges=[(1, 2), (3, 4)])
    whole = solved(Auto(0.05), instance).length
    request.getfixturevalue("small_regions")
    a, b = (solved(Auto(0.05), instance, threads=threads) for _ in range(2))
    assert a.tour.tolist() == b.tour.tolist()
    assert whole != a.length < 1.01 * whole


@pytest.mark.parametrize(
    ("instance", "most"),
    [
        (Instance(np.random.default_rng(0).permutation(3000)[:, None] * [3, 4]), 10 * 2999),
        (grid(50), 1.005 * 2500),
        (Instance(grid(50).coords, fixed_edges=[(k, k + 1) for k in range(2498)]), 5000),
    ],
    ids=["a line", "a grid", "nearly all fixed"],
)
def test_degenerate_regions(small_regions, instance, most):
    assert solved(Auto(0.03), instance, threads=2).length <= most


@pytest.mark.parametrize("seconds", [0.01, 0.03, 0.1])
def test_a_pass_that_is_cut_short_leaves_a_tour(small_regions, seconds):
    instance, stop = uniform(4000), StopRule(seconds)
    assert solved(Auto(), instance, stop).length <= solved(Auto(), instance, StopRule(0)).length


class Unsteady:
    """A cluster that grows and shrinks, and loses the first region of every wave."""

    def __init__(self):
        self.sizes, self.waves = itertools.cycle([3, 5, 2]), []
        self.size = next(self.sizes)

    def free_workers(self):
        return self.size

    def map(self, calls, seconds, patience):
        assert len(calls) <= self.size
        self.size = next(self.sizes)
        self.waves.append(len(calls))
        return [None, *(pickle.loads(pickle.dumps(call))(StopRule(60)) for call in calls[1:])]


def one_short_round(search):
    search.budget = Budget(StopRule(), 0.002, timed=False)
    passes._one_round(search)


@pytest.mark.parametrize("metric", ["euclidean", "euc_2d"])
def test_waves_follow_the_number_of_workers_and_go_on_without_lost_regions(metric):
    points = uniform(3000).coords * 1e4
    instance = Instance(points, metric=metric, open=True, start=0, fixed_edges=[(1, 2)])
    reduction, no_edges = Reduction(instance, StopRule()), np.empty((2, 0), np.int32)
    search = Search(reduction.graph, Budget(StopRule(), 60, timed=True), seed=0)
    search.offer(cycle_from_edges(search.graph, *no_edges, StopRule()))
    search.cluster, search.most_workers, first = Unsteady(), 4, search.cost
    regions.improve_regions(search, one_short_round, 250, 60)
    assert search.cluster.waves == [3, 3, 2, 2, 2]
    assert search.cost < 0.97 * first
    assert tour_fault(instance, reduction.tour(search.cycle)) is None


def test_a_graph_that_is_too_small_for_a_region_stays_here():
    Auto()(Task(uniform(300), StopRule(0.02), cluster=(cluster := Unsteady())))
    assert not cluster.waves
