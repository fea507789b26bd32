"""Separation of zero-half cuts. See Caprara and Fischetti, "{0, 1/2}-Chvatal-Gomory Cuts".

Add up some integer rows. If the sum has even entries and an odd right-hand side, divide it by 2 and
round the right-hand side up. An odd entry is first made even by adding x >= 0 or -x >= -1.

Any choice of rows gives a valid cut. The cut is violated if the slacks of the added rows sum to
less than 1, so separation is a search for a light odd set (see odd_sets.pyx). These cuts are
explicit: they list a coefficient for each edge. So they need a branch with few allowed edges.
"""

import numpy as np
from numpy.typing import NDArray

from tsptools.kernels.core.stop import StopRule
from tsptools.kernels.exact import cuts as native
from tsptools.kernels.exact.rounding import Rounding
from tsptools.kernels.exact.support import Support
from tsptools.model.arrays import Floats
from tsptools.solvers.bound.edges import Keys, distinct, ends
from tsptools.solvers.exact.cut_selection import odd_sets, select_cuts
from tsptools.solvers.exact.lp import ZERO, Mask, Model

_LP_WEIGHT = 4  # A cut should be sparse above all on the edges that the LP has.
_MOST_ENTRIES = 50_000_000  # Rows times edges: they are held as a dense table.
_MOST_SLACK = 0.25  # A row with more of it is seldom part of a violated cut.
_ROW_PENALTY, _ITEM_PENALTY = 0.02, 1e-4  # Added to the weights, so that short sums win ties.
_DENSITY_PENALTY = 1.0  # For a row with an entry for every edge. Dense rows make dense cuts.
_NOISE = 3.0  # As a share of each weight.
_STARTS, _MOST_CUTS = 12, 15  # Few, since these cuts are dense and slow every later pivot.


def zero_half_cuts(
    n: int, model: Model, x: Floats, allowed: Keys, rng: np.random.Generator, stop: StopRule
) -> list[bytes]:
    """Cuts that x violates. They hold for the cycles on n nodes that use only allowed edges."""
    edges = distinct(allowed, model.edges)
    if len(edges) * (n + len(model.cuts)) > _MOST_ENTRIES:
        return []
    system = _Mod2System(n, model, x, edges)
    vectors, weights, marks = system.items()
    order = np.argsort(marks, kind="stable")
    found = odd_sets(
        vectors[order],
        weights[order],
        int(np.count_nonzero(~marks)),
        noise=_NOISE * weights[order],
        starts=_STARTS,
        heaviest=1,
        rng=rng,
        stop=stop,
    )
    cuts = [cut for items in found if (cut := system.cut(order[items]))]
    return select_cuts(cuts, system.support, _MOST_CUTS)


class _Mod2System:
    """The inequalities that can be added up, called items.

    In order: the degree equations, the nearly tight cuts, x >= 0 for each fractional edge, and
    -x >= -1 for each fractional edge. An edge at 0 or 1 needs no item: its bound has no slack.
    """

    def __init__(self, n: int, model: Model, lp_x: Floats, edges: Keys) -> None:
        in_lp = np.searchsorted(edges, model.edges)
        x, weights = np.zeros(len(edges)), np.ones(len(edges), np.int32)
        x[in_lp], weights[in_lp] = lp_x, _LP_WEIGHT
        self._n, self._x = n, x
        self._a, self._b = a, b = ends(edges)
        used = x > ZERO
        self.support = Support(n, a[used], b[used], x[used])
        self._at_one = x >= 1 - ZERO
        self._fractional = np.flatnonzero(used & ~self._at_one)
        self._whole = Support(n, a, b, x)
        self._rounding = Rounding(self._whole, weights, self._fractional)

        # Each cut is used as its half row (see rounding.pyx), with the bound of this branch.
        sums = native.slacks(model.cuts, self.support) + native.rhs(model.cuts)
        slacks = (sums - model.lower) / 2
        tight = np.flatnonzero(slacks < _MOST_SLACK)
        starts, columns, values = native.rows([model.cuts[i] for i in tight], self._whole)
        self._classes = self._rounding.odd_classes(starts, columns, values)
        self._rows = np.zeros((len(tight), len(edges)), np.int8)
        self._rows[np.repeat(np.arange(len(tight)), np.diff(starts)), columns] = values
        self._rhs = model.lower[tight].astype(np.int64)
        self._weights = np.maximum(0, slacks[tight]) + _ROW_PENALTY
        self._weights += _DENSITY_PENALTY * np.diff(starts) / len(edges)

    def items(self) -> tuple[NDArray[np.uint64], Floats, Mask]:
        """For each item: its odd entries among the fractional edges, its weight, and its mark.

        An item is marked if its right-hand side is odd after the edges at 1 are subtracted.
        """
        n, fractional, count = self._n, self._fractional, len(self._fractional)
        each = np.arange(count)
        first = n + len(self._rows)
        bits = np.zeros((first + 2 * count, 64 * (count // 64 + 1)), np.uint8)
        bits[self._a[fractional], each] = bits[self._b[fractional], each] = 1
        bits[n:first, :count] = self._half_rows(fractional) & 1
        bits[first + each, each] = bits[first + count + each, each] = 1
        x = self._x[fractional]
        weights = np.concatenate([np.zeros(n), self._weights, x, 1 - x])
        at_one = np.flatnonzero(self._at_one)
        of_nodes = np.bincount(np.append(self._a[at_one], self._b[at_one]), minlength=n)
        of_rows = self._rhs // 2 + self._classes.sum(axis=1) + self._half_rows(at_one).sum(axis=1)
        sides = np.concatenate([of_nodes, of_rows, np.repeat([0, 1], count)])
        vectors = np.packbits(bits, axis=1, bitorder="little").view(np.uint64)
        return vectors, weights + _ITEM_PENALTY, sides % 2 == 1

    def cut(self, items: NDArray[np.intp]) -> bytes | None:
        """Half the sum of the items, rounded; None if its entries are too large."""
        n = self._n
        first = n + len(self._rows)
        first_upper = first + len(self._fractional)
        rows = items[(items >= n) & (items < first)] - n
        row = self._rows[rows].sum(axis=0, dtype=np.int32)
        multipliers = self._classes[rows].sum(axis=0, dtype=np.int32)
        multipliers[items[items < n]] += 2
        downwards = self._at_one.astype(np.int8)
        downwards[self._fractional[items[items >= first_upper] - first_upper]] = 1
        rhs = self._rounding.cut(row, int(self._rhs[rows].sum()), multipliers, downwards)
        return native.explicit(self._whole, row, rhs)

    def _half_rows(self, edges: NDArray[np.intp]) -> NDArray[np.int8]:
        """The entries for some edges of half of each cut, once its odd class is added."""
        at_a, at_b = (self._classes.take(nodes[edges], axis=1) for nodes in (self._a, self._b))
        return (self._rows.take(edges, axis=1) + at_a + at_b) >> 1
