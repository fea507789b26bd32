"""What a search starts from: candidate lists, and quick local optima."""

import numpy as np

from tsptools.kernels.bound.assignment import Assignment
from tsptools.kernels.core.distance import Formula
from tsptools.kernels.core.fragments import Fragments
from tsptools.kernels.core.graph import NONE
from tsptools.kernels.core.neighbours import Neighbours, nearby
from tsptools.kernels.local_search.lin_kernighan import LinKernighan
from tsptools.model.arrays import Nodes
from tsptools.solvers.auto.search import LEAST_TO_EVOLVE, Search
from tsptools.solvers.common.budget import WORK_A_SECOND
from tsptools.solvers.common.construction import completed, cycle_from_edges
from tsptools.solvers.common.work import UNLIMITED

# Each row: the least seconds a node, the nearest nodes to find, and the candidates to keep.
# Longer lists make every move slower, but reach optima that shorter ones cannot.
_WIDTHS = [(300e-6, 10, 24), (LEAST_TO_EVOLVE, 6, 18), (0, 5, 10)]
_SAMPLE_TOURS = 8  # Local optima whose edges join the lists of a matrix.
_ASSIGNMENT_SHARE = 0.25  # Of the budget, at most.
_WORK_TO_LIST = 2000  # For each node.
_WORK_TO_START, _WORK_TO_CALL = 150, 30_000  # For each node, and for each start.
_WORK_TO_SCAN, _WORK_TO_JOIN = 2, 10  # In a matrix: for each pair of nodes, and of paths.


def candidates(search: Search, seconds: float, top_scored: Nodes | None = None) -> Neighbours:
    """Lists that suit that much of the budget, with room for `top_scored`."""
    graph, stop = search.graph, search.budget.stop
    nearest, width = next(row[1:] for row in _WIDTHS if search.per_node(seconds) >= row[0])
    search.budget.charge(_WORK_TO_LIST * graph.n)
    if graph.formula == Formula.LOOKUP:
        table = _of_matrix(search, 2 * nearest)
        width += _SAMPLE_TOURS
    else:
        table = nearby(graph, nearest, stop, sectors=True)
    if top_scored is not None:
        table = np.hstack([table, top_scored])
        width += top_scored.shape[1]
    return Neighbours(graph, table, width, stop, mutual=True)


def local_optima(search: Search, neighbours: Neighbours, count: int) -> list[Nodes]:
    """3-opt optima from random starts. Fewer but deeper optima make no better population."""
    graph, stop = search.graph, search.budget.stop

    def descend(seed: int) -> tuple[Nodes, int]:
        fragments = Fragments(graph)
        fragments.add_at_random(neighbours, seed)
        joining = _WORK_TO_JOIN * fragments.count**2 if graph.formula == Formula.LOOKUP else 0
        descent = LinKernighan(neighbours, completed(fragments, stop), 1, seed)
        descent.descend(stop)
        return descent.tour.cycle(), descent.work + joining

    cycles, work = zip(
        *search.threads.map(descend, [search.seed() for _ in range(count)]), strict=True
    )
    search.budget.charge(sum(work) + count * (_WORK_TO_START * graph.n + _WORK_TO_CALL))
    return list(cycles)


def _of_matrix(search: Search, nearest: int) -> Nodes:
    """A matrix has no quadrants. The edges of sample tours link its clusters instead."""
    graph, stop = search.graph, search.budget.stop
    table = _by_assignment(search, nearest) if graph.directed else nearby(graph, nearest, stop)
    search.budget.charge(_WORK_TO_SCAN * graph.n**2)
    links = np.full((graph.n, _SAMPLE_TOURS, 2), NONE, np.int32)
    if search.budget.left():
        near = Neighbours(graph, table, table.shape[1], stop)
        for sample, cycle in enumerate(local_optima(search, near, _SAMPLE_TOURS)):
            links[cycle[:-1], sample, 0], links[cycle[1:], sample, 1] = cycle[1:], cycle[:-1]
    return np.hstack([table, links.reshape(graph.n, -1)])


def _by_assignment(search: Search, nearest: int) -> Nodes:
    """The edges of least reduced cost in the assignment. Also offers its subtours, joined."""
    graph, budget = search.graph, search.budget
    work = int(min(_ASSIGNMENT_SHARE * budget.left() * WORK_A_SECOND, UNLIMITED))
    assignment = Assignment(graph, work, budget.stop)
    budget.charge(assignment.work)
    mates = np.asarray(assignment.mates)
    assigned = np.flatnonzero(mates != NONE).astype(np.int32)
    assigned = assigned[np.argsort(graph.costs(assigned, mates[assigned]), kind="stable")]
    search.offer(cycle_from_edges(graph, assigned, mates[assigned], budget.stop))
    table = nearby(graph, nearest, budget.stop, potentials=assignment.potentials)
    return np.column_stack([table, mates])
