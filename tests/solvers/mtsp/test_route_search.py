"""The default method of tsp-mtsp, against brute force and on awkward problems."""

import math
from functools import cache
from itertools import permutations, product

import numpy as np
import pytest
from problems import random_problem

from tsptools.kernels.core.stop import StopRule
from tsptools.model.errors import DataError, NoTourError
from tsptools.model.instance import Instance
from tsptools.model.record import Record
from tsptools.model.routes import Balance, routes_fault
from tsptools.solvers.base import Settings, apply
from tsptools.solvers.mtsp.search import RouteSearch

FORK = Instance([(0, 0), (12, 5), (12, -5), (1, 0)])


def scattered(n, seed=0, **options):
    return Instance(np.random.default_rng(seed).random((n, 2)), **options)


def solved(instance, solver, depot=0, within=None, **settings):
    record = instance if isinstance(instance, Record) else Record(instance, depot=depot)
    result = apply(solver, record, Settings(**settings), within)
    assert routes_fault(result.instance, result.routes, result.depot) is None
    assert result.route_lengths == list(map(result.instance.length, result.routes))
    assert len(result.routes) == solver.salesmen
    for route in result.routes:
        stops = len(route) - (result.depot is not None)
        assert solver.min_stops <= stops <= (solver.max_stops or math.inf)
    assert max(result.route_lengths) <= (solver.max_length or math.inf)
    return result


def best_of_all(instance, solver, depot):
    """Tries every assignment, and every order of each salesman's stops."""
    stops = [city for city in range(instance.n) if city != depot]
    home = [] if depot is None else [depot]

    @cache
    def shortest(group):
        if not solver.min_stops <= len(group) <= (solver.max_stops or math.inf):
            return math.inf
        length = min(instance.length([*home, *order]) for order in permutations(group))
        return length if length <= (solver.max_length or math.inf) else math.inf

    combined = max if solver.objective == "minmax" else math.fsum
    return min(
        combined(
            shortest(tuple(c for c, owner in zip(stops, owners, strict=True) if owner == k))
            for k in range(solver.salesmen)
        )
        for owners in product(range(solver.salesmen), repeat=len(stops))
    )


def random_task(seed):
    rng = np.random.default_rng([seed, 1])
    instance = random_problem(seed, int(rng.integers(2, 8)))
    instance = instance.replace(start=None, end=None, fixed_edges=())
    if instance.matrix is not None:
        instance = instance.replace(matrix=np.abs(instance.matrix))
    depot = None if rng.random() < 0.3 else int(rng.integers(instance.n))
    edges = instance.distances(*np.triu_indices(instance.n, 1))
    typical = float(np.median(np.append(edges[np.isfinite(edges)], 0)))
    solver = RouteSearch(
        salesmen=int(rng.integers(1, 4)),
        objective=str(rng.choice(["minmax", "minsum"])),
        max_length=3.51 * typical if rng.random() < 0.3 and typical else None,
        min_stops=int(rng.choice([1, 1, 2, depot is None])),
        max_stops=int(rng.integers(2, 5)) if rng.random() < 0.3 else None,
        effort=0.5,
    )
    return instance, solver, depot


@pytest.mark.parametrize("seed", range(50))
def test_small_problems_of_every_kind_are_solved_as_by_brute_force(seed):
    instance, solver, depot = random_task(seed)
    best = best_of_all(instance, solver, depot)
    if best == math.inf:
        with pytest.raises(NoTourError):
            solved(instance, solver, depot)
    else:
        result = solved(instance, solver, depot)
        value = max(result.route_lengths) if solver.objective == "minmax" else result.length
        assert value == pytest.approx(best, rel=1e-9, abs=0)


def test_the_fork_is_not_split_down_the_middle():
    result = solved(FORK, RouteSearch(2))
    assert max(result.route_lengths) == pytest.approx(26.083, abs=5e-4)


@pytest.mark.parametrize(
    ("solver", "message"),
    [
        (RouteSearch(4), "more salesmen than cities: 4 salesmen for 3 cities besides the depot"),
        (RouteSearch(2, min_stops=2), "cannot make 2 stops each"),
        (RouteSearch(2, max_stops=1), "it takes 3"),
        (RouteSearch(3, max_length=25), "round trip from the depot to city 2 is 26"),
        (RouteSearch(2, max_length=26.01), "the best routes have one of 26.08"),
    ],
)
def test_limits_that_cannot_be_met_are_explained(solver, message):
    with pytest.raises(NoTourError, match=message):
        solved(FORK, solver)


def test_a_city_out_of_reach_is_named_with_a_limit_that_reaches_it():
    instance = Instance([(0, 0), (1 / 6, 0)], labels=["Yard", "Mill"])
    with pytest.raises(NoTourError, match=r"to city 2 \('Mill'\) is 0.333333333334$"):
        solved(instance, RouteSearch(1, max_length=0.333333333333))
    assert solved(instance, RouteSearch(1, max_length=0.333333333334)).length == 1 / 3


def test_a_limit_that_only_a_rounded_detour_meets_is_not_refused():
    instance = Instance([(0, 0), (1.4, 0), (2.8, 0)], metric="EUC_2D")  # 1 and 1, but 3 direct.
    assert solved(instance, RouteSearch(1, max_length=5)).length == 5
    with pytest.raises(NoTourError, match=r"any number of salesmen: .* is 4$"):
        solved(instance, RouteSearch(1, max_length=3))


def test_salesmen_who_stay_at_the_depot_come_last():
    lengths = solved(scattered(10), RouteSearch(12, min_stops=0, effort=0.1)).route_lengths
    busy = np.count_nonzero(lengths)
    assert 1 < busy < 12 and all(lengths[:busy])


@pytest.mark.parametrize(
    ("instance", "message"),
    [
        (FORK.replace(fixed_edges=[(1, 2)]), "fixed edges"),
        (FORK.replace(open=True, end=2), "--end"),
        (FORK.replace(open=True, start=2), "--start"),
        (Instance(matrix=1 - 2 * np.eye(4)[::-1]), "negative"),
    ],
)
def test_constraints_that_it_cannot_honour_are_named(instance, message):
    with pytest.raises(DataError, match=message):
        solved(instance, RouteSearch(2))


@pytest.mark.parametrize("depot", [0, None])
@pytest.mark.parametrize("kind", ["points", "open", "asymmetric", "globe"])
def test_long_routes_come_out_even_and_repeatably(kind, depot):
    instance = scattered(200, open=kind == "open", metric="haversine" if kind == "globe" else None)
    if kind == "asymmetric":
        cities = np.arange(200)
        uphill = np.maximum(0, instance.coords[:, 1] - instance.coords[:, 1, None])
        instance = Instance(matrix=instance.distances(cities[:, None], cities) + uphill)
    first, second = (solved(instance, RouteSearch(3, effort=0.1), depot) for _ in range(2))
    assert all(map(np.array_equal, first.routes, second.routes))
    assert Balance.of(first.route_lengths).f2 < 0.03


def test_it_stops_at_the_round_trip_to_the_farthest_city():
    instance = scattered(100)
    result = solved(instance, RouteSearch(20), time_limit=100)
    trip = 2 * instance.distances(0, np.arange(100)).max()
    assert max(result.route_lengths) == pytest.approx(trip, rel=1e-12)
    assert (result.steps[0]["stopped"], result.steps[0]["round_trip"]) == ("converged", trip)


def test_given_routes_are_not_made_worse_unless_restarted():
    good = solved(scattered(150), RouteSearch(4, effort=0.3))
    again, anew = (solved(good, RouteSearch(4, effort=0), restart=r) for r in (False, True))
    assert max(again.route_lengths) == max(good.route_lengths) < max(anew.route_lengths)


def test_tight_limits_on_stops_hold_on_several_threads():
    solver = RouteSearch(5, "minsum", min_stops=20, max_stops=20, effort=0.3)
    assert [len(route) for route in solved(scattered(101), solver, threads=2).routes] == [21] * 5


@pytest.mark.parametrize("points", [np.zeros((80, 2)), np.arange(160).reshape(80, 2) * 1e-200])
def test_degenerate_points_are_all_visited(points):
    instance = Instance(points)
    result = solved(instance, RouteSearch(3, effort=0.1))
    assert max(result.route_lengths) == pytest.approx(2 * instance.distances(0, 79), abs=0)


def test_a_search_interrupted_at_once_still_has_routes():
    stop = StopRule()
    stop.interrupt()
    result = solved(scattered(3000), RouteSearch(7, max_stops=430), within=stop)
    assert result.steps[0]["stopped"] == "interrupted"
