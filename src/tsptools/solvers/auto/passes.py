"""Divides the budget of a graph that is too large for one fast population.

A pass improves every region by itself, and then the seams along the regions' borders.
"""

import math

import numpy as np
from numpy.typing import NDArray

from tsptools.model.arrays import Nodes
from tsptools.solvers.auto.candidates import candidates
from tsptools.solvers.auto.chained_lk import chained_lk
from tsptools.solvers.auto.evolution import evolve
from tsptools.solvers.auto.regions import improve_regions, improve_subset, overhead
from tsptools.solvers.auto.search import Search

# Larger regions lose less at their borders, but run slower. With more time, borders matter more.
_LEAST_REGION, _MOST_REGION = 15_000, 200_000
_REGION_A_SECOND = 1e9  # More nodes in a region, for each second that a node gets.
_LEAST_FOR_TRIAL = 8e-6  # Seconds a node, in a pass that is not the last.
_MOST_A_NODE = 3e-3  # Seconds in one pass. Beyond it, new borders help more than time does.
_LEAST_FOR_POPULATION = 3e-6  # Seconds a node. With less, a region gets only Lin-Kernighan moves.
_SECONDS_A_STEP = 0.3e-6  # For each node. Every such amount makes those moves one step deeper.
_LEAST_FOR_SEAMS = 10e-6  # Seconds a node. With less, seams are not much worse than the rest.
_SEAM = 3  # A seam reaches this many candidate edges from the border.
_SEAM_AREA = 5  # A region of n nodes adds about _SEAM_AREA * _SEAM * sqrt(n) nodes to the seams.
_FEWEST_NODES = 100  # Smaller seams are not worth a search.
# On a cluster, in multiples of the overhead of a pass:
_SHORTEST_TRIAL, _SHORTEST_FULL_PASS = 3, 10
_RESERVE = 0.25  # Kept back from the time limit, for the last answers to arrive.

LEAST_FOR_PASS = 1e-6
"""Seconds a node."""

LEAST_REMOTE_REGION = 20_000
"""Nodes. More workers do not get smaller regions, which would lose too much at their borders."""


def needs_regions(search: Search, seconds: float) -> bool:
    return search.most_workers > 0 or search.graph.n > 2 * _region_size(search, seconds)


def in_passes(search: Search, nearest: Nodes) -> None:
    """Spends the budget. `nearest` has a row of near nodes for each node.

    A pass leaves some regions as they were until it ends, so short passes go before the long one.
    """
    longest = 0.0
    serial = overhead(search.graph.n) if search.most_workers else 0.0
    while search.per_node(seconds := search.left() - _RESERVE * serial) > LEAST_FOR_PASS:
        if seconds < serial:
            break
        seconds = min(seconds, max(_MOST_A_NODE / search.per_node(1), _SHORTEST_FULL_PASS * serial))
        least = max(2 * longest, _LEAST_FOR_TRIAL / search.per_node(1), _SHORTEST_TRIAL * serial)
        seconds = search.next_round(seconds, least)
        longest = max(longest, seconds)
        _one_pass(search, nearest, seconds)


def _region_size(search: Search, seconds: float) -> float:
    return min(_LEAST_REGION + _REGION_A_SECOND * search.per_node(seconds), _MOST_REGION)


def _one_pass(search: Search, nearest: Nodes, seconds: float) -> None:
    budget, size = search.budget, _region_size(search, seconds)
    if workers := search.workers():
        size = min(max(size, LEAST_REMOTE_REGION), search.graph.n / workers)
    end = budget.spent() + seconds
    ample = search.per_node(seconds) > _LEAST_FOR_SEAMS
    seams = _SEAM_AREA * _SEAM / math.sqrt(size) if ample else 0
    borders = improve_regions(search, _one_round, size, seconds / (1 + seams))
    if seams and search.left():
        subset = _around(borders, nearest, _SEAM)
        if np.count_nonzero(subset) >= _FEWEST_NODES and budget.spent() < end:
            improve_subset(search, _without_seams, subset, end - budget.spent())


def _around(nodes: Nodes, nearest: Nodes, steps: int) -> NDArray[np.bool_]:
    """These nodes, and those that so many steps to near nodes reach."""
    reached = np.zeros(len(nearest) + 1, bool)  # The last is for NONE.
    reached[nodes] = True
    for _ in range(steps):
        reached[nearest[np.flatnonzero(reached[:-1])]] = True
    return reached[:-1]


def _without_seams(search: Search) -> None:
    seconds = search.left()
    if needs_regions(search, seconds):
        improve_regions(search, _one_round, _region_size(search, seconds), seconds)
    else:
        _one_round(search)


def _one_round(search: Search) -> None:
    neighbours = candidates(search, search.left())
    if (per_node := search.per_node(search.left())) > _LEAST_FOR_POPULATION:
        evolve(search, neighbours, search.left())
    else:
        chained_lk(search, neighbours, search.left(), 2 + int(per_node / _SECONDS_A_STEP))
