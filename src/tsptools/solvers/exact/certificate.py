"""Bounds that hold whatever the duals, and however they were rounded.

Take any numbers y for the rows A of a model, each with a finite bound b on the side of its sign.
Every cycle x within the model's bounds has

    cost(x) = y A x + (cost - y A) x >= y b + the sum of the negative reduced costs,

over all the edges that it may use, in the model or not. Here y is rounded to whole numbers first,
and all the rest is exact. Good duals make the bound strong; no duals can make it wrong. After
Neumaier and Shcherbina, "Safe Bounds in Linear and Mixed-Integer Linear Programming".
"""

from operator import mul

import numpy as np
from numpy.typing import NDArray

from tsptools.kernels.core.graph import Graph
from tsptools.kernels.core.stop import StopRule
from tsptools.kernels.exact.reduced_costs import ReducedCosts
from tsptools.model.arrays import Floats
from tsptools.solvers.bound.edges import Keys, without
from tsptools.solvers.exact.lp import Model

_LARGEST_ENTRY = 2**9  # Above any entry of a cut, and any partial sum in the pricing of one.
_LARGEST_SUM = 2.0**61

_ENTERING_PER_NODE = 5  # More at once mean fewer rounds, and more edges that prove useless.
_SURVIVORS_PER_NODE = 150  # With more than this left, a list of them saves little.


class Certificate:
    """What some duals prove about the cycles of a model that use only ``allowed`` edges.

    Args:
        allowed: Sorted, with all the fixed edges. None allows every edge.
        duals: Of the degree equations, and then of the cuts.
        noise: A reduced cost that is no further below 0 does not make an edge wanted.
    """

    def __init__(
        self,
        graph: Graph,
        model: Model,
        allowed: Keys | None,
        duals: Floats,
        noise: int,
        stop: StopRule,
    ) -> None:
        self._allowed, self._stop = allowed, stop
        self.bound = 0
        """No such cycle costs less."""
        self.wanted: Keys = np.empty(0, np.int64)
        """Some edges that lower the bound and that the model lacks."""

        of_nodes, of_cuts = _whole(duals, model)
        self._prices = ReducedCosts(graph, of_nodes, model.cuts, of_cuts)
        scan = self._prices.scan(allowed, -noise, _ENTERING_PER_NODE, stop)
        if scan is None:
            return
        of_edges, cheapest, _ = scan
        self.wanted = without(cheapest, model.edges)
        if of_edges is not None:
            sides = np.where(of_cuts < 0, model.upper, model.lower).astype(np.int64)
            of_rows = 2 * sum(of_nodes.tolist()) + sum(map(mul, of_cuts.tolist(), sides.tolist()))
            self.bound = max(0, of_rows + of_edges)

    def survivors(self, cutoff: int) -> Keys | None:
        """The edges that a cycle below the cutoff may use: each adds its reduced cost."""
        if not self.bound:  # Costs are never below 0, but then the duals may have had no part.
            return self._allowed
        room = cutoff - self.bound
        scan = self._prices.scan(self._allowed, room, _SURVIVORS_PER_NODE, self._stop)
        return scan[1] if scan is not None and scan[2] else self._allowed


def _whole(duals: Floats, model: Model) -> list[NDArray[np.int64]]:
    """The duals of the nodes and of the cuts: with usable signs, and small enough to price."""
    n = len(duals) - len(model.cuts)
    duals = np.where(np.abs(duals) < 1e100, duals, 0)
    duals[n:][(duals[n:] < 0) & (model.upper == np.inf)] = 0
    size = 2 * np.abs(duals[:n]).max() + _LARGEST_ENTRY * np.abs(duals[n:]).sum()
    whole = np.rint(duals * (_LARGEST_SUM / max(size, _LARGEST_SUM))).astype(np.int64)
    return [whole[:n], whole[n:]]
