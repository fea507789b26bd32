"""Quick routes for the thousands of assignments that moead evaluates."""

from hashlib import blake2b

import numpy as np

from tsptools.kernels.core.distance import embed
from tsptools.kernels.core.neighbours import Neighbours, nearby
from tsptools.kernels.core.stop import StopRule
from tsptools.kernels.routes.quick_route import quick_cycle
from tsptools.model.arrays import Cities, Nodes
from tsptools.model.metrics import METRICS
from tsptools.model.routes import Routes
from tsptools.solvers.common.cost_scaling import graph_of_points
from tsptools.solvers.mtsp.problem import Problem

_NEAREST, _WIDTH = 6, 12  # Candidates: the nearest, and some in other directions, for borders.
_FEWEST_TO_SEARCH = 5  # Lin-Kernighan needs so many nodes.
_CACHE_SIZE = 200_000  # Lengths, at some 150 bytes each.


class QuickRoutes:
    """An assignment gives the salesman of each customer, in the order of the giant tour."""

    def __init__(self, problem: Problem, giant: Cities, stop: StopRule) -> None:
        instance, depot = problem.instance, problem.depot
        assert instance.coords is not None
        self._problem, self._stop = problem, stop
        self._cities = giant if depot is None else np.append(giant, np.int32(depot))
        metric = METRICS[instance.metric]
        points = embed(metric.formula, instance.coords[self._cities])
        graph, _ = graph_of_points(points, metric, dummy=False)
        table = nearby(graph, _NEAREST, stop, sectors=True)
        self._neighbours = Neighbours(graph, table, _WIDTH, stop, mutual=True)
        self._cache: dict[bytes, float] = {}

    def lengths(self, assignment: Cities) -> list[float]:
        """The lengths of `routes`. They are cached, since many networks share some routes."""
        lengths = []
        for nodes in self._groups(assignment):
            key = blake2b(nodes.data, digest_size=16).digest()
            if (length := self._cache.get(key)) is None:
                route = self._route(nodes)
                length = float(self._problem.instance.distances(route, np.roll(route, 1)).sum())
                if len(self._cache) < _CACHE_SIZE:
                    self._cache[key] = length
            lengths.append(length)
        return lengths

    def routes(self, assignment: Cities) -> Routes:
        routes = map(self._route, self._groups(assignment))
        if (depot := self._problem.depot) is None:
            return tuple(routes)
        return tuple(np.roll(route, -int(np.argmax(route == depot))) for route in routes)

    def _groups(self, assignment: Cities) -> list[Nodes]:
        """Each salesman's nodes, and then the depot's."""
        members = np.ones(len(self._cities), bool)
        groups = []
        for salesman in range(self._problem.salesmen):
            np.equal(assignment, salesman, out=members[: len(assignment)])
            groups.append(np.flatnonzero(members).astype(np.int32))
        return groups

    def _route(self, nodes: Nodes) -> Cities:
        if len(nodes) >= _FEWEST_TO_SEARCH:
            nodes = quick_cycle(
                self._neighbours, nodes, self._problem.depot is not None, self._stop
            )
        return self._cities[nodes]
