"""Turns lengths of any scale into the whole-number costs of a graph.

Scales are powers of two, so that whole lengths stay exact. The dearest edge costs up to 2^50, and
less on large graphs, where a cycle's sum has to fit 64 bits.
"""

from __future__ import annotations

import math
import warnings
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from tsptools.kernels.core.distance import Formula
from tsptools.kernels.core.graph import ARRIVAL, DEPARTURE, HUB, Graph
from tsptools.kernels.core.point_sets import bounds
from tsptools.kernels.core.stop import StopRule
from tsptools.model.arrays import Cities, Floats
from tsptools.model.errors import DataWarning
from tsptools.model.metrics import Metric

if TYPE_CHECKING:
    from tsptools.kernels.core.graph import Pricing

_HALF_THE_EQUATOR = 20_016  # In km.
_ENTRIES_AT_ONCE = 1 << 16  # A block of a matrix stays in the cache for all passes over it.
_FEWEST_STEPS = 1024  # A typical edge that costs less than this is priced too coarsely.


def graph_of_points(points: Floats, metric: Metric, *, hub: bool) -> tuple[Graph, int]:
    """A node for each point and then the hub; and how often this doubled the points, in place."""
    pricing = _pricing(len(points) + hub, forbidding=False)
    formula = metric.formula
    doublings = 0
    if formula == Formula.HAVERSINE:
        pricing["coarse"] = 2.0 ** _doublings(_HALF_THE_EQUATOR, pricing["largest"])
    elif not metric.spherical:
        low, high = bounds(points)
        points[:, low == high] = 0
        longest = float((high - low).sum()) * (1000 if formula == Formula.THOUSANDTHS else 1)
        doublings = _doublings(longest, pricing["largest"])
        if formula == Formula.EUCLIDEAN:
            formula = Formula.ROUNDED
        else:
            doublings = min(doublings, 0)
        if doublings:
            np.ldexp(points, doublings, out=points)
    return Graph.of_points(formula, points, hub, pricing), doublings


@dataclass
class Survey:
    """What one pass over a matrix finds, the diagonal aside."""

    leaving: Floats
    """The least entry of each row; 0 if all are forbidden."""
    entering: Floats
    """The least entry of each column, once `leaving` is taken off the rows."""
    steps: Floats
    """From the least entry of each row to its next."""
    highest: float = -math.inf
    whole: bool = True
    forbidding: bool = False


def survey(matrix: Floats, stop: StopRule) -> Survey:
    """If it is stopped, the costs that follow are poor guides, but safe ones."""
    n = len(matrix)
    found = Survey(np.zeros(n), np.full(n, np.inf), np.full(n, np.inf))
    height = max(1, _ENTRIES_AT_ONCE // n)
    for first in range(0, n, height):
        rows = matrix[first : first + height].copy()
        np.fill_diagonal(rows[:, first:], np.inf)
        allowed = rows != np.inf
        found.forbidding |= int(np.count_nonzero(allowed)) < rows.size - len(rows)
        found.highest = float(rows.max(where=allowed, initial=found.highest))
        found.whole = found.whole and np.array_equal(rows, np.rint(rows))
        least = rows.min(axis=1)
        least[least == np.inf] = 0
        rows -= least[:, None]
        found.leaving[first : first + height] = least
        found.steps[first : first + height] = rows.min(axis=1, where=rows > 0, initial=np.inf)
        np.minimum(found.entering, rows.min(axis=0), out=found.entering)
        if stop.reason():
            break
    found.entering[found.entering == np.inf] = 0
    return found


def graph_of_matrix(
    matrix: Floats, found: Survey, cities: Cities, sides: Cities, known: Floats | None
) -> Graph:
    """A node for each of `cities`, on the given side.

    Every cycle leaves and enters each city once, so the least cost of doing so can be taken off.
    That makes costs positive, and the cheap edges of an asymmetric matrix the likely ones.

    ``known`` are the lengths of the free edges of some tour. An entry that alone costs more than
    they do is in no better tour, so it need not be priced in proportion.
    """
    lowest = float(found.leaving.min())
    potentials = np.full(len(cities), lowest / 2)
    if HUB not in cities:
        for side, least in ((DEPARTURE, found.leaving), (ARRIVAL, found.entering)):
            potentials[sides == side] = least[cities[sides == side]]

    pricing = _pricing(len(cities), forbidding=found.forbidding)
    span = found.highest - lowest
    if known is not None:
        span = min(span, 2 * float((known - lowest).sum()) or span)
    coarse = pricing["coarse"] = _scale(span, pricing["largest"])
    steps = np.sort(found.steps[found.steps != np.inf])
    typical = float(steps[len(steps) // 2]) if len(steps) else math.inf
    if typical * coarse < _FEWEST_STEPS and not (found.whole and coarse >= 1):
        # A few huge entries, which stand for "avoid this", must not flatten all the others.
        pricing["plateau"] = pricing["largest"] / len(cities)
        pricing["fine"] = _scale(typical, math.sqrt(pricing["plateau"]))
        usual = float(np.sort(found.leaving)[len(found.leaving) // 2])
        swamped = (usual - lowest) * pricing["fine"] > pricing["plateau"]
        if swamped and lowest < 0 and known is None and (potentials == lowest / 2).all():
            cause = f"the cost {lowest:g} is so far below the others that it swamps them"
            warnings.warn(f"{cause}: to force an edge, fix it", DataWarning, stacklevel=2)
    return Graph.of_matrix(matrix, cities, sides, potentials, pricing)


def _pricing(nodes: int, *, forbidding: bool) -> Pricing:
    forbidden = 2**59 // nodes
    largest = min(2**50, forbidden // (nodes + 1 if forbidding else 2))
    return {
        "coarse": 1,
        "fine": 0,
        "plateau": 0,
        "largest": largest,
        "forbidden": forbidden,
        "impossible": 4 * forbidden,
    }


def _doublings(length: float, cost: float) -> int:
    """How often a length can be doubled and stay below a cost."""
    return math.frexp(cost)[1] - 1 - math.frexp(length)[1]


def _scale(length: float, cost: float) -> float:
    return 2.0 ** min(_doublings(length, cost), 1023)
