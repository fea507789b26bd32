"""Cluster-first, route-second: assign all cities to salesmen, and then order each route."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from tsptools.kernels.core.distance import embed
from tsptools.model.arrays import Cities, Floats
from tsptools.model.errors import DataError, NoTourError
from tsptools.model.metrics import METRICS
from tsptools.model.routes import routes_fault
from tsptools.model.solution import Routing
from tsptools.solvers.base import Task
from tsptools.solvers.common.budget import Budget
from tsptools.solvers.mtsp.network import Network, eastward, scaled
from tsptools.solvers.mtsp.ordering import budget_of, reordered
from tsptools.solvers.mtsp.problem import Problem

_SECONDS_A_CITY = 300e-6  # Without a time limit, to put the routes in order.
_CLUSTERING_SHARE = 0.3  # Of a time limit, at most.
_STARTS, _MOST_ROUNDS = 10, 100  # Of Lloyd's algorithm. More find tighter clusters.


@dataclass(frozen=True)
class KMeans:
    """The baseline of the moead paper: a route through each cluster, without balancing."""

    tool: ClassVar[str] = "tsp-mtsp"
    method: ClassVar[str] = "kmeans"

    salesmen: int | None = None
    effort: float = 1.0

    def __call__(self, task: Task) -> Routing:
        problem = Problem(task, self.salesmen)
        budget = budget_of(task, self.effort * _SECONDS_A_CITY * task.instance.n)
        customers, coords = _customers(problem, self.method)
        points = embed(METRICS[task.instance.metric].formula, coords)
        points -= points.min(axis=0)
        axes = np.ascontiguousarray(points[:, points.any(axis=0)].T) / (points.max() or 1)
        part = budget.part(_CLUSTERING_SHARE * budget.seconds)
        random = np.random.Generator(np.random.PCG64(task.seed))
        tries = [_lloyd(axes, problem.salesmen, random, part)]
        while len(tries) < _STARTS and not part.stop.reason():
            tries.append(_lloyd(axes, problem.salesmen, random, part))
        return _routed(problem, task, budget, customers, min(tries, key=lambda found: found[0])[1])


@dataclass(frozen=True)
class Assign:
    """Assigns cities by a network that moead has evolved, perhaps on other cities."""

    tool: ClassVar[str] = "tsp-mtsp"
    method: ClassVar[str] = "assign"

    network: Mapping[str, Any]
    effort: float = 1.0

    def __call__(self, task: Task) -> Routing:
        network = Network.of_fields(self.network)
        problem = Problem(task, len(network.output), min_customers=0)
        problem.given = None  # Given routes need not follow the network's assignment.
        budget = budget_of(task, self.effort * _SECONDS_A_CITY * task.instance.n)
        customers, coords = _customers(problem, self.method)
        if coords.shape[1] != len(network.low):
            raise DataError(f"the network takes {len(network.low)} coordinates a city")
        if (
            METRICS[task.instance.metric].spherical
            and network.low[1] > 0
            and network.high[1] >= 180
        ):
            coords = eastward(coords)  # As moead saw the cities of this network.
        salesmen = network.salesmen(scaled(coords, network.low, network.high))
        return _routed(problem, task, budget, customers, salesmen)


def _customers(problem: Problem, method: str) -> tuple[Cities, Floats]:
    if problem.instance.coords is None:
        raise DataError(f"--method {method} needs coordinates: for a matrix, use search")
    customers = np.arange(problem.instance.n, dtype=np.int32)
    customers = customers[customers != problem.depot]
    return customers, problem.instance.coords[customers]


def _routed(
    problem: Problem, task: Task, budget: Budget, customers: Cities, salesmen: Cities
) -> Routing:
    routes = tuple(problem.route(customers[salesmen == k]) for k in range(problem.salesmen))
    routes = reordered(problem, routes, budget, budget.left(), task.seed)
    if fault := routes_fault(problem.instance, routes, problem.depot):
        raise NoTourError(f"none found: {fault}; use --method search")
    return problem.solution(routes, task.stop.reason() or budget.ending)


def _lloyd(
    axes: Floats, count: int, random: np.random.Generator, budget: Budget
) -> tuple[float, Cities]:
    """Lloyd's algorithm from a k-means++ start. No cluster is empty.

    Returns the sum of the squared distances to the centres, and the cluster of each city.
    """
    n = axes.shape[1]
    squares, clusters = np.full(n, np.inf), np.zeros(n, np.int32)

    def attract(cluster: int, centre: Floats) -> None:
        to_centre = ((axes - centre[:, None]) ** 2).sum(axis=0)
        clusters[to_centre < squares] = cluster
        np.minimum(squares, to_centre, out=squares)

    for cluster in range(count):
        if cluster and budget.stop.reason():
            break
        odds = np.cumsum(np.minimum(squares, len(axes)))
        attract(cluster, axes[:, np.searchsorted(odds, random.random() * odds[-1])])
    for _ in range(_MOST_ROUNDS):
        if budget.stop.reason():
            break
        before, sizes = clusters.copy(), np.bincount(clusters, minlength=count)
        sums = np.array([np.bincount(clusters, axis, count) for axis in axes]).reshape(-1, count)
        squares[:] = np.inf
        for filled in np.flatnonzero(sizes).tolist():
            attract(filled, sums[:, filled] / sizes[filled])
        if np.array_equal(before, clusters):
            break
    _fill_empty(clusters, count)
    return float(squares.sum()), clusters


def _fill_empty(clusters: Cities, count: int) -> None:
    """Equal points can leave clusters empty. Each gets a city that is not the first of its own."""
    filled, firsts = np.unique(clusters, return_index=True)
    empty = np.setdiff1d(np.arange(count), filled)
    clusters[np.delete(np.arange(len(clusters)), firsts)[: len(empty)]] = empty
