"""The start of a search along candidate edges: the graph, its candidates and a first cycle."""

import numpy as np

from tsptools.kernels.core.neighbours import Neighbours, nearby
from tsptools.model.arrays import Nodes
from tsptools.solvers.base import Task
from tsptools.solvers.common.construction import cycle_from_edges, greedy_cycle
from tsptools.solvers.common.reduction import Reduction

_NEAREST = 5
_WIDTH = 8  # The nearest, and the cheapest of those in other directions, which link clusters.
_TOP_SCORED = 5  # Each node's best edges in a heat map, which are added to those.


class SearchStart:
    """Takes the task's heat map and tour into account, if it has them."""

    def __init__(self, task: Task) -> None:
        stop = task.stop
        self.reduction = Reduction(task.instance, stop, merge_duplicates=True)
        graph = self.reduction.graph
        nearest = _WIDTH if task.instance.metric == "matrix" else _NEAREST
        table = nearby(graph, nearest, stop, sectors=True)
        self.neighbours = Neighbours(graph, table, _WIDTH, stop)
        self.top_scored: Nodes | None = None
        """Each node's best scored edges, best first."""
        if task.edges is not None and len(task.edges.scores):
            self.top_scored = self.reduction.top_scored(task.edges, _TOP_SCORED)
            table = np.hstack([self.top_scored, self.neighbours.table()])
            self.neighbours = Neighbours(graph, table, table.shape[1], stop)
        self.first_cycle = self._first_cycle(task)

    def _first_cycle(self, task: Task) -> Nodes:
        if task.tour is not None:
            return self.reduction.cycle(task.tour)
        if task.edges is None:
            return greedy_cycle(self.neighbours, task.stop)
        best_first = self.reduction.best_first(task.edges)
        return cycle_from_edges(self.reduction.graph, *best_first, task.stop)
