"""The place of an edge among the edges of its first city, by length, without an n x n array.

For points, a table from the k-d tree settles nearly every edge. The other edges, and all those of a
matrix, are compared with every edge of their city.
"""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from tsptools.kernels.core.distance import Formula
from tsptools.kernels.core.neighbours import nearby
from tsptools.kernels.core.stop import StopRule
from tsptools.model.arrays import Cities, Floats
from tsptools.model.instance import Instance
from tsptools.model.metrics import METRICS
from tsptools.solvers.common.reduction import Reduction

_WIDEST = 64  # The most neighbours that the k-d tree finds.
_SPARE = 4  # Columns of the table for each candidate. With fewer, more edges need a full scan.
_BLOCK = 1 << 18  # Distances computed at once. More take more memory.


class Nearest:
    """City c has its ``sizes[c]`` nearest as candidates: with ``entering``, the nearest to c."""

    def __init__(self, instance: Instance, sizes: NDArray[np.intp], *, entering: bool) -> None:
        self._instance, self._sizes, self._entering = instance, sizes, entering

    def places(self, pairs: Cities) -> NDArray[np.intp]:
        """Two rows: how many edges of the city are shorter, and how many are equally long.

        For an edge that is not a candidate, the counts are only large enough to show that.
        """
        n = self._instance.n
        counts = np.zeros((2, len(pairs)), np.intp)
        unsettled = np.ones(len(pairs), bool)
        if self._instance.metric != "matrix" and n > _WIDEST:
            table = self._table(min(_WIDEST, _SPARE * int(self._sizes.max()) + 1))
            for rows in _blocks(np.arange(len(pairs)), table.shape[1]):
                cities = pairs[rows, 0]
                counts[:, rows] = self._counts(pairs[rows], table[cities])
                inside = self._lengths(*pairs[rows].T) < self._reach(cities, table[cities, -1])
                unsettled[rows] = ~inside & (counts[0, rows] < self._sizes[cities])
        for rows in _blocks(np.flatnonzero(unsettled), n):
            counts[:, rows] = self._counts(pairs[rows], np.arange(n, dtype=np.int32))
        return counts

    def _counts(self, pairs: Cities, rivals: Cities) -> NDArray[np.intp]:
        cities, others = pairs[:, :1], pairs[:, 1:]
        own, lengths = self._lengths(cities, others), self._lengths(cities, rivals)
        lengths[(rivals == cities) | (rivals == others)] = np.inf
        return np.array([(lengths < own).sum(axis=1), 1 + (lengths == own).sum(axis=1)])

    def _lengths(self, cities: Cities, others: Cities) -> Floats:
        return self._instance.distances(*((others, cities) if self._entering else (cities, others)))

    def _table(self, width: int) -> Cities:
        """Each city's nearest in a straight line, nearest first."""
        instance, stop = self._instance, StopRule()
        reduction = Reduction(Instance(instance.coords, metric=instance.metric), stop)
        nodes = reduction.cycle(np.arange(instance.n, dtype=np.int32))
        return np.argsort(nodes).astype(np.int32)[nearby(reduction.graph, width, stop)[nodes, :-1]]

    def _reach(self, cities: Cities, lasts: Cities) -> Floats:
        """No edge that is left out of the table is shorter than this."""
        formula, coords = METRICS[self._instance.metric].formula, self._instance.coords
        if formula not in (Formula.MANHATTAN, Formula.MAXIMUM):
            return self._lengths(cities, lasts)
        assert coords is not None
        straight = np.linalg.norm(coords[cities] - coords[lasts], axis=1)
        slant = math.sqrt(coords.shape[1]) if formula == Formula.MAXIMUM else 1
        reach: Floats = np.floor(straight / slant)
        return reach


def _blocks(rows: NDArray[np.intp], width: int) -> Iterator[NDArray[np.intp]]:
    step = max(1, _BLOCK // width)
    return (rows[first : first + step] for first in range(0, len(rows), step))
