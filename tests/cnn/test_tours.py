"""The rules that make tours of edge values, against their definitions."""

from itertools import combinations

import numpy as np
import pytest
from trials import uniform

from tsptools.cnn.candidates import all_pairs
from tsptools.cnn.tours import METHODS, Builder
from tsptools.kernels.core.fragments import Fragments
from tsptools.kernels.core.stop import StopRule
from tsptools.model.record import ScoredEdges
from tsptools.solvers.common.reduction import Reduction


def built(method, instance, edges, seed=0):
    problem = Reduction(instance, StopRule())
    return problem.tour(Builder(problem, StopRule()).build(method, edges, seed))


def edges_of(tour):
    return {frozenset(edge) for edge in zip(tour.tolist(), np.roll(tour, 1).tolist(), strict=True)}


def distances(instance):
    return instance.distances(np.arange(instance.n)[:, None], np.arange(instance.n))


def random_values(n, seed):
    values = np.random.default_rng(seed).normal(size=(n, n))
    values += values.T
    pairs = all_pairs(n)
    return values, ScoredEdges(pairs, values[*pairs.T])


def greedy_by_definition(values):
    n = len(values)
    degrees, paths, taken = [0] * n, np.arange(n), set()
    for a, b in sorted(combinations(range(n), 2), key=lambda pair: -values[pair]):
        if max(degrees[a], degrees[b]) < 2 and (paths[a] != paths[b] or len(taken) == n - 1):
            taken.add(frozenset((a, b)))
            degrees[a] += 1
            degrees[b] += 1
            paths[paths == paths[a]] = paths[b]
    return taken


def best_move(values, tour):
    """What it adds to the tour's total value, and the places of the two edges that it takes out."""
    a, b = tour, np.roll(tour, -1)
    gains = values[a[:, None], a] + values[b[:, None], b] - values[a, b][:, None] - values[a, b]
    gains = np.triu(gains, 1)
    return gains.max(), np.unravel_index(gains.argmax(), gains.shape)


@pytest.mark.parametrize("n", [5, 8, 40])
@pytest.mark.parametrize("seed", range(4))
class TestAgainstTheDefinition:
    def test_ev_greedy(self, n, seed):
        values, edges = random_values(n, seed)
        assert edges_of(built("ev-greedy", uniform(n, seed), edges)) == greedy_by_definition(values)

    def test_greedy_on_distance(self, n, seed):
        instance = uniform(n, seed)
        expected = greedy_by_definition(-distances(instance))
        assert edges_of(built("ev-greedy", instance, None)) == expected

    def test_ev_2opt_leaves_no_move_that_raises_the_value(self, n, seed):
        values, edges = random_values(n, seed)
        assert best_move(values, built("ev-2opt", uniform(n, seed), edges, seed))[0] < 1e-7

    def test_the_closing_2opt_is_best_improvement_and_no_more(self, n, seed):
        instance, (_, edges) = uniform(n, seed), random_values(n, seed)
        tour = built("ev-greedy", instance, edges).copy()
        while (move := best_move(-distances(instance), tour))[0] > 1e-9:
            i, j = move[1]
            tour[i + 1 : j + 1] = tour[j:i:-1].copy()
        assert edges_of(built("ev-greedy+2opt", instance, edges)) == edges_of(tour)


def test_2opt_on_distance_finds_moves_beyond_its_lists():
    instance = uniform(300)
    far = type(instance)(instance.coords * 0.01 + np.repeat(instance.coords[:10], 30, axis=0))
    assert best_move(-distances(far), built("ev-2opt", far, None))[0] < 1e-9


@pytest.mark.parametrize("method", METHODS)
def test_values_that_all_tie_or_are_few_still_give_a_tour(method):
    for pairs in (all_pairs(30), all_pairs(3)):
        tour = built(method, uniform(30), ScoredEdges(pairs, np.ones(len(pairs))))
        assert sorted(tour) == list(range(30))


def test_exploring_takes_a_random_edge_as_often_as_epsilon_says():
    problem = Reduction(uniform(400), StopRule())
    ring = np.arange(400, dtype=np.int32)

    def strays(epsilon):
        fragments = Fragments(problem.graph)
        fragments.add_exploring(ring[:-1], ring[1:], epsilon, 0)
        return len(edges_of(Builder(problem, StopRule()).completed(fragments)) - edges_of(ring))

    assert strays(0) == 0
    assert 20 < strays(0.1) < 120  # Each random edge displaces up to two of the ring.
    assert strays(1) > 390
