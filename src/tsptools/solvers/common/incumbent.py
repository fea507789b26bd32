"""The best cycle of a search that runs in rounds, and the solution that it stands for."""

from typing import Any

from tsptools.model.arrays import Nodes
from tsptools.model.solution import Solution
from tsptools.solvers.base import Task
from tsptools.solvers.common.reduction import Reduction
from tsptools.solvers.common.reporting import Reporter


class Incumbent:
    """Keeps the cheapest cycle that it is offered, and reports it to the task."""

    def __init__(self, task: Task, reduction: Reduction, cycle: Nodes) -> None:
        self._task = task
        self._reduction = reduction
        self._report = Reporter(task, reduction, task.stop.elapsed)
        self.cycle = cycle
        self.cost = reduction.graph.cycle_cost(cycle)

    def offer(self, cycle: Nodes) -> None:
        cost = self._reduction.graph.cycle_cost(cycle)
        if cost < self.cost:
            self.cycle, self.cost = cycle, cost
        self._report(self.cycle, self.cost)

    def solution(self, stopped: str, **details: Any) -> Solution:
        """``stopped`` is why the search ended, unless the stop rule ended it."""
        stopped = self._task.stop.reason() or stopped
        tour = self._reduction.tour(self.cycle)
        return Solution(tour, self._task.instance.length(tour), stopped, details=details)
