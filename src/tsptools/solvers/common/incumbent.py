"""The incumbent: the best cycle that a search has found so far."""

from collections.abc import Callable
from typing import Any

from tsptools.kernels.core.graph import Graph
from tsptools.model.arrays import Nodes
from tsptools.model.solution import Solution
from tsptools.solvers.base import Task
from tsptools.solvers.common.reduction import Reduction
from tsptools.solvers.common.reporting import Reporter

Watch = Callable[[Nodes, int], None]
"""Is called with the best cycle and its cost after every offer."""


class Incumbent:
    """Keeps the cheapest cycle that it is offered."""

    cycle: Nodes

    def __init__(self, graph: Graph, watch: Watch | None = None) -> None:
        self.graph, self.watch = graph, watch
        self.cost = 2**63

    def offer(self, cycle: Nodes, cost: int | None = None) -> None:
        """The cycle is not copied, so the caller must not change it afterwards."""
        cost = self.graph.cycle_cost(cycle) if cost is None else cost
        if cost < self.cost:
            self.cycle, self.cost = cycle, cost
        if self.watch:
            self.watch(self.cycle, self.cost)


class TaskIncumbent(Incumbent):
    """Starts from a given cycle, reports to a task, and turns the best cycle into a solution."""

    def __init__(self, task: Task, reduction: Reduction, cycle: Nodes) -> None:
        super().__init__(reduction.graph, Reporter(task, reduction, task.stop.elapsed))
        self._task, self._reduction = task, reduction
        self.cycle, self.cost = cycle, self.graph.cycle_cost(cycle)

    def solution(self, stopped: str, **details: Any) -> Solution:
        """``stopped`` is why the search ended, unless the stop rule ended it."""
        stopped = self._task.stop.reason() or stopped
        tour = self._reduction.tour(self.cycle)
        return Solution(tour, self._task.instance.length(tour), stopped, details=details)
