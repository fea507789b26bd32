"""Brings every instance into the one form that kernels solve, and their cycles back.

- A path is a cycle through a dummy node, which is at distance 0 from every city. Fixed edges
  tie it to the start and the end.
- In an asymmetric problem a city is two nodes, arrival and departure, joined by a fixed edge, after
  Jonker and Volgenant, "Transforming Asymmetric into Symmetric Traveling Salesman Problems".
- A forbidden edge costs more than any cycle without one.
- Points are numbered along a space-filling curve, so that neighbours are close in memory too.
"""

import numpy as np

from tsptools.kernels.core.distance import embed
from tsptools.kernels.core.fragments import Fragments
from tsptools.kernels.core.graph import ARRIVAL, BOTH, DEPARTURE, DUMMY, FIXED, NONE, Graph
from tsptools.kernels.core.point_sets import first_duplicates, hilbert_order
from tsptools.kernels.core.stop import StopRule
from tsptools.model.arrays import Cities, Floats, Nodes
from tsptools.model.errors import NoTourError
from tsptools.model.instance import Instance
from tsptools.model.metrics import METRICS
from tsptools.model.record import ScoredEdges
from tsptools.model.tours import oriented
from tsptools.solvers.common import cost_scaling, feasibility

_FEWEST_NODES = 8  # Duplicates are not merged below this, which leaves room for any move.


class Reduction:
    """An instance of three cities or more as a graph.

    Raises NoTourError if a quick test proves that there is no tour.

    With ``merge_duplicates``, cities in the same place share a node and are visited together. That
    can lengthen the tour where distances are rounded, so proofs must not use it.
    For ``known``, see `cost_scaling.graph_of_matrix`.
    """

    def __init__(
        self,
        instance: Instance,
        stop: StopRule,
        *,
        merge_duplicates: bool = False,
        known: Floats | None = None,
    ) -> None:
        self.instance = instance
        self.doublings = 0
        """The graph's points are the instance's times 2 to this power."""
        self.stats: cost_scaling.MatrixStats | None = None
        """Of the matrix, if there is one."""
        self._duplicates = np.empty((0, 2), np.int32)
        """A row for each city without a node: the city, and the one that it follows."""
        fixed = feasibility.fixed_edges(instance)
        if instance.metric == "matrix":
            assert instance.matrix is not None
            self.graph = self._from_matrix(instance.matrix, known, stop)
        else:
            assert instance.coords is not None
            self.graph = self._from_points(instance.coords, merge_duplicates)
        self._fix(fixed)

    @property
    def unit(self) -> int:
        """The least by which the costs of two cycles can differ, as far as is known."""
        scale = self.graph.scale
        whole = self.stats and self.stats.whole and not scale["fine_factor"]
        return max(1, int(scale["factor"])) if whole else 1

    def cycle(self, tour: Cities) -> Nodes:
        """The cycle that stands for a valid tour."""
        if len(self._duplicates):
            tour = tour[self._cities[self._arrivals[tour]] == tour]
        if self.instance.open:
            tour = np.append(tour, np.int32(DUMMY))
        if self.instance.symmetric:
            return self._arrivals[tour]
        return np.column_stack([self._arrivals[tour], self._departures[tour]]).ravel()

    def tour(self, cycle: Nodes) -> Cities:
        """The tour that a cycle stands for. Raises NoTourError if it has a forbidden edge."""
        if not self.allows(cycle):
            raise NoTourError(
                "none found: every tour tried has a forbidden edge, but another may exist; "
                "allow more time, or settle it with tsp-solve --exact"
            )
        tour = self._cities[cycle]
        if not self.instance.symmetric:
            arriving = cycle == self._arrivals[tour]
            forward = arriving[0] == (tour[0] == tour[1])
            tour = tour[arriving][:: 1 if forward else -1]
        if self.instance.open:
            tour = np.roll(tour, -int(tour.argmin()))[1:]
        if len(self._duplicates):
            places = np.empty(self.instance.n, np.int32)
            places[tour] = np.arange(len(tour))
            tour = np.insert(tour, places[self._duplicates[:, 1]] + 1, self._duplicates[:, 0])
        return oriented(self.instance, tour)

    def allows(self, cycle: Nodes) -> bool:
        """Whether a cycle has no forbidden edge."""
        if self.instance.metric != "matrix":
            return True
        highest = self.graph.costs(cycle, np.roll(cycle, 1)).max()
        return bool(highest < self.graph.scale["forbidden"])

    def free_lengths(self, tour: Cities) -> Floats:
        """The lengths of a valid tour's edges, except those that are fixed."""
        a, b = (tour[:-1], tour[1:]) if self.instance.open else (tour, np.roll(tour, -1))
        free = self.graph.costs(self._departures[a], self._arrivals[b]) != FIXED
        return self.instance.distances(a[free], b[free])

    def nodes(self, pairs: Cities) -> tuple[Nodes, Nodes]:
        """The two ends in the graph of each edge between cities."""
        return self._departures[pairs[:, 0]], self._arrivals[pairs[:, 1]]

    def best_first(self, edges: ScoredEdges) -> tuple[Nodes, Nodes]:
        """The ends of the scored edges, best first."""
        return self.nodes(edges.pairs[np.argsort(-edges.scores, kind="stable")])

    def top_scored(self, edges: ScoredEdges, count: int) -> Nodes:
        """A table for `Neighbours`: each node's best scored edges, best first."""
        a, b = self.nodes(edges.pairs)
        nodes, others = np.concatenate([a, b]), np.concatenate([b, a])
        order = np.argsort(-np.tile(edges.scores, 2), kind="stable")
        keys = nodes.astype(np.int64) * self.graph.n + others
        order = order[np.sort(np.unique(keys[order], return_index=True)[1])]
        order = order[np.argsort(nodes[order], kind="stable")]
        nodes, others = nodes[order], others[order]
        ranks = np.arange(len(nodes)) - np.searchsorted(nodes, nodes)
        kept = ranks < count
        table = np.full((self.graph.n, count), NONE, np.int32)
        table[nodes[kept], ranks[kept]] = others[kept]
        return table

    def _from_points(self, coords: Floats, merge_duplicates: bool) -> Graph:
        metric = METRICS[self.instance.metric]
        points = embed(metric.formula, coords)
        cities = hilbert_order(points)
        points = points.take(cities, axis=0)
        if merge_duplicates:
            firsts = first_duplicates(points, self._constrained()[cities])
            kept = firsts == np.arange(len(cities))
            if not kept.all():
                kept[np.flatnonzero(~kept)[: max(0, _FEWEST_NODES - kept.sum())]] = True
                self._duplicates = np.column_stack([cities[~kept], cities[firsts[~kept]]])
                cities, points = cities[kept], points[kept]
        self._number(cities)
        self._arrivals[self._duplicates[:, 0]] = self._arrivals[self._duplicates[:, 1]]
        graph, self.doublings = cost_scaling.graph_of_points(
            points, metric, dummy=self.instance.open
        )
        return graph

    def _from_matrix(self, matrix: Floats, known: Floats | None, stop: StopRule) -> Graph:
        stats = self.stats = cost_scaling.matrix_stats(matrix, stop)
        if stats.forbidding:
            feasibility.check_allowed_edges(self.instance, matrix, stop)
        self._number(np.arange(self.instance.n, dtype=np.int32))
        sides = [BOTH] if self.instance.symmetric else [ARRIVAL, DEPARTURE]
        pattern = np.tile(np.array(sides, np.int32), len(self._cities) // len(sides))
        return cost_scaling.graph_of_matrix(matrix, stats, self._cities, pattern, known)

    def _number(self, cities: Cities) -> None:
        """Gives nodes to these cities in turn, then to the dummy, whose index DUMMY is the last."""
        if self.instance.open:
            cities = np.append(cities, np.int32(DUMMY))
        each = 1 if self.instance.symmetric else 2
        self._cities = cities if each == 1 else np.repeat(cities, each)
        self._arrivals = np.empty(self.instance.n + 1, np.int32)
        self._arrivals[cities] = np.arange(0, each * len(cities), each, dtype=np.int32)
        self._departures = self._arrivals if each == 1 else self._arrivals + 1

    def _constrained(self) -> Cities:
        """1 for each city that must not be merged with its duplicates."""
        marks = np.zeros(self.instance.n, np.int32)
        marks[self.instance.fixed_edges] = 1
        marks[[city for city in (self.instance.start, self.instance.end) if city is not None]] = 1
        return marks

    def _fix(self, edges: Cities) -> None:
        instance = self.instance
        if not instance.symmetric:
            arrivals = np.arange(0, self.graph.n, 2, dtype=np.int32)
            self.graph.fix(arrivals, arrivals + 1)
        if instance.open:
            ties = [
                tie for tie in ((DUMMY, instance.start), (instance.end, DUMMY)) if None not in tie
            ]
            self.graph.fix(*self.nodes(np.array(ties, np.int32).reshape(-1, 2)))
        if len(edges):
            self.graph.fix(*self.nodes(edges))
            if Fragments(self.graph).cyclic:
                raise feasibility.impossible("the fixed edges end it before it has all cities")
