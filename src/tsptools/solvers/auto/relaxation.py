"""What the relaxation that allows subtours tells about a matrix: see kernels/bound/assignment.pyx.

Without geometry a city may be near to everything, or far from everything. The duals, added to the
costs as penalties, remove that. Then a short tour has mostly cheap edges, and a move whose gain is
positive so far is a promising one.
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
_PATIENCE = 30  # Bids for each node. If nodes are then unsold, the first epsilon is too small.
_PRECISION = 1e-6  # The least epsilon, as a share of the typical margin.
_GRID = 64  # Penalties are rounded to this part of a unit, so that ties stay ties.
_TIGHT = 0.008  # The widest gap to the bound that counts as tight, in typical margins a node.


class Relaxation(NamedTuple):
    graph: Graph
    """With penalties. All other fields are in its costs."""
    holders: Nodes
    """The solution: for each node, the two nodes that have taken it, or NONE."""
    bound: int
    """No cycle costs less."""
    unit: int
    """If one cycle costs less than another, it does so by at least this."""
    margins: NDArray[np.int64]
    """By node: how much its good edges differ in cost."""
    typical_margin: int

    def edges(self) -> Nodes:
        """The solution's edges, a row each, cheapest first."""
        held = self.holders != NONE
        a, b = np.nonzero(held)[0].astype(np.int32), self.holders[held]
        return np.column_stack([a, b])[np.argsort(self.graph.costs(a, b), kind="stable")]

    def proves(self, cost: int) -> bool:
        """Whether a cycle of that cost is optimal."""
        return cost - self.unit < self.bound

    def is_tight(self, cost: int) -> bool:
        """Whether a local optimum of that cost shows that good tours have nearly these edges."""
        return cost - self.bound < _TIGHT * self.typical_margin * self.graph.n


def relax(graph: Graph, unit: int, budget: Budget) -> Relaxation | None:
    """None if the budget is too small or is stopped, or if a solution needs forbidden edges."""
    auction = Auction(graph)
    bidders, wanted = np.asarray(auction.bidders), np.asarray(auction.wanted)
    if not 0 < _LEAST_WORK * len(bidders) ** 2 < _SHARE * budget.left() * WORK_A_SECOND:
        return None
    share = budget.part(_SHARE * budget.left())
    typical = max(unit, int(np.median(_margins(graph, auction.cheapest(_RANK, budget.stop)))))
    _sell(auction, graph, typical, max(1, _PRECISION * typical, unit / graph.n / 4), share)
    values, prices = auction.cheapest(_RANK, budget.stop), auction.prices()
    budget.charge(auction.work)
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
    # No cost may be negative, not even at a node that has two fixed edges and needs no other.
    penalties += grid - int((values[:, 0] - duals).min()) // 2
    penalties[wanted == 0] = max(0, -penalties.min())
    bound += int(penalties @ wanted) + FIXED * int((2 - wanted).sum()) // 2

    graph = graph.penalised(penalties)
    margins = np.full(graph.n, typical)
    margins[bidders] = (_margins(graph, values) + typical) // 2
    return Relaxation(graph, auction.holders(), bound, unit, margins, typical)


def _margins(graph: Graph, values: NDArray[np.int64]) -> NDArray[np.int64]:
    """For each row of rising values, the last minus the first. Forbidden edges do not count."""
    above = values - values[:, :1]
    return np.asarray(above.max(axis=1, where=above <= graph.scale["largest"], initial=0))


def _sell(auction: Auction, graph: Graph, typical: int, precision: float, budget: Budget) -> None:
    """Epsilon rises until all nodes are sold, and then falls until prices have that precision."""
    epsilon, rising = max(1, typical // 4), True
    auction.reopen()
    while True:
        work = budget.left() * WORK_A_SECOND
        sold = auction.run(epsilon, max(epsilon, typical), _PATIENCE * graph.n, work, budget.stop)
        budget.work = auction.work
        if (sold and epsilon <= precision) or not budget.left():
            return
        if sold:
            epsilon, rising = max(1, epsilon // _RATIO), False
            auction.reopen()
        elif rising:
            epsilon = min(epsilon * _RATIO, graph.scale["forbidden"] // 4)
