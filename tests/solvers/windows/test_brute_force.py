"""Small random days with every mix of constraints, against a search of all routes."""

import math
from collections import Counter
from itertools import permutations
from random import Random

import pytest
from days import random_day

import tsptools
from tsptools.kernels.core.stop import StopRule
from tsptools.model.errors import NoTourError
from tsptools.model.instance import Instance
from tsptools.model.record import Record
from tsptools.solvers.base import Task
from tsptools.solvers.mtsp.problem import Problem
from tsptools.solvers.windows import routes_in_windows

pytest.importorskip("pyvrp")
pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize("minmax", [False, True])
@pytest.mark.parametrize("seed", range(20))
def test_routes_are_the_best_of_all(seed, minmax):
    random = Random(2 * seed + minmax)
    depots = tuple(range(random.choice([0, 1, 1, 2, 2, 3])))
    is_open, all_work = (not depots or random.random() < 0.4 for _ in range(2))
    salesmen = random.choice([1, 2, 2, 3, 3, 5])
    fields = {"capacity": random.choice([None, 5 + 13 / salesmen])}
    if depots[1:]:
        split = Counter(random.choices(depots, k=salesmen))
        fixed = tuple(split[depot] for depot in depots)
        fields |= {"depots": depots, "salesmen": random.choice([salesmen, fixed])}
    case, geometry, routing = random_day(random, 5 + len(depots), is_open, depots, **fields)
    case.limit, case.most = random.choice([math.inf, 60]), random.choice([5, 4 // salesmen + 1])
    solutions = case.solutions(salesmen, routing.counts, all_work)

    instance, depot = Instance(**geometry, open=is_open), 0 if len(depots) == 1 else None
    task = Task(instance, StopRule(), seed=seed, depot=depot, routing=routing)
    try:
        problem = Problem(task, salesmen, int(all_work), case.most, constrained=True)
        routes, _ = routes_in_windows(problem, task, minmax, case.limit, 1)
    except NoTourError:
        assert not solutions
        return
    assert len(routes) == salesmen
    assert not routing.counts or Counter(route[0] for route in routes) == +Counter(routing.counts)
    working = [tuple(route) for route in routes if len(route) > bool(depots)]
    durations, lengths = zip(*map(case.measure, working), strict=True)
    if minmax:
        assert (max(durations), sum(lengths)) == pytest.approx(min(solutions))
    else:
        assert sum(lengths) == pytest.approx(min(total for _, total in solutions))


@pytest.mark.parametrize("seed", range(25))
def test_a_tour_is_the_best_of_all(seed):
    random = Random(seed)
    n, is_open = random.choice([1, 2, 3, 6, 6, 6]), random.random() < 0.7
    start, end = random.choice([None, n // 2]), random.choice([None, 0]) if is_open else None
    first = start if is_open else start or 0
    case, geometry, routing = random_day(random, n, is_open, () if first is None else (first,))
    lengths = {
        tour: found[1]
        for tour in permutations(range(n))
        if first in (None, tour[0]) and end in (None, tour[-1]) and (found := case.measure(tour))
    }
    record = Record(Instance(**geometry, open=is_open, start=start, end=end), routing=routing)
    if lengths:
        tour = tuple(tsptools.solve(record, seed=seed).tour)
        assert lengths[tour] == pytest.approx(min(lengths.values()))
    else:
        with pytest.raises(NoTourError):
            tsptools.solve(record, seed=seed)
