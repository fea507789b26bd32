"""The start of a search along candidate edges: the graph, its candidates and a first cycle."""

import numpy as np

from tsptools.kernels.core.neighbours import Neighbours, nearby
from tsptools.model.arrays import Nodes
from tsptools.solvers.base import Task
from tsptools.solvers.common.construction import cycle_from_edges, greedy_cycle
from tsptools.solvers.common.reduction import Reduction

_NEAREST = 5
_WIDTH = 8  # The nearest, and the cheapest of those in other directions, which link clusters.
_FAVOURITES = 5  # Of a heat map, for each node, on top of those.


class Candidates:
    """Takes the task's heat map and tour into account, if it has them."""

    def __init__(self, task: Task) -> None:
        stop = task.stop
        self.reduction = Reduction(task.instance, stop, merge_twins=True)
        graph = self.reduction.graph
        nearest = _WIDTH if task.instance.metric == "matrix" else _NEAREST
        table = nearby(graph, nearest, stop, sectors=True)
        self.neighbours = Neighbours(graph, table, _WIDTH, stop)
        self.favourites: Nodes | None = None
        """Each node's best scored edges, best first."""
        if task.edges is not None and len(task.edges.scores):
            self.favourites = self.reduction.favourites(task.edges, _FAVOURITES)
            table = np.hstack([self.favourites, self.neighbours.table()])
            self.neighbours = Neighbours(graph, table, table.shape[1], stop)
        self.first_cycle = self._first_cycle(task)

    def _first_cycle(self, task: Task) -> Nodes:
        if task.tour is not None:
            return self.reduction.cycle(task.tour)
        if task.edges is None:
            return greedy_cycle(self.neighbours, task.stop)
        hottest = self.reduction.hottest(task.edges)
        return cycle_from_edges(self.reduction.graph, *hottest, task.stop)
