"""The candidate lists of a search."""

from typing import NamedTuple

import numpy as np

from tsptools.kernels.core.distance import Formula
from tsptools.kernels.core.graph import NONE
from tsptools.kernels.core.neighbours import Neighbours, bridges, nearby
from tsptools.model.arrays import Nodes
from tsptools.solvers.auto.local_optima import LocalOptima
from tsptools.solvers.auto.search import LEAST_TO_EVOLVE, Search


class _Lists(NamedTuple):
    nearest: int
    width: int
    sectors: bool = True
    rough: bool = False


# Longer lists make every move slower, but reach optima that shorter ones cannot.
_LONG, _USUAL = _Lists(10, 24), _Lists(6, 18)
_QUICK, _QUICKEST = _Lists(6, 12, rough=True), _Lists(6, 8, sectors=False, rough=True)
_LEAST_FOR_LONG = 300e-6  # Seconds a node.
_MOST_FOR_USUAL = 2000  # Nodes. Larger graphs get the quick lists.
_LEAST_NEAREST = 8  # In a matrix.
_CLUSTERING = 3  # Clusters are the components when each node is linked to this many nearest.
_BRIDGES, _LEVELS = 4, 3  # Edges from each node to other clusters; levels of clusters of clusters.
_SAMPLE_TOURS = 8  # Local optima whose edges join the lists of a matrix.
_WORK_TO_LIST, _WORK_TO_LIST_ROUGHLY = 1500, 700  # For each node.
_WORK_TO_SCAN = 2  # For each pair of nodes in a matrix.


def candidates(search: Search, seconds: float, top_scored: Nodes | None = None) -> Neighbours:
    """Lists that suit that much of the budget, with room for `top_scored`."""
    graph, stop = search.graph, search.budget.stop
    nearest, width, sectors, rough = _lists_for(graph.n, search.per_node(seconds))
    search.budget.charge((_WORK_TO_LIST_ROUGHLY if rough else _WORK_TO_LIST) * graph.n)
    if graph.formula == Formula.LOOKUP:
        table = _of_matrix(search, max(nearest, _LEAST_NEAREST))
        width = table.shape[1] + nearest // 2
    else:
        table = nearby(graph, nearest, stop, sectors=sectors, rough=rough)
    if top_scored is not None:
        table = np.hstack([table, top_scored])
        width += top_scored.shape[1]
    return Neighbours(graph, table, width, stop, mutual=True)


def _lists_for(n: int, per_node: float) -> _Lists:
    if per_node >= _LEAST_FOR_LONG:
        return _LONG
    if per_node < LEAST_TO_EVOLVE:
        return _QUICKEST
    return _USUAL if n <= _MOST_FOR_USUAL else _QUICK


def with_sample_tours(search: Search, neighbours: Neighbours) -> Neighbours:
    """Adds the edges of a few local optima: good tours of a matrix need some expensive ones."""
    graph = search.graph
    links = np.full((graph.n, _SAMPLE_TOURS, 2), NONE, np.int32)
    for sample, cycle in enumerate(LocalOptima(search, neighbours, 0).take(_SAMPLE_TOURS)):
        search.offer(cycle)
        links[cycle[:-1], sample, 0], links[cycle[1:], sample, 1] = cycle[1:], cycle[:-1]
    table = np.hstack([neighbours.table(), links.reshape(graph.n, -1)])
    return Neighbours(graph, table, table.shape[1], search.budget.stop)


def _of_matrix(search: Search, nearest: int) -> Nodes:
    """A matrix has no quadrants. Bridges link its clusters instead."""
    graph, budget, stop = search.graph, search.budget, search.budget.stop
    start = budget.spent()
    tables = [nearby(graph, nearest, stop)]
    budget.charge(_WORK_TO_SCAN * graph.n**2)
    while len(tables) <= _LEVELS and search.left() > _LEVELS * (budget.spent() - start):
        linked = np.hstack([tables[0][:, :_CLUSTERING], *tables[1:]])
        if (table := bridges(graph, linked, _BRIDGES, stop)) is None:
            break
        tables.append(table)
        budget.charge(_WORK_TO_SCAN * graph.n**2)
    if search.relaxation:  # Among many ties, its edges may be none of the nearest.
        tables.append(search.relaxation.holders)
    return np.hstack(tables)
