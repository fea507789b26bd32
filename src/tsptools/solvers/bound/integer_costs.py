"""Integer costs for bounds and proofs, and their conversion back to lengths.

A search needs only costs that rank the edges well. A proof needs costs that never overstate a
length by more than a known error. So a proof rescales the graph by one factor, a power of two, and
caps the matrix entries that are too large for that factor. Then for every tour

    length >= offset + unit * (cost - rounding error).

The cost leaves out the fixed edges. The rounding error is 0 if lengths are integers.
"""

import math
from fractions import Fraction

import numpy as np

from tsptools.kernels.bound import rescaling
from tsptools.kernels.core.graph import FIXED
from tsptools.model.arrays import Nodes
from tsptools.model.metrics import METRICS
from tsptools.solvers.common import feasibility
from tsptools.solvers.common.cost_scaling import MatrixStats
from tsptools.solvers.common.reduction import Reduction

_EDGE_BITS = 46  # Rounding in doubles stays far below one unit of cost.
_CYCLE_BITS = 56  # Sums of costs and penalties stay far below 2^63.
_TINIEST = Fraction(math.ulp(0.0))


class IntegerCosts:
    """A reduction's graph, rescaled. The reduction must be complete, without merged duplicates.

    Args:
        length: The length of a known tour, if any. It tells which entries may be capped.
        order: Node i of the new graph is node ``order[i]`` of the reduction's.
    """

    def __init__(
        self, reduction: Reduction, length: float | None = None, order: Nodes | None = None
    ) -> None:
        instance, n = reduction.instance, reduction.graph.n
        fixed = instance.distances(*feasibility.fixed_edges(instance).T)
        potential_offsets = rescaling.potential_offsets(reduction.graph)
        terms = np.concatenate([fixed, potential_offsets[potential_offsets != 0]]).tolist()
        self._offset = sum(map(Fraction, terms), Fraction(0))
        bits = min(_EDGE_BITS, _CYCLE_BITS - n.bit_length())

        if (stats := reduction.stats) is None:
            whole = METRICS[instance.metric].rounded and reduction.doublings == 0
            exponent = bits - math.frexp(_diameter(reduction))[1]
            if reduction.doublings or instance.metric == "euclidean":
                exponent = min(exponent, reduction.doublings)
        else:
            whole = (
                stats.whole and np.abs(stats.row_minima).max() + stats.column_minima.max() < 2**50
            )
            excess = None if length is None else length - float(self._offset)
            cap = _entry_cap(reduction, stats, excess, 1 if whole else abs(length or 0) / n)
            exponent = bits - math.frexp(cap)[1]
        exponent = min(exponent, 1023 + reduction.doublings)

        self.unit = Fraction(2) ** -exponent
        """The length that one unit of cost stands for."""
        self.exact = whole and exponent >= 0
        """Whether lengths are integers, and costs are in exact proportion to them."""
        self.largest = 1 << bits
        """No allowed edge costs more."""
        self._rounding_error = 0 if self.exact else n * (2 + math.floor(4 * _TINIEST / self.unit))
        if not self.exact:  # Taking off the potentials rounds too.
            self._offset -= Fraction(float(np.abs(potential_offsets).sum())) / 2**50
        self.graph = rescaling.rescaled(
            reduction.graph,
            np.arange(n, dtype=np.int32) if order is None else order,
            {
                "factor": math.ldexp(1, exponent - reduction.doublings),
                "fine_factor": 0,
                "fine_limit": 0,
                "largest": self.largest,
                "forbidden": 2 * self.largest,
                "impossible": 4 * self.largest,
            },
        )

    def cost(self, a: Nodes, b: Nodes) -> int:
        """The sum over the edges that are not fixed."""
        costs = self.graph.costs(np.ascontiguousarray(a), np.ascontiguousarray(b))
        return int(costs[costs != FIXED].sum())

    def least_length(self, cost: int) -> float:
        """A lower bound on the length of any tour that costs this much or more."""
        length = self._offset + self.unit * max(0, cost - self._rounding_error)
        return float(math.ceil(length) if self.exact else length)

    def cost_that_proves(self, length: float) -> int:
        """The least cost whose `least_length` is this or more."""
        if self.exact:
            return math.floor((math.ceil(length) - 1 - self._offset) / self.unit) + 1
        excess = Fraction(length) - self._offset
        return math.ceil(excess / self.unit) + self._rounding_error if excess > 0 else 0


def _diameter(reduction: Reduction) -> float:
    """No edge between points is longer, by the triangle inequality."""
    instance = reduction.instance
    radius = float(instance.distances(0, np.arange(instance.n)).max())
    return 2 * (radius + METRICS[instance.metric].rounded)


def _entry_cap(
    reduction: Reduction, stats: MatrixStats, excess: float | None, least: float
) -> float:
    """The cap on the entries of a matrix, once the potentials are taken off.

    ``excess`` is a known tour's length minus the offset. No edge of an optimal tour is above it.
    If no tour is known, the cap is the value from which the search reads an entry as "avoid this".
    """
    cap = stats.highest - float(stats.row_minima.min())
    scale = reduction.graph.scale
    if excess is not None:
        cap = min(cap, 2 * excess)
    elif scale["fine_factor"]:
        cap = min(cap, scale["fine_limit"] / scale["fine_factor"])
    return max(cap, least)
