"""The candidate lists of a search."""

import numpy as np

from tsptools.kernels.core.distance import Formula
from tsptools.kernels.core.graph import NONE
from tsptools.kernels.core.neighbours import Neighbours, bridges, nearby
from tsptools.model.arrays import Nodes
from tsptools.solvers.auto.local_optima import LocalOptima
from tsptools.solvers.auto.search import LEAST_TO_EVOLVE, Search

# Each row: the least seconds a node, the nearest nodes to find, and the candidates to keep.
# Longer lists make every move slower, but reach optima that shorter ones cannot.
_WIDTHS = [(300e-6, 10, 24), (LEAST_TO_EVOLVE, 6, 12), (0, 6, 8)]
_LEAST_NEAREST = 8  # In a matrix.
_CLUSTERING = 3  # A cluster is a set of nodes that their this many nearest connect.
_BRIDGES, _LEVELS = 4, 3  # Edges from each node to other clusters, then to clusters of these.
_SAMPLE_TOURS = 8  # Local optima whose edges join the lists of a matrix.
_WORK_TO_LIST = 700  # For each node.
_WORK_TO_SCAN = 2  # For each pair of nodes in a matrix.


def candidates(search: Search, seconds: float, top_scored: Nodes | None = None) -> Neighbours:
    """Lists that suit that much of the budget, with room for `top_scored`."""
    graph, stop = search.graph, search.budget.stop
    nearest, width = next(row[1:] for row in _WIDTHS if search.per_node(seconds) >= row[0])
    search.budget.charge(_WORK_TO_LIST * graph.n)
    if graph.formula == Formula.LOOKUP:
        table = _of_matrix(search, max(nearest, _LEAST_NEAREST))
        width = table.shape[1] + nearest // 2
    else:
        table = nearby(
            graph, nearest, stop, sectors=width > _WIDTHS[-1][2], rough=width < _WIDTHS[0][2]
        )
    if top_scored is not None:
        table = np.hstack([table, top_scored])
        width += top_scored.shape[1]
    return Neighbours(graph, table, width, stop, mutual=True)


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
    while len(tables) <= _LEVELS and budget.left() > _LEVELS * (budget.spent() - start):
        linked = np.hstack([tables[0][:, :_CLUSTERING], *tables[1:]])
        if (table := bridges(graph, linked, _BRIDGES, stop)) is None:
            break
        tables.append(table)
        budget.charge(_WORK_TO_SCAN * graph.n**2)
    if search.relaxation:  # Among many ties, its edges may be none of the nearest.
        tables.append(search.relaxation.holders)
    return np.hstack(tables)
