"""The relaxed walk, the crossover, and what the hybrids make of them."""

import math
from itertools import permutations

import numpy as np
import pytest
from trials import grid, solved, uniform

from tsptools.formats.reader import read
from tsptools.kernels.core.fixed_paths import shuffled
from tsptools.kernels.core.stop import StopRule
from tsptools.kernels.papers.ratsp import Walker
from tsptools.kernels.papers.ratsp_bursts import Bursts
from tsptools.model.instance import Instance
from tsptools.solvers.base import Task
from tsptools.solvers.common.reduction import Reduction
from tsptools.solvers.common.search_start import SearchStart
from tsptools.solvers.ratsp.crossover import shared_subtours
from tsptools.solvers.ratsp.fast import FastRatsp
from tsptools.solvers.ratsp.published import Ratsp, RatspGa, RatspGa0

NEVER = 2**60
RULES = {"R": 2.5, "T0": 6, "delta_T": 0, "least": 0.5}
RULES |= {"switch_1": 0, "switch_2": NEVER, "switch_3": NEVER}


def edges(cycle):
    return {frozenset(edge) for edge in zip(cycle, np.roll(cycle, 1), strict=True)}


def graph_of(matrix):
    return Reduction(Instance(matrix=matrix), StopRule()).graph


def nodes(*values):
    return np.array(values, np.int32)


def test_the_crossover_keeps_the_shared_subtours_of_the_papers_example():
    graph = graph_of(np.ones((10, 10)))
    one, other = nodes(*range(10)), nodes(1, 5, 2, 9, 8, 7, 0, 3, 4, 6)
    subtours = shared_subtours(graph, one, other)
    children = [shuffled(subtours, one, seed) for seed in range(50)]
    assert all(sorted(child) == list(range(10)) for child in children)
    assert set.intersection(*map(edges, children)) == set(map(frozenset, [(3, 4), (7, 8), (8, 9)]))


def test_a_trial_is_accepted_as_often_as_the_papers_formula_says():
    # From the tour 0 1 2 3, there are four possible trials. Each swaps two neighbours.
    d = np.array([[0, 10, 8, 12], [10, 0, 11, 17], [8, 11, 0, 9], [12, 17, 9, 0]])

    def f(old, new):
        return (2.5 * old / new if new < old else new / old) * (new - old)

    scores = [
        f(d[i, i - 1], d[i, (i + 2) % 4]) + f(d[(i + 1) % 4, (i + 2) % 4], d[(i + 1) % 4, i - 1])
        for i in range(4)
    ]
    expected = np.mean([min(1, math.exp(-score / 6)) for score in scores])
    graph, start = graph_of(d), nodes(0, 1, 2, 3)
    unit = graph.scale["factor"]
    walker = Walker(graph, start, RULES | {"T0": 6 * unit}, 0)
    moved = 0
    for _ in range(5000):
        walker.restart(start)
        walker.walk(1, StopRule())
        moved += walker.cycle().tolist() != start.tolist()
    assert 0.1 < expected < 0.9
    assert moved / 5000 == pytest.approx(expected, abs=0.02)


@pytest.mark.parametrize("n", [30, 300])
def test_a_walker_that_only_descends_ends_where_no_reversal_helps(n):
    graph = Reduction(uniform(n), StopRule()).graph
    start = np.random.default_rng(0).permutation(n).astype(np.int32)
    walker = Walker(graph, start, RULES | {"switch_1": NEVER}, 0)
    walker.walk(40 * n * n, StopRule())
    cycle = walker.cycle()
    assert walker.best_cost == graph.cycle_cost(cycle)
    a, b = np.triu_indices(n, 2)
    x, y = cycle, np.roll(cycle, -1)
    rises = graph.costs(x[a], x[b]) + graph.costs(y[a], y[b])
    assert (rises >= graph.costs(x[a], y[a]) + graph.costs(x[b], y[b])).all()


def test_rejections_heat_a_frozen_walker_until_it_moves():
    graph = Reduction(Instance([(0, 0), (1, 0), (2, 1), (1, 2), (0, 1)]), StopRule()).graph
    best = min((nodes(*order) for order in permutations(range(5))), key=graph.cycle_cost)

    def tours_seen(**rules):
        walker = Walker(graph, best, RULES | {"R": 1, "T0": 0} | rules, 0)
        return {walker.walk(1, StopRule()) and graph.cycle_cost(walker.cycle()) for _ in range(500)}

    assert len(tours_seen()) == 1
    assert len(tours_seen(switch_3=10, delta_T=graph.cycle_cost(best) / 10)) > 1


def test_the_default_budgets_are_the_papers():
    solution = solved(RatspGa(patience=NEVER), uniform(10))
    assert (solution.details["trials"], solution.stopped) == (10**4, "budget")
    solution = solved(Ratsp(), uniform(20))
    assert solution.stopped == "converged"
    assert 20**3.5 <= solution.details["trials"] < 20**4


def test_ga0_crosses_only_in_pairs():
    instance = uniform(20)
    assert solved(RatspGa0(walkers=1, cross_wait=500), instance).details["crossovers"] == 0
    crossovers = solved(RatspGa0(cross_wait=500), instance).details["crossovers"]
    assert crossovers > 0
    assert crossovers % 2 == 0


def test_ga_comes_close_on_eil51(tsplib):
    instance = next(read(tsplib / "eil51.tsp")).instance
    assert np.mean([solved(RatspGa(), instance, seed=seed).length for seed in range(5)]) <= 428


def test_fast_solves_a_grid_with_its_many_ties():
    solution = solved(FastRatsp(), grid(10))
    assert solution.length == 100
    assert solution.details["crossovers"] > 0


@pytest.mark.parametrize(("file", "optimum"), [("kroA200.tsp", 29368), ("ftv70.atsp", 1950)])
def test_fast_comes_within_half_a_percent(tsplib, file, optimum):
    assert solved(FastRatsp(), next(read(tsplib / file)).instance).length <= 1.005 * optimum


def test_a_walk_that_is_stopped_counts_no_bursts():
    start = SearchStart(Task(uniform(50), StopRule()))
    search = Bursts(start.neighbours, start.first_cycle, 2.5, 0)
    for stop in (StopRule(), StopRule(0)):
        search.walk(start.first_cycle, 30, stop)
        assert search.bursts == 30
