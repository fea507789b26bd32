"""The best cycle of a search that runs in rounds, and the solution that it stands for."""

from typing import Any

from tsptools.model.arrays import Nodes
from tsptools.model.solution import Solution
from tsptools.solvers.base import Task
from tsptools.solvers.common.reduction import Reduction

UNLIMITED = 2**62
"""A count of work that no search reaches."""

_REPORT_SPACING = 30  # A report takes O(n): the next waits this many times as long as it took.


class Incumbent:
    """Keeps the cheapest cycle that it is offered, and reports it to the task."""

    def __init__(self, task: Task, reduction: Reduction, cycle: Nodes) -> None:
        self._task = task
        self._reduction = reduction
        self._next_report = 0.0
        self.cycle = cycle
        self.cost = reduction.graph.cycle_cost(cycle)

    def offer(self, cycle: Nodes) -> None:
        cost = self._reduction.graph.cycle_cost(cycle)
        if cost < self.cost:
            self.cycle, self.cost = cycle, cost
            self._report()

    def solution(self, stopped: str, **details: Any) -> Solution:
        """``stopped`` is why the search ended, unless the stop rule ended it."""
        stopped = self._task.stop.reason() or stopped
        tour = self._reduction.tour(self.cycle)
        return Solution(tour, self._task.instance.length(tour), stopped, details=details)

    def _report(self) -> None:
        stop = self._task.stop
        began = stop.elapsed()
        if began >= self._next_report and not stop.reason() and self._reduction.allows(self.cycle):
            self._task.report(self._task.instance.length(self._reduction.tour(self.cycle)))
            self._next_report = began + _REPORT_SPACING * (stop.elapsed() - began)
