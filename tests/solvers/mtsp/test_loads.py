"""Capacities and times in our own route search."""

import math
from collections import Counter
from dataclasses import replace
from random import Random

import numpy as np
import pytest
from days import random_day

from tsptools.evaluation.verdict import judge
from tsptools.model.errors import DataError, NoTourError
from tsptools.model.instance import Instance
from tsptools.model.record import Record
from tsptools.model.routing import RoutingConstraints
from tsptools.solvers.auto import Auto
from tsptools.solvers.base import Settings, apply
from tsptools.solvers.exact import Exact
from tsptools.solvers.mtsp.clusters import KMeans
from tsptools.solvers.mtsp.search import RouteSearch

LINE = Instance([(0, 0), (1, 0), (2, 0), (3, 0)], labels=["Yard", "A", "B", "C"])


def on_line(**fields):
    if "demands" in fields:
        fields["demands"] = np.array(fields["demands"], float)
    return Record(LINE, depot=0, routing=RoutingConstraints(**fields))


def deliveries(n, capacity):
    rng = np.random.default_rng(0)
    demands = rng.integers(1, 20, n).astype(float)
    routing = RoutingConstraints(demands=demands, capacity=capacity, objective="minsum")
    return Record(Instance(rng.random((n, 2))), depot=0, routing=routing)


@pytest.mark.parametrize("objective", ["minmax", "minsum"])
@pytest.mark.parametrize("seed", range(40))
def test_small_problems_are_solved_as_well_as_by_brute_force(seed, objective):
    random = Random(f"{seed} {objective}")
    depots = tuple(range(random.choice([0, 1, 1, 2, 3])))
    is_open, all_work = random.random() < 0.3, not depots or random.random() < 0.5
    salesmen = random.choice([1, 2, 2, 3, 3])
    unlimited = objective == "minsum" and not all_work and random.random() < 0.5
    fields = {"capacity": random.choice([None, 2 + 14 / salesmen, 5 + 13 / salesmen])}
    if unlimited:
        salesmen, fields["objective"] = 5, objective
    elif depots[1:]:
        split = Counter(random.choices(depots, k=salesmen))
        fields["salesmen"] = random.choice([salesmen, tuple(split[depot] for depot in depots)])
    fields["depots"] = depots if depots[1:] else ()
    case, geometry, routing = random_day(
        random, 5 + len(depots), is_open, depots, with_windows=False, **fields
    )
    if routing.durations is None or depots:  # Else the limit needs PyVRP, which needs a depot.
        case.limit = random.choice([math.inf, 55])
    case.most = random.choice([5, 4 // salesmen + 1])
    solutions = case.solutions(salesmen, routing.counts, all_work)

    instance, depot = Instance(**geometry, open=is_open), 0 if len(depots) == 1 else None
    record = Record(instance, depot=depot, routing=routing)
    solver = RouteSearch(
        None if unlimited else salesmen, objective, case.limit, int(all_work), case.most
    )
    if not solutions:
        with pytest.raises(NoTourError):
            apply(solver, record, Settings())
        return
    result = apply(solver, record, Settings())
    assert judge(result).valid
    working = [tuple(route) for route in result.routes if len(route) > bool(depots)]
    assert len(result.routes) == (len(working) if unlimited else salesmen)
    durations, lengths = zip(*map(case.measure, working), strict=True)
    if objective == "minmax":
        assert max(durations) == pytest.approx(min(solutions)[0])
    else:
        assert sum(lengths) == pytest.approx(min(total for _, total in solutions))


def test_minmax_evens_out_the_working_day():
    record = on_line(service=np.array([0, 1, 1, 30.0]))
    result = apply(RouteSearch(2), record, Settings())
    assert sorted(sorted(route) for route in result.routes) == [[0, 1, 2], [0, 3]]
    assert result.steps[-1]["longest_duration"] == 36


def test_decimal_demands_fill_the_capacity_exactly():
    record = on_line(demands=[0, 0.3, 0.1, 0.2], capacity=0.3)
    result = apply(RouteSearch(2, "minsum"), record, Settings())
    assert sorted(sorted(route) for route in result.routes) == [[0, 1], [0, 2, 3]]


@pytest.mark.parametrize("objective", ["minmax", "minsum"])
def test_a_fleet_that_is_full_to_the_last_unit(objective):
    record = deliveries(81, 1)
    demands = record.routing.demands
    demands[1] += -demands[1:].sum() % 8
    routing = RoutingConstraints(demands=demands, capacity=demands[1:].sum() / 8)
    result = apply(RouteSearch(8, objective), replace(record, routing=routing), Settings())
    assert {demands[route[1:]].sum() for route in result.routes} == {routing.capacity}


def test_an_unlimited_fleet_has_valid_routes_at_once_and_never_gets_worse():
    first = apply(RouteSearch(), deliveries(150, 100), Settings(time_limit=0))
    better = apply(RouteSearch(effort=0.3), first, Settings())
    again = apply(RouteSearch(), better, Settings(time_limit=0))
    assert all(judge(result).valid for result in (first, better, again))
    assert again.length <= better.length < 0.9 * first.length
    assert min(map(len, again.routes)) > 1


@pytest.mark.parametrize(
    ("solver", "demands", "cause"),
    [
        (RouteSearch(2), [0, 1, 6, 1], r"no routes exist: city 3 \('B'\) has the demand 6"),
        (RouteSearch(2), [0, 4, 4, 4], "no routes exist: .* at least 3 salesmen, not 2"),
        (RouteSearch(2), [0, 3, 3, 3], "none found: .* carries 6, .* full at city"),
        (Auto(), [0, 3, 3, 3], "no tour exists: the demands total 9"),
        (KMeans(2), [0, 1, 1, 1], "takes no capacity"),
    ],
)
def test_an_impossible_load_is_explained(solver, demands, cause):
    with pytest.raises(DataError, match=cause):
        apply(solver, on_line(demands=demands, capacity=5), Settings())


def test_a_stop_that_takes_too_long_is_named():
    with pytest.raises(NoTourError, match=r"round trip .* city 4 \('C'\) is 13"):
        apply(RouteSearch(3, max_length=12), on_line(service=10, speed=2), Settings())


def test_a_single_tour_does_not_move_the_depot():
    with pytest.raises(DataError, match="--start"):
        apply(Auto(), replace(on_line(service=1), depot=2), Settings())


def test_a_proof_honours_what_the_order_cannot_change():
    result = apply(Exact(), on_line(demands=[9, 1, 1, 1], capacity=3, service=2), Settings())
    assert (result.optimal, result.length, judge(result).valid) == (True, 6, True)
