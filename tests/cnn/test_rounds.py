"""The parts of graph networks of format 2: features, tiles, the 2-matching and the rounds."""

import json
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
from problems import random_problem
from trials import solved, uniform

from tsptools import Instance, NoTourError, solve
from tsptools.cnn import tiles
from tsptools.cnn.candidates import all_pairs
from tsptools.cnn.lite import LiteNetwork
from tsptools.cnn.matching import by_distance, matched
from tsptools.cnn.perturbation import NO_EDGES, perturbed
from tsptools.cnn.sites import Sites
from tsptools.cnn.solver import EvGreedyThen2Opt, MatchingThen2Opt, Scoring
from tsptools.cnn.store import read_model
from tsptools.cnn.views import view_of
from tsptools.kernels.core.stop import StopRule
from tsptools.kernels.papers.one_trees import alpha_nearness, ascend
from tsptools.model.errors import DataWarning
from tsptools.model.record import Record, ScoredEdges
from tsptools.solvers.base import Settings, apply

DATA = Path(__file__).with_name("data")


def edge_set(pairs):
    return set(map(tuple, np.sort(pairs).tolist()))


def edges_of(tour):
    return edge_set(np.column_stack([tour, np.roll(tour, 1)]))


@pytest.mark.parametrize("seed", range(10))
def test_alpha_nearness_is_the_excess_over_the_best_bottleneck(seed):
    n, pairs = 9, all_pairs(9)
    weights = np.random.default_rng(seed).integers(0, 12, len(pairs)).astype(float)
    bottleneck = np.zeros((n, n))
    bottleneck[*pairs.T] = bottleneck[*pairs.T[::-1]] = weights
    for via in range(n):
        bottleneck = np.minimum(bottleneck, np.maximum.outer(bottleneck[via], bottleneck[via]))
    assert alpha_nearness(pairs, weights, n).tolist() == (weights - bottleneck[*pairs.T]).tolist()


def test_the_frequencies_of_an_ascent_tend_to_degree_2_and_to_the_bound():
    instance, pairs = uniform(30), all_pairs(30)
    lengths, steps = instance.distances(*pairs.T), np.geomspace(0.1, 0.003, 2000)
    found = ascend(pairs, lengths, np.full(30, 0.3), np.zeros(30), steps, StopRule())
    assert np.bincount(pairs.ravel(), found.repeat(2)) == pytest.approx(2, abs=0.03)
    assert 0.97 < found @ lengths / solve(instance).length < 1.01


@pytest.mark.parametrize("name", ["graph-1.model", "graph-2.model"])
def test_tiles_change_no_score_and_a_stop_keeps_those_that_are_done(name, monkeypatch):
    network, stop = LiteNetwork(read_model(DATA / name)), StopRule()
    view = view_of(network.model.design, Sites(uniform(900).coords).points, stop=stop)
    whole, sizes = view.scored(network), []

    def watched(inputs):
        sizes.append(len(inputs["cities"]))
        if len(sizes) == 9 + 2:
            stop.interrupt()
        return network(inputs)

    monkeypatch.setattr(tiles, "TILE", 100)
    assert view.scored(watched).scores == pytest.approx(whole.scores, abs=1e-5)
    assert max(sizes) < 600
    assert view.scored(watched).scores == pytest.approx(whole.scores[whole.pairs[:, 0] < 200])


def test_without_time_no_edge_gets_a_score():
    with pytest.warns(DataWarning, match="no new edges"):
        result = apply(Scoring(), Record(uniform(50)), Settings(time_limit=0))
    assert (result.edges, result.steps[-1]["stopped"]) == (None, "time_limit")


@pytest.mark.parametrize("seed", range(10))
def test_a_perturbed_tour_is_a_smaller_problem_with_the_same_tour(seed):
    points, tour = uniform(40, seed).coords, np.random.default_rng(seed).permutation(40)
    kept, cities, fixed = perturbed(points, tour, 9, 3, np.random.default_rng(seed))
    assert len(kept) <= 40 - 10
    assert edge_set(kept) | (edges_of(cities) - edge_set(cities[fixed])) == edges_of(tour)
    found = matched(points[cities], by_distance(points[cities]), fixed, StopRule()).pairs
    assert edge_set(fixed) <= edge_set(found)
    assert np.bincount(found.ravel()).max() == 2


def test_an_augmenting_path_gives_up_a_likely_edge_to_complete_the_tour():
    points = np.array([(0, 0), (1, 0), (2, 0), (2, 1), (1, 1), (0, 1)], float)
    ring = edges_of(np.arange(6))
    chances = {pair: 0.8 if pair in ring else 0.01 for pair in combinations(range(6), 2)}
    chances[1, 4] = 0.9
    edges = ScoredEdges(np.array([*chances], np.int32), np.array([*chances.values()]))
    assert edge_set(matched(points, edges, NO_EDGES, StopRule()).pairs) == ring


def test_two_subtours_are_patched_where_that_is_shortest():
    points = np.array([(0, 0), (1, 0), (1, 1), (0, 1), (2, 0), (3, 0), (3, 1), (2, 1)], float)
    squares, pairs = edges_of(np.arange(4)) | edges_of(np.arange(4, 8)), all_pairs(8)
    edges = ScoredEdges(pairs, np.array([tuple(pair) in squares for pair in pairs], float))
    found = matched(points, edges, NO_EDGES, StopRule()).pairs
    assert edge_set(found) == edges_of([0, 1, 4, 5, 6, 7, 2, 3])


def test_the_matching_beats_greedy_and_rounds_beat_one_pass():
    def total(solver):
        return sum(solved(solver, uniform(200, seed)).length for seed in range(4))

    greedy, once, refined = EvGreedyThen2Opt(), MatchingThen2Opt(), MatchingThen2Opt(rounds=10)
    assert total(refined) < total(once) < total(greedy)
    assert total(once) < total(MatchingThen2Opt("distance", rounds=10))


@pytest.mark.parametrize("model", ["graph", "distance"])
@pytest.mark.parametrize("method", [EvGreedyThen2Opt, MatchingThen2Opt])
def test_rounds_keep_paths_fixed_edges_and_duplicates(method, model):
    instances = [random_problem(seed, n) for seed in range(12) for n in (5, 7, 24)]
    instances.append(Instance(np.tile(uniform(20).coords, (3, 1)), open=True))
    for instance in (instance for instance in instances if instance.metric != "matrix"):
        try:
            once = solved(method(model), instance)
        except NoTourError:
            continue
        assert solved(method(model, rounds=3), instance).length <= once.length


def test_a_stored_model_sees_a_perturbed_tour_as_it_always_did():
    stored = json.loads((DATA / "graph-2-fixed.json").read_text())
    network = LiteNetwork(read_model(DATA / "graph-2.model"))
    points, fixed = np.array(stored["points"]), np.array(stored["fixed"], np.int32)
    found = view_of(network.model.design, points, fixed).scored(network)
    assert found.pairs.tolist() == stored["pairs"]
    assert found.scores == pytest.approx(stored["scores"], abs=1e-4)
