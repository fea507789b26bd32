"""The data that all runs of a search share: the customers as nodes, and their neighbours."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from tsptools.kernels.core.distance import Formula, embed
from tsptools.kernels.core.graph import NONE
from tsptools.kernels.core.neighbours import Neighbours, nearby
from tsptools.kernels.core.stop import StopRule
from tsptools.kernels.routes.fleet import Fleet
from tsptools.model.arrays import Cities, Nodes
from tsptools.model.errors import DataError
from tsptools.model.metrics import METRICS
from tsptools.model.routes import Routes
from tsptools.solvers.common.cost_scaling import graph_of_points, matrix_stats
from tsptools.solvers.mtsp.problem import SLACK, Problem
from tsptools.solvers.mtsp.splitting import Splitter

_NEAREST = 8
_WIDTH = 12  # The nearest, and some in other directions. Every insertion looks beside them all.
_ENTRIES_AT_ONCE = 1 << 18  # Of a matrix, between two looks at the clock.


class SearchData:
    """Translates between the cities of routes and the nodes of the kernels.

    Customers are numbered along the giant tour, so that neighbours are close in memory too. After
    them comes a depot node for each salesman. Open routes without a depot get dummy depots. Last,
    if there are several depots, comes a site for each that may have salesmen.
    """

    def __init__(
        self, problem: Problem, giant: Cities, stop: StopRule, max_length: float = math.inf
    ) -> None:
        instance = problem.instance
        self._metric = METRICS[instance.metric]
        if instance.matrix is not None and instance.metric == "matrix":
            self._places = instance.matrix
            found = matrix_stats(instance.matrix, stop)
            if found.row_minima.min() < 0:
                raise DataError("the search for routes cannot take negative distances")
            longest = found.highest
        else:
            assert instance.coords is not None
            self._places = embed(self._metric.formula, instance.coords)
            longest = float(np.ptp(self._places, axis=0).sum())
        legs = instance.distances(giant, np.roll(giant, 1))
        legs = np.sort(legs[np.isfinite(legs) & (legs > 0)])
        self.typical_edge = float(legs[: math.ceil(0.98 * len(legs))].mean()) if len(legs) else 1.0
        """The giant tour's mean edge, without the longest 2%: they may only mean "avoid this"."""
        longest = float(legs.max(initial=max(longest, self.typical_edge)))
        self.forbidden = 2 * (instance.n * longest + problem.speed * float(problem.service.sum()))
        """The length that stands for a forbidden edge. Routes without one total less."""
        if problem.unlimited:
            ample = Splitter(problem, giant, self.forbidden).ample_salesmen(max_length)
            problem = problem.with_salesmen(ample)
        self.problem = problem
        """An unlimited fleet is cut down to a size that is ample for routes of ``max_length``."""

        self._has_depots = problem.depot is not None or instance.open
        depot = NONE if problem.depot is None else problem.depot
        depots = np.full(problem.salesmen if self._has_depots else 0, depot, np.int32)
        sites = np.array(problem.homes if problem.depots[1:] else (), np.int32)
        self._cities: Cities = np.concatenate([giant, depots, sites])  # By node.
        self._sites = {
            city: node for node, city in enumerate(sites.tolist(), len(giant) + len(depots))
        }
        self._nodes = np.full(instance.n + 1, NONE, np.int32)  # By city, and last for NONE.
        self._nodes[giant] = np.arange(len(giant))
        self._stop = stop
        service = problem.speed * problem.service
        loads = problem.demands / problem.capacity if problem.has_loads else 0 * service
        self._uses = np.column_stack([service, loads / (1 + SLACK)])[giant]

    @cached_property
    def _neighbours(self) -> Nodes:
        """For each node: customers, nearest first, and then NONE."""
        lookup = self._metric.formula == Formula.LOOKUP
        near = self._near_in_matrix() if lookup else self._near_in_space()
        table = np.full((len(self._nodes), _WIDTH + 1), NONE, np.int32)
        table[:-1, : near.shape[1]] = self._nodes[near]
        # A depot is no customer, so it has left a NONE in these rows. Move that to the end.
        near_depot = np.flatnonzero(np.isin(near, self.problem.depots).any(axis=1))
        order = np.argsort(table[near_depot] == NONE, axis=1, kind="stable")
        table[near_depot] = np.take_along_axis(table[near_depot], order, axis=1)
        return table[self._cities]

    def has_forbidden_edge(self, length: float) -> bool:
        """Whether a length includes one. The kernels count it as `forbidden`, which is finite."""
        return self._metric.formula == Formula.LOOKUP and length >= self.forbidden

    def fleet(self, seed: int) -> Fleet:
        """The kernels' state for one run. It has no routes yet."""
        problem = self.problem
        return Fleet(
            self._metric.formula,
            self._places,
            self._cities,
            self._neighbours,
            self._uses,
            customers=problem.customers,
            salesmen=problem.salesmen,
            site_count=len(self._sites),
            free_depots=bool(self._sites) and not problem.counts,
            sizes=(
                problem.min_customers + self._has_depots,
                problem.max_customers + self._has_depots,
            ),
            open=problem.instance.open,
            symmetric=problem.instance.symmetric,
            forbidden=self.forbidden,
            seed=seed,
        )

    def cycles(self, routes: Routes) -> list[Nodes]:
        """The routes as nodes, for `Fleet.load`."""
        cycles = [self._nodes[self.problem.customers_of(route)] for route in routes]
        if not self._has_depots:
            return cycles
        firsts: Sequence[int] = range(self.problem.customers, len(self._cities))
        if self._sites:
            firsts = [self._sites[route[0]] for route in routes]
        return [
            np.append(np.int32(first), cycle) for first, cycle in zip(firsts, cycles, strict=True)
        ]

    def routes(self, cycles: list[Nodes]) -> Routes:
        """The cycles of `Fleet.cycles`, as cities."""
        dummy = self._has_depots and not self.problem.depots
        return tuple(self._cities[cycle[1:] if dummy else cycle] for cycle in cycles)

    def _near_in_space(self) -> Cities:
        graph, _ = graph_of_points(self._places.copy(), self._metric, dummy=False)
        table = nearby(graph, _NEAREST, self._stop, sectors=True)
        return Neighbours(graph, table, _WIDTH, self._stop).table()

    def _near_in_matrix(self) -> Cities:
        """Each city's nearest cities, by the shorter of the two directions."""
        matrix, n = self._places, len(self._places)
        width = min(_WIDTH, n - 1)
        near = np.full((n, width), NONE, np.int32)
        height = max(1, _ENTRIES_AT_ONCE // n)
        for first in range(0, n, height):
            if self._stop.reason():
                break
            block = slice(first, first + height)
            rows = np.minimum(matrix[block], self.forbidden)
            if not self.problem.instance.symmetric:
                np.minimum(rows, matrix[:, block].T, out=rows)
            np.fill_diagonal(rows[:, first:], np.inf)
            best = np.sort(np.argpartition(rows, width - 1, axis=1)[:, :width], axis=1)
            order = np.argsort(np.take_along_axis(rows, best, axis=1), axis=1, kind="stable")
            near[block] = np.take_along_axis(best, order, axis=1)
        return near
