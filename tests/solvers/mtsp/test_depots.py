"""Several depots: the search against brute force, and the solvers that refuse them."""

import math
from collections import Counter
from functools import cache
from itertools import combinations_with_replacement, permutations, product

import numpy as np
import pytest
from problems import random_problem

from tsptools.evaluation.verdict import judge
from tsptools.model.errors import DataError, NoTourError
from tsptools.model.instance import Instance
from tsptools.model.record import Record
from tsptools.model.routing import RoutingConstraints
from tsptools.solvers.auto import Auto
from tsptools.solvers.base import Settings, apply
from tsptools.solvers.bound.bounded import with_bound
from tsptools.solvers.mtsp.clusters import KMeans
from tsptools.solvers.mtsp.moead import Moead
from tsptools.solvers.mtsp.search import RouteSearch


def random_task(seed):
    rng = np.random.default_rng([seed, 2])
    instance = random_problem(seed, int(rng.integers(3, 9)))
    instance = instance.replace(start=None, end=None, fixed_edges=())
    if instance.matrix is not None:
        instance = instance.replace(matrix=np.abs(instance.matrix))
    depots = tuple(rng.permutation(instance.n)[: rng.integers(2, 4)].tolist())
    salesmen = int(rng.integers(1, 4))
    if rng.random() < 0.5:
        salesmen = tuple(rng.multinomial(salesmen, [1 / len(depots)] * len(depots)).tolist())
    edges = instance.distances(*np.triu_indices(instance.n, 1))
    typical = float(np.median(np.append(edges[np.isfinite(edges)], 0)))
    solver = RouteSearch(
        objective=("minmax", "minsum")[seed % 2],
        max_length=3.1 * typical if rng.random() < 0.25 else None,
        min_stops=int(rng.random() < 0.6),
        max_stops=3 if rng.random() < 0.25 else None,
    )
    return Record(instance, routing=RoutingConstraints(depots=depots, salesmen=salesmen)), solver


def best_of_all(record, solver):
    """Tries every choice of depots, every assignment, and every order of each salesman's stops."""
    instance, routing = record.instance, record.routing
    stops = [city for city in range(instance.n) if city not in routing.depots]

    @cache
    def shortest(depot, group):
        if not solver.min_stops <= len(group) <= (solver.max_stops or math.inf):
            return math.inf
        length = min(instance.length([depot, *order]) for order in permutations(group))
        return length if solver.max_length is None or length <= solver.max_length else math.inf

    choices = combinations_with_replacement(routing.depots, routing.total)
    combined = max if solver.objective == "minmax" else math.fsum
    return min(
        combined(
            shortest(depot, tuple(c for c, owner in zip(stops, owners, strict=True) if owner == k))
            for k, depot in enumerate(starts)
        )
        for starts in ([[*Counter(routing.counts).elements()]] if routing.counts else choices)
        for owners in product(range(routing.total), repeat=len(stops))
    )


@pytest.mark.parametrize("seed", range(60))
def test_small_problems_are_solved_as_well_as_by_brute_force(seed):
    record, solver = random_task(seed)
    best = best_of_all(record, solver)
    if best == math.inf:
        with pytest.raises(NoTourError):
            apply(solver, record, Settings())
        return
    result = apply(solver, record, Settings())
    assert judge(result).valid
    assert len(result.routes) == record.salesmen
    found = max(result.route_lengths) if solver.objective == "minmax" else result.length
    assert found == pytest.approx(best)


def test_a_total_goes_to_the_depots_that_have_the_work():
    coords = np.random.default_rng(0).random((200, 2))
    coords[1] += 50
    coords[150:] += 50
    record = Record(Instance(coords), routing=RoutingConstraints(depots=(0, 1), salesmen=5))
    result = apply(RouteSearch(effort=0.3), record, Settings())
    assert [route[0] for route in result.routes] == [0, 0, 0, 1, 1]


def test_all_other_methods_refuse_several_depots():
    routing = RoutingConstraints(depots=(0, 1), salesmen=2)
    record = Record(Instance([(0, 0), (1, 0), (2, 2), (0, 3)]), routing=routing)
    for solver in (Auto(), KMeans(), Moead()):
        with pytest.raises(DataError, match="depot"):
            apply(solver, record, Settings())
    with pytest.raises(DataError, match="routing"):
        with_bound(record)
