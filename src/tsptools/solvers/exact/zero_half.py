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
from tsptools.kernels.exact.support import Support
from tsptools.model.arrays import Floats
from tsptools.solvers.bound.edges import Keys, distinct, ends
from tsptools.solvers.exact.cut_selection import odd_sets, select_cuts
from tsptools.solvers.exact.lp import ZERO, Mask, Model

Integers = NDArray[np.int64]

_MOST_ENTRIES = 50_000_000  # Rows times edges: they are held as a dense table.
_MOST_SLACK = 0.5  # A row with more of it is seldom part of a violated cut.
_ROW_PENALTY, _ITEM_PENALTY = 0.01, 1e-4  # Added to the weights, so that short sums win ties.
_NOISE = 1.5  # As a share of each weight.
_STARTS, _MOST_CUTS = 12, 15  # Few, since these cuts are dense and slow every later pivot.


def zero_half_cuts(
    n: int, model: Model, x: Floats, allowed: Keys, rng: np.random.Generator, stop: StopRule
) -> list[bytes]:
    """Cuts that x violates. They hold for the cycles on n nodes that use only allowed edges."""
    edges = distinct(allowed, model.edges)
    if len(edges) * (n + len(model.cuts)) > _MOST_ENTRIES:
        return []
    spread = np.zeros(len(edges))
    spread[np.searchsorted(edges, model.edges)] = x
    system = _Mod2System(n, model.cuts, edges, spread)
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

    def __init__(self, n: int, cuts: tuple[bytes, ...], edges: Keys, x: Floats) -> None:
        self._n, self._x = n, x
        self._a, self._b = a, b = ends(edges)
        used = x > ZERO
        self.support = Support(n, a[used], b[used], x[used])
        self._at_one = x >= 1 - ZERO
        self._fractional = np.flatnonzero(used & ~self._at_one)
        self._degrees = self._sums_at_nodes(np.ones(len(edges), np.bool_))
        self._on_paths = self._sums_at_nodes(used & ~self._at_one) == 0

        # On a cycle, a cut with a handle has an even slack. So its row is divided by 2 first.
        divisors = np.array([1 if native.is_explicit(cut) else 2 for cut in cuts], np.int64)
        slacks = native.slacks(cuts, self.support) / divisors
        tight = np.flatnonzero(slacks < _MOST_SLACK)
        evened, divisors = [native.with_even_entries(cuts[i]) for i in tight], divisors[tight]
        starts, columns, values = native.rows(evened, Support(n, a, b, x))
        rows = np.repeat(np.arange(len(tight)), np.diff(starts))
        self._rows = np.zeros((len(tight), len(edges)), np.int16)
        self._rows[rows, columns] = np.ceil(values / divisors[rows])
        self._rhs = np.ceil(native.rhs(evened) / divisors).astype(np.int64)
        self._slacks = np.maximum(0, slacks[tight])

    def items(self) -> tuple[NDArray[np.uint64], Floats, Mask]:
        """For each item: its odd entries among the fractional edges, its slack, and its mark.

        An item is marked if its right-hand side is odd after the edges at 1 are subtracted.
        """
        n, fractional, count = self._n, self._fractional, len(self._fractional)
        each = np.arange(count)
        first = n + len(self._rows)
        bits = np.zeros((first + 2 * count, 64 * (count // 64 + 1)), np.uint8)
        bits[self._a[fractional], each] = bits[self._b[fractional], each] = 1
        bits[n:first, :count] = self._rows[:, fractional] & 1
        bits[first + each, each] = bits[first + count + each, each] = 1
        x = self._x[fractional]
        slacks = np.concatenate([np.zeros(n), self._slacks + _ROW_PENALTY, x, 1 - x])
        of_rows = self._rhs + self._rows[:, self._at_one].sum(axis=1)
        sides = np.concatenate(
            [self._sums_at_nodes(self._at_one), of_rows, np.repeat([0, 1], count)]
        )
        vectors = np.packbits(bits, axis=1, bitorder="little").view(np.uint64)
        return vectors, slacks + _ITEM_PENALTY, sides % 2 == 1

    def cut(self, items: NDArray[np.intp]) -> bytes | None:
        """Half the sum of the items, rounded; None if its entries are too large."""
        n, a, b = self._n, self._a, self._b
        first = n + len(self._rows)
        first_upper = first + len(self._fractional)
        rows = items[(items >= n) & (items < first)] - n
        row: Integers = self._rows[rows].sum(axis=0, dtype=np.int64)

        nodes = np.zeros(n, np.int64)
        nodes[items[items < n]] = 1
        # Every unused edge that is rounded up weakens the cut. A node without fractional edges
        # can add its degree equation at no cost, and does so if fewer entries are then odd.
        odd = (row + nodes[a] + nodes[b]) & 1
        nodes ^= self._on_paths & (2 * self._sums_at_nodes(odd) > self._degrees)
        row += nodes[a] + nodes[b]
        rhs = int(self._rhs[rows].sum() + 2 * nodes.sum())

        downwards = self._at_one.copy()
        downwards[self._fractional[items[items >= first_upper] - first_upper]] = True
        odd = row & 1
        row = (row + np.where(downwards, -odd, odd)) // 2
        rhs = (rhs - int(odd[downwards].sum()) + 1) // 2

        # Taking off degree equations leaves the same cut with smaller entries.
        multipliers = np.rint(self._sums_at_nodes(row) / (2.1 * self._degrees)).astype(np.int64)
        return native.explicit(
            a, b, row - multipliers[a] - multipliers[b], rhs - 2 * int(multipliers.sum())
        )

    def _sums_at_nodes(self, values: Integers | Mask) -> Floats:
        """The sum of the values on the edges of each node."""
        sums = np.bincount(self._a, values, self._n) + np.bincount(self._b, values, self._n)
        return sums.astype(np.float64)
