"""The solver of tsp-solve."""

from dataclasses import dataclass
from typing import ClassVar

from tsptools._native.lin_kernighan import LinKernighan
from tsptools._native.neighbours import Neighbours, nearby
from tsptools.model.solution import Solution
from tsptools.solvers.base import Task
from tsptools.solvers.common import tiny
from tsptools.solvers.common.construction import greedy_cycle
from tsptools.solvers.common.reduction import Reduction


@dataclass(frozen=True)
class Auto:
    """The best tour in the time given."""

    tool: ClassVar[str] = "tsp-solve"
    method: ClassVar[str] = "auto"

    effort: float = 1.0
    """Scales the work that is done when there is no time limit."""

    def __call__(self, task: Task) -> Solution:
        instance, stop = task.instance, task.stop
        if instance.n <= tiny.INSTANT:
            return tiny.solve_tiny(instance)
        reduction = Reduction(instance, stop, merge_twins=True)
        table = nearby(reduction.graph, 5, stop, sectors=True)
        neighbours = Neighbours(reduction.graph, table, 8, stop)
        cycle = greedy_cycle(neighbours, stop) if task.tour is None else reduction.cycle(task.tour)
        search = LinKernighan(neighbours, cycle, 10, task.seed)
        search.descend(2**62, stop)
        work = int(self.effort * 1e9 * min((instance.n / 1000) ** 2, (instance.n / 1000) ** 0.8))
        while not stop.reason() and (stop.time_limit is not None or search.work < work):
            search.iterate(min(work, 10**8) + 1, stop)
            if reduction.allows(cycle := search.tour.cycle()):
                task.report(instance.length(reduction.tour(cycle)))
        tour = reduction.tour(search.tour.cycle())
        return Solution(tour, instance.length(tour), stop.reason() or "budget")
