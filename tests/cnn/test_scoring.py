"""tsp-cnn's methods on the shipped models."""

import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from problems import random_problem
from trials import grid, solved, uniform

from tsptools import DataError, Instance, NoTourError, solve
from tsptools.cnn.solver import (
    Ev2Opt,
    Ev2OptThen2Opt,
    EvGreedy,
    EvGreedyThen2Opt,
    MatchingThen2Opt,
    Scoring,
    preload,
)
from tsptools.cnn.store import read_model
from tsptools.kernels.core.stop import StopRule
from tsptools.solvers.base import Task
from tsptools.solvers.common.tiny import solve_tiny

BUILDERS = [EvGreedy, EvGreedyThen2Opt, Ev2Opt, Ev2OptThen2Opt, MatchingThen2Opt]

each_model = pytest.mark.parametrize("model", ["graph", "unet"])


def scores(instance, **options):
    edges = Scoring(**options)(Task(instance, StopRule())).edges
    return dict(zip(map(tuple, edges.pairs.tolist()), edges.scores.tolist(), strict=True))


@each_model
def test_the_likely_edges_are_mostly_those_of_a_short_tour(model):
    instance = uniform(100)
    tour = solve(instance).tour
    good = set(map(tuple, np.sort([tour, np.roll(tour, 1)], axis=0).T.tolist()))
    found = scores(instance, model=model)
    assert list(found.values()) == sorted(found.values(), reverse=True)
    assert all(0 <= score <= 1 for score in found.values())
    assert len(good & set(list(found)[:100])) >= 80
    assert len(good - set(found)) <= 1
    assert len(found) <= 500


@each_model
def test_a_network_beats_distance(model):
    def total(model):
        return sum(solved(EvGreedyThen2Opt(model), uniform(80, seed)).length for seed in range(10))

    assert total(model) < 0.99 * total("distance")


@pytest.mark.parametrize("model", [str(Path(__file__).with_name("data") / "graph-1.model"), "unet"])
def test_the_average_over_symmetries_is_the_same_for_a_mirror_image(model):
    """Not for format 2, whose 1-trees depend a little on the order of the cities."""
    instance = uniform(40)
    one, other = (
        scores(each, model=model, symmetries=True)
        for each in (instance, Instance(-instance.coords[:, ::-1]))
    )
    likely = [pair for pair in one if one[pair] > 0.05]
    assert [other[pair] for pair in likely] == pytest.approx([one[p] for p in likely], abs=1e-3)


@each_model
def test_the_unit_of_length_does_not_change_the_scores(model):
    assert scores(uniform(30, scale=2.0**-300), model=model) == scores(uniform(30), model=model)


@pytest.mark.parametrize("builder", BUILDERS)
def test_paths_fixed_edges_and_every_metric_are_kept(builder):
    instances = [random_problem(seed, n) for n in (1, 2, 3, 4, 5, 6, 12) for seed in range(40)]
    for instance in (instance for instance in instances if instance.metric != "matrix"):
        try:
            best = solve_tiny(instance).length
        except NoTourError:
            with pytest.raises(NoTourError):
                solved(builder(), instance)
        else:
            assert solved(builder(), instance).length >= best * (1 - 1e-9)


@each_model
@pytest.mark.parametrize("builder", BUILDERS)
@pytest.mark.parametrize("coords", [[(1, 1)] * 20, [(x % 5, 0) for x in range(20)]])
def test_cities_in_one_place_or_on_a_line(model, builder, coords):
    assert solved(builder(model), Instance(coords)).length <= 20 * np.ptp(coords)


@each_model
def test_duplicate_cities_do_not_lengthen_the_tour(model):
    sites, rng = uniform(100), np.random.default_rng(0)
    repeated = Instance(np.vstack([sites.coords, sites.coords[rng.integers(100, size=300)]]))
    expected = solved(EvGreedy(model), sites).length
    assert solved(EvGreedy(model), repeated).length == pytest.approx(expected)


@pytest.mark.filterwarnings("ignore:the scoring was stopped")
@pytest.mark.parametrize("builder", BUILDERS)
def test_with_no_time_there_is_still_a_tour(builder):
    assert solved(builder(), grid(40), StopRule(0)).stopped == "time_limit"


def test_ev_2opt_starts_from_a_given_tour():
    instance = uniform(200)
    good = solve(instance)
    assert solved(Ev2Opt("distance"), instance, tour=good.tour).length == pytest.approx(good.length)


def test_too_many_cities_for_an_image_are_refused():
    with pytest.raises(DataError, match="up to 1,000 cities, not 1,001: use the graph network"):
        scores(uniform(1001), model="unet")


@pytest.mark.parametrize("threads", [1, 2])
def test_the_solving_thread_does_not_read_a_preloaded_model_again(threads, tmp_path):
    original, copy = Path(__file__).with_name("data") / "graph-1.model", tmp_path / "model"
    shutil.copy(original, copy)
    digest = preload(str(copy), threads)
    copy.unlink()
    with ThreadPoolExecutor(1) as pool:
        found = pool.submit(scores, uniform(9), model=str(copy), digest=digest).result()
    assert found == scores(uniform(9), model=str(original))


def test_a_model_that_changed_during_a_run_is_refused():
    with pytest.raises(DataError, match="has changed"):
        scores(uniform(9), model="graph", digest=read_model("unet").digest)
