"""What the relaxation that allows subtours tells about a matrix: see kernels/bound/assignment.pyx.

Without geometry a city may be near to everything, or far from everything. The duals, added to the
costs as penalties, remove that. Then cheap edges are likely ones, and a move whose gain is positive
so far is a promising one.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tsptools.kernels.bound.assignment import Auction
from tsptools.kernels.core.graph import FIXED, NONE, Graph
from tsptools.model.arrays import Nodes
from tsptools.solvers.common.budget import WORK_A_SECOND, Budget

_SHARE = 0.5  # Of the budget, at most.
_LEAST_WORK = 10  # For each entry of the matrix. A budget with less is better spent on a search.
_RANK = 5  # A node's margin is the difference between its best edge and this one.
_RATIO = 5  # Between one epsilon and the next.
_PATIENCE = 30  # Bids for each node. If these do not sell all, the first epsilon is too small.
_PRECISION = 1e-6  # The least epsilon, as a share of the typical margin.
_GRID = 4  # Penalties are rounded to this part of a unit, so that ties stay ties.
_TIGHT = 0.008  # Typical margins for each node, between a local optimum and the bound.


class Relaxation(NamedTuple):
    graph: Graph
    """With penalties. All other fields are in its costs."""
    edges: Nodes
    """Of the relaxation's solution, a row each, cheapest first."""
    bound: int
    """No cycle costs less."""
    unit: int
    """If one cycle costs less than another, it does so by at least this."""
    margins: NDArray[np.int64]
    """By node: how much its good edges differ in cost."""
    typical_margin: int

    def proves(self, cost: int) -> bool:
        """Whether a cycle of that cost is optimal."""
        return cost - self.unit < self.bound

    def is_tight(self, cost: int) -> bool:
        """Whether a local optimum of that cost shows that good tours have nearly these edges."""
        return cost - self.bound < _TIGHT * self.typical_margin * self.graph.n


def relax(graph: Graph, unit: int, budget: Budget) -> Relaxation | None:
    """None if the budget is too small, or if there is no solution without forbidden edges."""
    auction = Auction(graph)
    bidders, wanted = np.asarray(auction.bidders), np.asarray(auction.wanted)
    if not 0 < _LEAST_WORK * len(bidders) ** 2 < _SHARE * budget.left() * WORK_A_SECOND:
        return None
    end = budget.spent() + _SHARE * budget.left()
    typical = max(unit, int(np.median(_margins(graph, auction.cheapest(_RANK, budget.stop)))))
    _sell(auction, graph, typical, max(1, _PRECISION * typical, unit / graph.n / 4), budget, end)
    values, prices = auction.cheapest(_RANK, budget.stop), auction.prices()
    values, prices = values - prices.min(), prices - prices.min()

    # A bidder's dual lies between the last edge that it takes and the first that it leaves.
    last, following = np.take_along_axis(values, wanted[bidders, None] + [-1, 0], axis=1).T
    duals = last + np.minimum(following - last, typical) // 2
    if budget.stop.reason() or max(prices.max(), duals.max()) > graph.scale["forbidden"] // 2:
        return None
    penalties = prices.copy()
    penalties[bidders] -= duals
    bound = int(values[:, 0].sum() + values[wanted[bidders] == 2, 1].sum() - prices @ wanted)
    if not graph.directed:  # Every edge was bought from both its ends.
        penalties, bound = penalties // 2, bound // 2
    grid = max(1, unit // _GRID)
    penalties = (penalties + grid // 2) // grid * grid
    # No cost may be negative, not even at a node whose fixed edges leave it no use for another.
    penalties += grid - int((values[:, 0] - duals).min()) // 2
    penalties[wanted == 0] = max(0, -penalties.min())
    bound += int(penalties @ wanted) + FIXED * int((2 - wanted).sum()) // 2

    graph = graph.penalised(penalties)
    margins = np.full(graph.n, typical)
    margins[bidders] = (_margins(graph, values) + typical) // 2
    return Relaxation(graph, _edges(auction, graph), bound, unit, margins, typical)


def _margins(graph: Graph, values: NDArray[np.int64]) -> NDArray[np.int64]:
    """Of each row of rising values, without those of forbidden edges."""
    above = values - values[:, :1]
    return np.asarray(above.max(axis=1, where=above <= graph.scale["largest"], initial=0))


def _sell(
    auction: Auction, graph: Graph, typical: int, precision: float, budget: Budget, end: float
) -> None:
    """Epsilon rises until the auction ends, and then falls until the prices are that precise."""
    epsilon, rising, charged = max(1, typical // 4), True, 0
    auction.reopen()
    while True:
        sold = auction.run(epsilon, max(epsilon, typical), _PATIENCE * graph.n, budget.stop)
        budget.charge(auction.work - charged)
        charged = auction.work
        if (sold and epsilon <= precision) or budget.spent() >= end or not budget.left():
            return
        if sold:
            epsilon, rising = max(1, epsilon // _RATIO), False
            auction.reopen()
        elif rising:
            epsilon = min(epsilon * _RATIO, graph.scale["forbidden"] // 4)


def _edges(auction: Auction, graph: Graph) -> Nodes:
    holders = auction.holders()
    a, b = np.nonzero(holders != NONE)[0].astype(np.int32), holders[holders != NONE]
    return np.column_stack([a, b])[np.argsort(graph.costs(a, b), kind="stable")]
