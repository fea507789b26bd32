"""What a search starts from: candidate lists, and a first cycle."""

import numpy as np

from tsptools._native.assignment import Assignment
from tsptools._native.distance import Formula
from tsptools._native.fragments import Fragments
from tsptools._native.graph import NONE
from tsptools._native.neighbours import Neighbours, nearby
from tsptools.model.arrays import Nodes
from tsptools.solvers.auto.budget import WORK_A_SECOND
from tsptools.solvers.auto.search import Search
from tsptools.solvers.common.construction import completed

# From so many seconds a node: how many nearest nodes are sought, and how many candidates kept.
# Longer lists make every move slower, and reach optima that shorter ones cannot.
_WIDTHS = [(300e-6, 10, 18), (15e-6, 6, 12), (0, 5, 8)]
_ASSIGNMENT_SHARE = 0.25  # Of the budget, at most.
_WORK_A_NODE = 2000


def candidates(search: Search, seconds: float, favourites: Nodes | None = None) -> Neighbours:
    """Lists that suit that much of the budget. They hold all `favourites`, if given."""
    graph, stop = search.graph, search.budget.stop
    nearest, width = next(row[1:] for row in _WIDTHS if search.per_node(seconds) >= row[0])
    if graph.directed:
        table = _by_assignment(search, width)
    else:
        table = nearby(
            graph, width if graph.formula == Formula.LOOKUP else nearest, stop, sectors=True
        )
    if favourites is not None:
        table = np.hstack([table, favourites])
    search.budget.charge(_WORK_A_NODE * graph.n)
    keep_all = favourites is not None or graph.formula == Formula.LOOKUP
    return Neighbours(graph, table, table.shape[1] if keep_all else width, stop)


def _by_assignment(search: Search, width: int) -> Nodes:
    """The edges that the best assignment has or nearly has. Its loops, joined, are offered."""
    graph, budget = search.graph, search.budget
    work = int(min(_ASSIGNMENT_SHARE * budget.left(), 1e6) * WORK_A_SECOND)
    assignment = Assignment(graph, work, budget.stop)
    budget.charge(assignment.work)
    mates = np.asarray(assignment.mates)
    assigned = np.flatnonzero(mates != NONE).astype(np.int32)
    assigned = assigned[np.argsort(graph.costs(assigned, mates[assigned]), kind="stable")]
    fragments = Fragments(graph)
    fragments.add(assigned, mates[assigned])
    search.offer(completed(fragments, budget.stop))
    table = nearby(graph, width, budget.stop, potentials=assignment.potentials)
    return np.column_stack([table, mates])
