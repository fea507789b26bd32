"""The search of tsp-solve, on problems whose optimum is known by construction or from TSPLIB."""

import math

import numpy as np
import pytest
from trials import grid, solved, uniform

from tsptools import DataWarning, Instance, NoTourError, read
from tsptools.kernels.core.stop import StopRule
from tsptools.model.record import ScoredEdges
from tsptools.solvers.auto import Auto
from tsptools.solvers.common.tiny import solve_tiny


def circle(n, **options):
    angles = np.random.default_rng(0).permutation(n) * 2 * math.pi / n
    return Instance(np.column_stack([np.cos(angles), np.sin(angles)]), **options)


def planted(n, others, symmetric):
    """A matrix in which one hidden tour costs 1 an edge, and other entries are as given."""
    rng = np.random.default_rng(n)
    matrix = rng.choice(others, (n, n))
    tour = rng.permutation(n)
    matrix[tour, np.roll(tour, -1)] = 1
    return np.minimum(matrix, matrix.T) if symmetric else matrix


@pytest.mark.parametrize(
    ("file", "optimum"),
    [
        ("kroA200.tsp", 29368),
        ("gr202.tsp", 40160),
        ("si175.tsp", 21407),
        ("pr439.tsp", 107217),
        ("ftv170.atsp", 2755),
        ("rbg358.atsp", 1163),
    ],
)
def test_the_default_effort_comes_close_to_tsplib_s_optima(tsplib, file, optimum):
    length = solved(Auto(), next(read(tsplib / file)).instance).length
    assert optimum <= length <= 1.001 * optimum


@pytest.mark.parametrize("scale", [2.0**-900, 2.0**-30, 2.0**900])
def test_the_tour_is_the_same_at_any_scale(scale):
    tour = solved(Auto(), uniform(80)).tour
    assert solved(Auto(), uniform(80, scale=scale)).tour.tolist() == tour.tolist()


@pytest.mark.parametrize("threads", [1, 2, 5])
def test_a_seed_gives_one_tour_for_each_number_of_threads(threads):
    instance = uniform(3000)
    a, b, other = (solved(Auto(0.03), instance, seed=s, threads=threads) for s in (7, 7, 8))
    assert a.tour.tolist() == b.tour.tolist() != other.tour.tolist()


@pytest.mark.parametrize(
    ("points", "length"),
    [
        (np.zeros((3000, 2)), 0),
        (np.repeat([[0, 0], [3, 4]], 1500, axis=0), 10),
        (np.tile(grid(10).coords, (30, 1)), 100),
        (np.random.default_rng(0).permutation(3000)[:, None] * [3, 4], 10 * 2999),
    ],
    ids=["one place", "two places", "a grid of twins", "a line"],
)
def test_degenerate_points(points, length):
    assert solved(Auto(0.02), Instance(points)).length == length


def test_a_path_round_a_circle_leaves_out_one_edge():
    side = 2 * math.sin(math.pi / 200)
    assert solved(Auto(), circle(200, open=True, start=5)).length == pytest.approx(199 * side)


@pytest.mark.parametrize("symmetric", [True, False])
@pytest.mark.parametrize(
    "others",
    [[2.0, 3, 50], [2, 3, 1e30], [2] + [np.inf] * 30],
    ids=["plain", "huge entries", "mostly forbidden"],
)
def test_a_planted_tour_is_found(others, symmetric):
    assert solved(Auto(), Instance(matrix=planted(120, others, symmetric))).length == 120


def test_failure_is_called_impossible_only_with_a_proof():
    sides = np.arange(21) < 10  # Every edge changes sides, and the sides are unequal.
    matrix = np.where(sides[:, None] != sides, 1, np.inf)
    with pytest.raises(NoTourError, match="none found"):
        solved(Auto(0.05), Instance(matrix=matrix))
    with pytest.raises(NoTourError, match=r"no tour exists: .* no way from city 1 to city 11"):
        solved(Auto(), Instance(matrix=np.where(sides[:, None] == sides, 1, np.inf)))


@pytest.mark.parametrize("seconds", [0, 0.002, 0.05])
@pytest.mark.parametrize("kind", ["points", "symmetric", "asymmetric"])
def test_a_search_that_is_cut_short_still_honours_every_constraint(kind, seconds):
    n = 30_000 if kind == "points" else 600
    data = {"coords": uniform(n).coords}
    if kind != "points":
        data = {"matrix": planted(n, np.arange(2.0, 99), kind == "symmetric")}
    instance = Instance(**data, open=True, start=3, end=9, fixed_edges=[(1, 500), (500, 20)])
    stopped = solved(Auto(), instance, StopRule(seconds)).stopped
    assert stopped == "time_limit" or (stopped == "converged" and kind != "points" and seconds)


def test_a_search_with_time_to_spare_converges():
    assert solved(Auto(), uniform(15), StopRule(600)).stopped == "converged"


def test_the_greatest_effort_can_be_interrupted():
    stop, lengths = StopRule(), []

    def report(length, tour):
        lengths.append(length)
        if len(lengths) == 3:  # The first two come before the budget is divided into rounds.
            stop.interrupt()

    assert solved(Auto(1.7e308), uniform(2000), stop, report=report).stopped == "interrupted"


def test_reports_fall_to_the_length_of_the_tour():
    lengths = []
    solution = solved(Auto(0.1), uniform(1000), report=lambda length, tour: lengths.append(length))
    assert len(lengths) > 3
    assert [*lengths, solution.length] == sorted([*lengths, solution.length], reverse=True)


def test_the_best_scored_edges_make_the_first_tour():
    instance = uniform(500)
    best = solved(Auto(), instance).tour
    edges = ScoredEdges(np.column_stack([best, np.roll(best, 1)]), np.ones(500))
    assert solved(Auto(0), instance, edges=edges).length == instance.length(best)


def test_a_huge_entry_does_not_flatten_large_ones():
    cities = np.arange(60)
    tolls = 1e9 * abs(cities[:, None] % 6 - cities % 6)
    matrix = np.rint(1000 * uniform(60).distances(cities[:, None], cities)) + tolls
    matrix[2, 3] = matrix[3, 2] = 2.0**63
    assert solved(Auto(), Instance(matrix=matrix)).length // 1e9 == 10


@pytest.mark.parametrize("seed", range(30))
def test_entries_spread_over_twenty_powers_of_ten(seed):
    matrix = 10 ** np.random.default_rng(seed).uniform(0, 20, (13, 13))
    instance = Instance(matrix=np.maximum(matrix, matrix.T) if seed % 2 else matrix, open=seed % 3)
    assert solved(Auto(3), instance).length == pytest.approx(solve_tiny(instance).length)


def test_a_hugely_negative_entry_is_warned_of():
    matrix = planted(30, [2.0, 3, 50], symmetric=True)
    matrix[0, 1] = matrix[1, 0] = -1e18
    with pytest.warns(DataWarning, match="swamps"):
        solved(Auto(), Instance(matrix=matrix))
