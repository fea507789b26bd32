"""Tours from edge values: the paper's EV-greedy and EV-2opt, and the closing 2-opt.

EV stands for edge value, the score that a network gives to an edge. Edges without a value rank
below all that have one, and among themselves by length. So without any values, the two methods are
the greedy edge heuristic and 2-opt on distance.
"""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from tsptools.kernels.core.fragments import Fragments
from tsptools.kernels.core.graph import NONE
from tsptools.kernels.core.neighbours import Neighbours, nearby
from tsptools.kernels.core.stop import StopRule
from tsptools.kernels.papers.two_opt import TwoOpt
from tsptools.model.arrays import Nodes
from tsptools.model.record import ScoredEdges
from tsptools.solvers.common.construction import join_paths
from tsptools.solvers.common.reduction import Reduction

_FEW_PATHS = 500  # Up to this many paths are joined by sorting all pairs of their ends.
_NEAREST = 12  # Candidates per node for 2-opt on distance. It looks further when they run out.
_NODES_PER_MOVE = 1000  # A pass of best-improvement 2-opt makes up to 1 + n // this moves.
_WEIGHT_RANGE = 2**32  # Values become integer weights from 0 (best) to this, so sums are exact.
# An edge without a value weighs _WEIGHT_RANGE * (1 + cost / (this * the cycle's mean edge cost)).
_EDGES_PER_RANGE = 7.0

METHODS = ("ev-greedy", "ev-greedy+2opt", "ev-2opt", "ev-2opt+2opt")


class Builder:
    """Makes and improves cycles of one problem."""

    def __init__(self, reduction: Reduction, stop: StopRule) -> None:
        self._reduction = reduction
        self._graph = reduction.graph
        self._stop = stop

    def build(
        self, method: str, edges: ScoredEdges | None, seed: int, start: Nodes | None = None
    ) -> Nodes:
        """Runs one of METHODS. EV-2opt begins at `start`, or else the greedy cycle on distance."""
        if method.startswith("ev-greedy"):
            cycle = self.greedy(edges)
        else:
            cycle = self.ev_two_opt(self.greedy() if start is None else start, edges, seed)
        return self.two_opt(cycle) if method.endswith("+2opt") else cycle

    def greedy(self, edges: ScoredEdges | None = None) -> Nodes:
        """Takes each edge that fits, from the highest value down."""
        fragments = Fragments(self._graph)
        if edges is not None:
            fragments.add(*self._reduction.best_first(edges))
        return self.completed(fragments)

    def completed(self, fragments: Fragments) -> Nodes:
        """Joins the paths by the shortest edges that fit."""
        join_paths(fragments, _FEW_PATHS, self._stop)
        if fragments.count <= _FEW_PATHS:
            ends = fragments.ends()
            a, b = ends[np.array(np.triu_indices(len(ends), 1))]
            order = np.argsort(self._graph.costs(a, b), kind="stable")
            fragments.add(a[order], b[order])
        return fragments.cycle()

    def ev_two_opt(self, cycle: Nodes, edges: ScoredEdges | None, seed: int) -> Nodes:
        """EV-2opt: first-improvement 2-opt that raises the total value of the cycle.

        The seed decides in which order the nodes are tried.
        """
        search = self._on_distance(cycle) if edges is None else self._on_values(cycle, edges)
        nodes = np.random.default_rng(seed).permutation(self._graph.n).astype(np.int32)
        while search.improve(nodes, True, self._stop) and not self._stop.reason():
            pass
        return search.tour.cycle()

    def two_opt(self, cycle: Nodes) -> Nodes:
        """Best-improvement 2-opt on distance."""
        search = self._on_distance(cycle)
        while not self._stop.reason() and (gains := search.gains(self._stop)).any():
            improvable = np.flatnonzero(gains).astype(np.int32)
            improvable = improvable[np.argsort(-gains[improvable], kind="stable")]
            search.improve(improvable[: 1 + len(gains) // _NODES_PER_MOVE], False, self._stop)
        return search.tour.cycle()

    @cached_property
    def _short_edges(self) -> tuple[Nodes, Nodes]:
        """The edges from each node to its nearest neighbours."""
        table = nearby(self._graph, _NEAREST, self._stop)
        table = Neighbours(self._graph, table, table.shape[1], self._stop).table()
        return np.nonzero(table != NONE)[0].astype(np.int32), table[table != NONE]

    def _on_distance(self, cycle: Nodes) -> TwoOpt:
        a, b = self._short_edges
        return self._search(cycle, a, b, self._graph.costs(a, b), 0, 1.0)

    def _on_values(self, cycle: Nodes, edges: ScoredEdges) -> TwoOpt:
        a, b = self._reduction.nodes(edges.pairs)
        shortfall = edges.scores.max() - edges.scores
        weights = (shortfall / (shortfall.max() or 1) * _WEIGHT_RANGE).astype(np.int64)
        costs = self._graph.costs(cycle, np.roll(cycle, 1))
        slope = _WEIGHT_RANGE / (_EDGES_PER_RANGE * max(1.0, costs.mean()))
        both = np.concatenate([a, b]), np.concatenate([b, a]), np.tile(weights, 2)
        return self._search(cycle, *both, _WEIGHT_RANGE, slope)

    def _search(
        self,
        cycle: Nodes,
        a: Nodes,
        b: Nodes,
        weights: NDArray[np.int64],
        offset: int,
        slope: float,
    ) -> TwoOpt:
        order = np.lexsort((weights, a))
        starts = np.searchsorted(a[order], np.arange(self._graph.n + 1))
        return TwoOpt(self._graph, cycle, starts, b[order], weights[order], offset, slope)
