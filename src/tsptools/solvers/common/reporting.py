"""Tells a task its search's best tour, as often as that is cheap."""

from collections.abc import Callable

from tsptools.model.arrays import Nodes
from tsptools.solvers.base import Task
from tsptools.solvers.common.reduction import Reduction

_GAP, _GAP_A_NODE = 3e-3, 3e-6  # Seconds between two reports: fifty times what one takes.


class Reporter:
    """``clock`` gives the seconds spent.

    A report may end the search, so one that must be repeatable needs a clock that counts work.
    """

    def __init__(self, task: Task, reduction: Reduction, clock: Callable[[], float]) -> None:
        self._task, self._reduction, self._clock = task, reduction, clock
        self._reported: int | None = None
        self._due = 0.0

    def __call__(self, cycle: Nodes, cost: int) -> None:
        """Takes the best cycle. If the last report is too recent, a later call reports this one."""
        if cost == self._reported or self._clock() < self._due or self._task.stop.reason():
            return
        if self._reduction.allows(cycle):
            tour = self._reduction.tour(cycle)
            self._task.report(self._task.instance.length(tour), tour)
        self._reported = cost
        self._due = self._clock() + _GAP + _GAP_A_NODE * len(cycle)
