"""What every method of tsp-ratsp, tsp-mcts and tsp-hopfield owes its caller."""

import math
import threading

import numpy as np
import pytest
from problems import brute_force, random_problem
from trials import grid, solved, uniform

from tsptools.kernels.core.stop import StopRule
from tsptools.model.errors import DataError, NoTourError
from tsptools.model.instance import Instance
from tsptools.solvers.common import reporting
from tsptools.solvers.hopfield.auto import AutoHopfield
from tsptools.solvers.hopfield.published import Boltzmann, Hopfield
from tsptools.solvers.mcts.anneal import Anneal
from tsptools.solvers.mcts.kopt import Kopt
from tsptools.solvers.mcts.uct import Uct
from tsptools.solvers.ratsp.fast import FastRatsp
from tsptools.solvers.ratsp.published import Ratsp, RatspGa, RatspGa0

STRONG = [FastRatsp(rounds=150), Kopt(simulations=10_000), AutoHopfield(updates=30_000)]
PUBLISHED = [
    Ratsp(rounds=2000),
    RatspGa0(rounds=1000),
    RatspGa(rounds=1000),
    Uct(simulations=100),
    Uct(rollout="uniform", cp_rule="sd", simulations=100),
    Anneal(cooling=0.8, steps=100),
    Hopfield(starts=200),
    Boltzmann(updates=100_000),
]


def each(solvers):
    return pytest.mark.parametrize("solver", solvers, ids=lambda s: f"{s.tool}-{s.method}")


def refuses(solver, instance):
    if instance.n <= 3:
        return False
    if solver.tool == "tsp-hopfield":
        return len(instance.fixed_edges) > 0
    return isinstance(solver, Ratsp) and not instance.symmetric


def length_found(solver, instance):
    try:
        return solved(solver, instance).length
    except NoTourError:
        return math.inf


@pytest.fixture(scope="module")
def problems():
    instances = [random_problem(seed, n) for n in range(1, 8) for seed in range(4 * n + 5)]
    return [(instance, brute_force(instance)) for instance in instances]


@each(STRONG)
def test_the_default_methods_agree_with_brute_force(solver, problems):
    for instance, optimum in problems:
        if not refuses(solver, instance):
            scale = abs(instance.distances(0, np.arange(instance.n)))
            close = pytest.approx(optimum, rel=1e-9, abs=1e-9 * scale[scale < math.inf].max())
            assert length_found(solver, instance) == close


@each(PUBLISHED)
def test_the_published_methods_keep_every_constraint(solver, problems):
    taken = [(instance, best) for instance, best in problems if not refuses(solver, instance)]
    found = [length_found(solver, instance) < math.inf for instance, _ in taken]
    assert sum(found) >= 0.9 * sum(best < math.inf for _, best in taken)


@each(STRONG[2:] + PUBLISHED[:3] + PUBLISHED[6:])
def test_a_constraint_that_a_method_cannot_keep_is_refused(solver):
    instance = Instance(matrix=np.arange(25).reshape(5, 5), fixed_edges=[(0, 1)])
    with pytest.raises(DataError, match=r"fix an edge|both directions"):
        solved(solver, instance)


@each(STRONG + PUBLISHED)
def test_cities_in_one_place_divide_nothing_by_zero(solver):
    with np.errstate(divide="raise", invalid="raise"):
        details = solved(solver, Instance([(1, 1)] * 9)).details
    assert np.isfinite(list(details.values())).all()


# At their default lambda the networks accept any tour, so here they get a lower one.
@each([*STRONG, *PUBLISHED[:6], Hopfield(3, starts=2000), Boltzmann(3)])
def test_duplicate_cities_on_a_line_do_not_hide_the_optimum(solver):
    # The optimum is 8. One random tour in a hundred is that short, and the mean is about 15.
    instance = Instance([(x % 5, 0) for x in range(9)])
    lengths = [solved(solver, instance, seed=seed).length for seed in range(5)]
    assert min(lengths) == 8
    assert np.mean(lengths) <= 10


@each(STRONG + PUBLISHED)
def test_the_unit_of_length_does_not_change_the_tour(solver):
    tours = [solved(solver, uniform(12, scale=scale)).tour for scale in (2.0**-40, 1, 2.0**40)]
    assert tours[0].tolist() == tours[1].tolist() == tours[2].tolist()


@each(STRONG + PUBLISHED)
def test_a_seed_gives_one_tour(solver):
    first, second = (solved(solver, grid(5), seed=2**64 - 1) for _ in range(2))
    assert (first.tour.tolist(), first.details) == (second.tour.tolist(), second.details)


@each(STRONG + PUBLISHED[:6])
def test_with_no_time_there_is_still_a_tour(solver):
    instance = uniform(1000 if solver.tool == "tsp-hopfield" else 3000, open=True, start=7)
    assert solved(solver, instance, StopRule(0)).stopped == "time_limit"


@each([FastRatsp(), Kopt(), AutoHopfield(), Ratsp(), RatspGa(), Uct(), Anneal(stretch=True)])
def test_another_thread_can_interrupt_a_search_that_would_last_an_hour(solver):
    stop = StopRule(3600)
    threading.Timer(0.05, stop.interrupt).start()
    assert solved(solver, uniform(300), stop).stopped == "interrupted"


@each(
    [FastRatsp(rounds=1), Kopt(simulations=1), AutoHopfield(1), RatspGa(rounds=1), Anneal(steps=1)]
)
def test_a_given_tour_is_the_start(solver):
    instance = uniform(200)
    good = solved(FastRatsp(rounds=1000), instance)
    assert solved(solver, instance, tour=good.tour).length <= good.length


@each(
    [
        FastRatsp(rounds=150),
        Kopt(simulations=400_000),
        AutoHopfield(updates=30_000),
        RatspGa0(rounds=10_000, cross_wait=500),
        RatspGa(rounds=10_000, cross_wait=500),
        Uct(rollout="uniform", simulations=10_000),
        Anneal(cooling=0.8, steps=100),
    ]
)
def test_reports_fall_to_the_length_of_the_result(solver, monkeypatch):
    # Without this, a short search would make only one report.
    monkeypatch.setattr(reporting, "_GAP", 0)
    monkeypatch.setattr(reporting, "_GAP_A_NODE", 0)
    lengths = []
    solution = solved(solver, uniform(500), report=lambda length, tour: lengths.append(length))
    assert lengths == sorted(lengths, reverse=True)
    assert lengths[0] > lengths[-1] == solution.length
