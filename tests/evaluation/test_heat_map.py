"""The figures of a heat map, against lists that are sorted city by city."""

from statistics import mean

import numpy as np
import pytest

from tsptools.evaluation.heat_map import judge_heat_map
from tsptools.model.instance import Instance
from tsptools.model.metrics import METRICS
from tsptools.model.record import ScoredEdges

N = 80


def places(values, other):
    """Every place that `other` can have, if equal values come in any order."""
    return [i for i, value in enumerate(sorted(values.values()), 1) if value == values[other]]


def brute_force(instance, edges, tour):
    cities = np.arange(instance.n)
    lengths = instance.distances(cities[:, None], cities)
    scores = np.full(lengths.shape, -np.inf)
    for (a, b), score in zip(*edges, strict=True):
        scores[a, b] = max(scores[a, b], score) if a != b else -np.inf
    scores = np.maximum(scores, scores.T) if instance.symmetric else scores
    legs = list(zip(tour, np.roll(tour, -1), strict=True))[: instance.n - instance.open]
    ends = [(b, a, scores.T[b], lengths.T[b]) for a, b in legs]
    ends += [(a, b, scores[a], lengths[a]) for a, b in legs]
    ranks, nearest, chances = [], [], []
    for city, other, heat, row in ends:
        listed = {c: -score for c, score in enumerate(heat.tolist()) if score > -np.inf}
        ranks += [mean(places(listed, other))] if other in listed else []
        possible = places({c: x for c, x in enumerate(row.tolist()) if c != city}, other)
        nearest += (kept := [place for place in possible if place <= len(listed)])
        chances += [1 / len(possible)] * len(kept)
    missed = [100 - 100 * found / len(ends) for found in (len(ranks), sum(chances))]
    size = np.isfinite(scores).sum() / instance.n
    return size, *missed, mean(ranks), np.average(nearest, weights=chances)


def check(instance, count, random):
    """The tour goes to the nearest city. The heat map has loops, repeated pairs and ties."""
    tour, left = [0], list(range(1, N))
    while left:
        tour.append(left.pop(instance.distances(tour[-1], left).argmin()))
    tour = np.array(tour, np.int32)
    pairs = np.vstack([random.integers(N, size=(count, 2)), tour.reshape(-1, 2)]).astype(np.int32)
    edges = ScoredEdges(pairs, random.integers(-2, 3, len(pairs)).astype(float))
    expected = brute_force(instance, edges, tour)
    assert judge_heat_map(instance, edges, tour) == pytest.approx(expected)


@pytest.mark.parametrize("metric", [name for name in METRICS if name != "matrix"])
@pytest.mark.parametrize(("side", "count"), [(3, 30), (60, 150)])
def test_points_with_many_ties_and_with_few(metric, side, count):
    random = np.random.default_rng(0)
    points = random.integers(side, size=(N, 3 if "3D" in metric else 2))
    check(Instance(points, metric=metric), count, random)


@pytest.mark.parametrize("open", [False, True])
@pytest.mark.parametrize("symmetric", [False, True])
def test_matrices_and_paths(symmetric, open):
    random = np.random.default_rng(1)
    matrix = random.integers(-9, 30, (N, N))
    check(Instance(matrix=matrix + symmetric * matrix.T, open=open), 500, random)


def test_a_dense_heat_map_is_wider_than_the_table_of_neighbours():
    random = np.random.default_rng(2)
    check(Instance(random.random((N, 2)), open=True), 9000, random)


@pytest.mark.parametrize(("n", "expected"), [(1, [None] * 5), (N, [0, 100, 100, None, None])])
def test_an_empty_heat_map(n, expected):
    instance = Instance(np.random.default_rng(3).random((n, 2)))
    edges = ScoredEdges(np.empty((0, 2), np.int32), np.empty(0))
    assert list(judge_heat_map(instance, edges, np.arange(n, dtype=np.int32))) == expected
