"""Safe dual bounds and reduced-cost fixing: valid for any duals, however they were rounded.

Take any numbers y for the rows A of a model. Let b hold a row's lower bound where y > 0, and its
upper bound where y < 0; these must be finite. Every cycle x within the model's bounds has

    cost(x) = y A x + (cost - y A) x >= y b + the sum of the negative reduced costs.

The sum is over all edges that the cycle may use, whether they are in the model or not. Here y is
first rounded to integers, and the rest is exact. Good duals make the bound strong, and bad duals
cannot make it wrong. See Neumaier and Shcherbina, "Safe Bounds in Linear and Mixed-Integer Linear
Programming".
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
_REMAINING_PER_NODE = 150  # With more than this left, a list of them saves little.


class Certificate:
    """What some duals prove about the cycles of a model that use only ``allowed`` edges.

    Args:
        allowed: Sorted, with all the fixed edges. None allows every edge.
        duals: Of the degree equations, and then of the cuts.
        tolerance: An edge enters the LP only if its reduced cost is below -tolerance.
    """

    def __init__(
        self,
        graph: Graph,
        model: Model,
        allowed: Keys | None,
        duals: Floats,
        tolerance: int,
        stop: StopRule,
    ) -> None:
        self._allowed, self._stop = allowed, stop
        self.bound = 0
        """No such cycle costs less."""
        self.entering: Keys = np.empty(0, np.int64)
        """Some edges that lower the bound and that the model lacks."""

        node_duals, cut_duals = _integer_duals(duals, model)
        self._reduced_costs = ReducedCosts(graph, node_duals, model.cuts, cut_duals)
        scan = self._reduced_costs.scan(allowed, -tolerance, _ENTERING_PER_NODE, stop)
        if scan is None:
            return
        edge_sum, cheapest, _ = scan
        self.entering = without(cheapest, model.edges)
        if edge_sum is not None:
            sides = np.where(cut_duals < 0, model.upper, model.lower).astype(np.int64)
            cut_sum = sum(map(mul, cut_duals.tolist(), sides.tolist()))
            self.bound = max(0, 2 * sum(node_duals.tolist()) + cut_sum + edge_sum)

    def remaining_edges(self, cutoff: int) -> Keys | None:
        """Reduced-cost fixing: keeps the edges with bound + reduced cost < cutoff."""
        if not self.bound:  # A bound of 0 may not come from the duals: it holds for any costs.
            return self._allowed
        room = cutoff - self.bound
        scan = self._reduced_costs.scan(self._allowed, room, _REMAINING_PER_NODE, self._stop)
        if scan is None:
            return self._allowed
        _, remaining, complete = scan
        return remaining if complete else self._allowed


def _integer_duals(duals: Floats, model: Model) -> list[NDArray[np.int64]]:
    """The duals of the nodes and of the cuts: with usable signs, and small enough to price."""
    n = len(duals) - len(model.cuts)
    duals = np.where(np.abs(duals) < 1e100, duals, 0)
    duals[n:][(duals[n:] < 0) & (model.upper == np.inf)] = 0
    size = 2 * np.abs(duals[:n]).max() + _LARGEST_ENTRY * np.abs(duals[n:]).sum()
    rounded = np.rint(duals * (_LARGEST_SUM / max(size, _LARGEST_SUM))).astype(np.int64)
    return [rounded[:n], rounded[n:]]
