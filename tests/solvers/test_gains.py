"""Short runs of every search whose kernel asserts the gain of its moves.

The assertions are compiled only into the debug build, on which `make test-debug` runs this file.
"""

import numpy as np
import pytest
from trials import solved, uniform

from tsptools.kernels.core.stop import StopRule
from tsptools.model.instance import Instance
from tsptools.model.routes import routes_fault
from tsptools.model.routing import RoutingConstraints
from tsptools.solvers.auto import Auto
from tsptools.solvers.base import Task
from tsptools.solvers.mcts.kopt import Kopt
from tsptools.solvers.mtsp.search import RouteSearch
from tsptools.solvers.ratsp.fast import FastRatsp
from tsptools.solvers.ratsp.published import RatspGa

COSTS = np.random.default_rng(0).integers(0, 100, (60, 60))
INSTANCES = {
    "points": uniform(150),
    "path": uniform(60, open=True, start=0),
    "fixed edges": uniform(60, fixed_edges=[(0, 1), (1, 2), (7, 30)]),
    "symmetric": Instance(matrix=COSTS + COSTS.T),
    "asymmetric": Instance(matrix=COSTS),
}


@pytest.mark.parametrize("kind", INSTANCES)
@pytest.mark.parametrize("solver", [Auto(), FastRatsp(rounds=300), Kopt(simulations=20_000)])
def test_tour_searches(solver, kind):
    instance = INSTANCES[kind]
    assert solved(solver, instance).length < instance.length(np.arange(instance.n)) / 2


@pytest.mark.parametrize("symmetric", [True, False])
def test_best_first_moves_on_a_tight_relaxation(symmetric):
    costs = np.random.default_rng(0).random((400, 400))
    instance = Instance(matrix=np.triu(costs) + np.triu(costs).T if symmetric else costs)
    assert solved(Auto(effort=0.3), instance).length < 2.3


def test_ratsp_as_published():
    instance = uniform(30, scale=1000)
    assert solved(RatspGa(rounds=300), instance).length < instance.length(np.arange(30)) / 2


@pytest.mark.parametrize("objective", ["minmax", "minsum"])
@pytest.mark.parametrize("kind", ["points", "path", "symmetric", "asymmetric"])
def test_route_search(kind, objective):
    instance = INSTANCES[kind]
    found = RouteSearch(3, objective, effort=0.2)(Task(instance, StopRule(), depot=0))
    assert routes_fault(instance, found.routes, 0) is None
    assert found.length < instance.length(np.arange(instance.n)) / 2


@pytest.mark.parametrize("salesmen", [4, (2, 1, 1)])
@pytest.mark.parametrize("kind", ["points", "asymmetric"])
def test_several_depots(kind, salesmen):
    instance, routing = INSTANCES[kind], RoutingConstraints(depots=(0, 1, 2), salesmen=salesmen)
    found = RouteSearch(4, effort=0.2)(Task(instance, StopRule(), routing=routing))
    assert routes_fault(instance, found.routes, None, routing) is None
    assert found.length < instance.length(np.arange(instance.n)) / 2


@pytest.mark.parametrize("objective", ["minmax", "minsum"])
@pytest.mark.parametrize("kind", ["points", "path", "asymmetric"])
def test_loads_and_service(kind, objective):
    instance = INSTANCES[kind]
    amounts = np.random.default_rng(1).random(instance.n)
    routing = RoutingConstraints(demands=amounts, capacity=amounts.sum() / 5.8, service=amounts)
    solver = RouteSearch(7, objective, min_stops=0, effort=0.2)
    found = solver(Task(instance, StopRule(), depot=0, routing=routing))
    assert routes_fault(instance, found.routes, 0, routing) is None
