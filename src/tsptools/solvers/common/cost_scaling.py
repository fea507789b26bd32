"""Turns lengths of any scale into the whole-number costs of a graph.

Scales are powers of two, so that whole lengths stay exact. An edge costs up to 2^50, and
less on large graphs, where a cycle's sum has to fit 64 bits.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from tsptools.kernels.core.distance import Formula
from tsptools.kernels.core.graph import ARRIVAL, DEPARTURE, DUMMY, Graph
from tsptools.kernels.core.point_sets import bounds
from tsptools.kernels.core.stop import StopRule
from tsptools.model.arrays import Cities, Floats
from tsptools.model.errors import warn
from tsptools.model.metrics import Metric

if TYPE_CHECKING:
    from tsptools.kernels.core.graph import CostScale

_HALF_THE_EQUATOR = 20_016  # In km.
_ENTRIES_AT_ONCE = 1 << 16  # A block of a matrix stays in the cache for all passes over it.
_FOR_PENALTIES = 16  # The headroom that a matrix needs, so that penalties fit too.
_FEWEST_STEPS = 1024  # A typical edge that costs less than this is scaled too coarsely.


def graph_of_points(points: Floats, metric: Metric, *, dummy: bool) -> tuple[Graph, int]:
    """A node for each point, then the dummy node.

    The points are scaled in place by 2^k. Returns the graph and k.
    """
    scale = _base_scale(len(points) + dummy, headroom=2)
    formula = metric.formula
    doublings = 0
    if formula == Formula.HAVERSINE:
        scale["factor"] = 2.0 ** _doublings(_HALF_THE_EQUATOR, scale["largest"])
    elif not metric.spherical:
        low, high = bounds(points)
        points[:, low == high] = 0
        longest = float((high - low).sum()) * (1000 if formula == Formula.THOUSANDTHS else 1)
        doublings = _doublings(longest, scale["largest"])
        if formula == Formula.EUCLIDEAN:
            formula = Formula.ROUNDED
        else:
            doublings = min(doublings, 0)
        if doublings:
            np.ldexp(points, doublings, out=points)
    return Graph.of_points(formula, points, dummy, scale), doublings


@dataclass
class MatrixStats:
    """What one pass over a matrix finds, the diagonal aside."""

    row_minima: Floats
    """The least entry of each row; 0 if all are forbidden."""
    column_minima: Floats
    """The least entry of each column, after subtracting `row_minima`."""
    gaps: Floats
    """The difference between the two least values of each row."""
    highest: float = -math.inf
    whole: bool = True
    forbidding: bool = False


def matrix_stats(matrix: Floats, stop: StopRule) -> MatrixStats:
    """If it is stopped early, the costs made from it are valid, but guide a search poorly."""
    n = len(matrix)
    stats = MatrixStats(np.zeros(n), np.full(n, np.inf), np.full(n, np.inf))
    height = max(1, _ENTRIES_AT_ONCE // n)
    for first in range(0, n, height):
        rows = matrix[first : first + height].copy()
        np.fill_diagonal(rows[:, first:], np.inf)
        allowed = rows != np.inf
        stats.forbidding |= int(np.count_nonzero(allowed)) < rows.size - len(rows)
        stats.highest = float(rows.max(where=allowed, initial=stats.highest))
        stats.whole = stats.whole and np.array_equal(rows, np.rint(rows))
        least = rows.min(axis=1)
        least[least == np.inf] = 0
        rows -= least[:, None]
        stats.row_minima[first : first + height] = least
        stats.gaps[first : first + height] = rows.min(axis=1, where=rows > 0, initial=np.inf)
        np.minimum(stats.column_minima, rows.min(axis=0), out=stats.column_minima)
        if stop.reason():
            break
    stats.column_minima[stats.column_minima == np.inf] = 0
    return stats


def graph_of_matrix(
    matrix: Floats, stats: MatrixStats, cities: Cities, sides: Cities, known: Floats | None
) -> Graph:
    """A node for each of `cities`, on the given side.

    Every cycle leaves and enters each city once, so the least cost of doing so can be subtracted.
    That makes costs positive, and the cheap edges of an asymmetric matrix the likely ones.

    ``known`` are the lengths of the free edges of some tour. An entry above their sum is in no
    better tour, so its cost need not be in proportion to its length.
    """
    lowest = float(stats.row_minima.min())
    potentials = np.full(len(cities), lowest / 2)
    if DUMMY not in cities:
        for side, least in ((DEPARTURE, stats.row_minima), (ARRIVAL, stats.column_minima)):
            potentials[sides == side] = least[cities[sides == side]]

    headroom = max(_FOR_PENALTIES, len(cities) + 1 if stats.forbidding else 0)
    scale = _base_scale(len(cities), headroom=headroom)
    span = stats.highest - lowest
    if known is not None:
        span = min(span, 2 * float((known - lowest).sum()) or span)
    factor = scale["factor"] = _factor(span, scale["largest"])
    gaps = np.sort(stats.gaps[stats.gaps != np.inf])
    typical = float(gaps[len(gaps) // 2]) if len(gaps) else math.inf
    if typical * factor < _FEWEST_STEPS and not (stats.whole and factor >= 1):
        # A few huge entries, which stand for "avoid this", must not flatten all the others.
        scale["fine_limit"] = scale["largest"] / len(cities)
        scale["fine_factor"] = _factor(typical, math.sqrt(scale["fine_limit"]))
        usual = float(np.sort(stats.row_minima)[len(stats.row_minima) // 2])
        swamped = (usual - lowest) * scale["fine_factor"] > scale["fine_limit"]
        if swamped and lowest < 0 and known is None and (potentials == lowest / 2).all():
            cause = f"the cost {lowest:g} is so far below the others that it swamps them"
            warn(f"{cause}: to force an edge, fix it")
    return Graph.of_matrix(matrix, cities, sides, potentials, scale)


def _base_scale(nodes: int, *, headroom: int) -> CostScale:
    """A forbidden edge costs at least `headroom` times as much as any other."""
    forbidden = 2**59 // nodes
    largest = min(2**50, forbidden // headroom)
    return {
        "factor": 1,
        "fine_factor": 0,
        "fine_limit": 0,
        "largest": largest,
        "forbidden": forbidden,
        "impossible": 4 * forbidden,
    }


def _doublings(length: float, cost: float) -> int:
    """How often a length can be doubled and stay below a cost."""
    return math.frexp(cost)[1] - 1 - math.frexp(length)[1]


def _factor(length: float, cost: float) -> float:
    return 2.0 ** min(_doublings(length, cost), 1023)
