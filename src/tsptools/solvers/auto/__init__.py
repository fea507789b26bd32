"""The solver of tsp-solve: chained Lin-Kernighan and EAX.

Other packages use only this module. plan.py divides the budget, and docs/solver.md has the method.
"""

import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from tsptools.kernels.core.stop import StopRule
from tsptools.model.arrays import Cities
from tsptools.model.instance import Instance
from tsptools.model.routing import RoutingConstraints
from tsptools.model.solution import Solution
from tsptools.solvers.auto import plan
from tsptools.solvers.auto.passes import LEAST_REMOTE_REGION
from tsptools.solvers.auto.relaxation import relax
from tsptools.solvers.auto.search import Search
from tsptools.solvers.base import Task
from tsptools.solvers.common import tiny
from tsptools.solvers.common.budget import Budget
from tsptools.solvers.common.construction import cycle_from_edges
from tsptools.solvers.common.incumbent import Watch
from tsptools.solvers.common.reduction import Reduction
from tsptools.solvers.common.reporting import Reporter
from tsptools.solvers.common.threads import thread_pool

_TOP_SCORED = 4  # How many of a city's scored edges become candidates.
_ROUGH_SHARE = 0.2  # Of the budget, for a first tour when a matrix needs two scales.
_LEAST_FOR_THREADS = 0.05  # Seconds. A shorter search is over before threads pay.
_MOST_SECONDS = 1e300  # Caps any effort: an infinite budget cannot be divided.


@dataclass(frozen=True)
class Auto:
    """The best tour in the time given."""

    tool: ClassVar[str] = "tsp-solve"
    method: ClassVar[str] = "auto"
    takes_windows: ClassVar[bool] = True

    effort: float = 1.0
    """Scales the work that is done when there is no time limit."""

    def __call__(self, task: Task) -> Solution:
        instance = task.instance
        if task.routing and _restricts_the_order(task.routing):
            from tsptools.solvers.windows import tour_in_windows

            return tour_in_windows(task, self.effort)
        if instance.n <= tiny.INSTANT:
            return tiny.solve_tiny(instance)
        budget = self._budget(task)
        reduction, starts = _reduced(task, budget)
        reporter = Reporter(task, reduction, budget.spent)
        search = _search(reduction, budget, task.seed, reporter)
        if task.cluster:
            search.cluster = task.cluster
            search.most_workers = search.graph.n // LEAST_REMOTE_REGION
        for tour in starts:
            search.offer(reduction.cycle(tour))
        top_scored = None
        if task.edges is not None:
            search.offer(
                cycle_from_edges(search.graph, *reduction.best_first(task.edges), budget.stop)
            )
            top_scored = reduction.top_scored(task.edges, _TOP_SCORED)

        threads = task.threads if budget.seconds > _LEAST_FOR_THREADS else 1
        with thread_pool(threads) as search.threads:
            converged = plan.solve(search, top_scored)
            if not reduction.allows(search.cycle):
                if instance.n <= tiny.FEASIBLE:
                    return tiny.solve_tiny(instance)
                if not budget.timed:  # Any tour at all is worth another second.
                    budget.seconds = budget.spent() + self.effort
                    converged = plan.solve(search, top_scored)

        stopped = "converged" if converged else budget.stop.reason() or budget.ending
        tour = reduction.tour(search.cycle)
        return Solution(tour, instance.length(tour), stopped)

    def _budget(self, task: Task) -> Budget:
        if task.stop.time_limit is not None:
            seconds = task.stop.remaining()
            return Budget(StopRule(seconds, task.stop), seconds, timed=True)
        seconds = min(self.effort * _default_seconds(task.instance.n), _MOST_SECONDS)
        return Budget(task.stop, seconds, timed=False)


def shortened(
    instance: Instance, tour: Cities, budget: Budget, seed: int, threads: int = 1
) -> Cities:
    """The best tour that the budget finds from a given one, for solvers that need one on the way.

    The given tour may have forbidden edges. Raises NoTourError if the best tour still has one.
    """
    if instance.n <= tiny.INSTANT:
        return tiny.solve_tiny(instance).tour
    reduction = Reduction(instance, budget.stop, merge_duplicates=True)
    search = _search(reduction, budget, seed)
    search.offer(reduction.cycle(tour))
    with thread_pool(threads) as search.threads:
        plan.solve(search, None)
    return reduction.tour(search.cycle)


def _restricts_the_order(routing: RoutingConstraints) -> bool:
    """Whether there are windows, or durations that forbid an edge."""
    if routing.windows is not None:
        return True
    if routing.durations is None:
        return False
    forbidden = np.isinf(routing.durations)
    return bool(forbidden.sum() > forbidden.trace())


def _search(reduction: Reduction, budget: Budget, seed: int, watch: Watch | None = None) -> Search:
    relaxation = relax(reduction.graph, reduction.unit, budget) if reduction.stats else None
    return Search(
        relaxation.graph if relaxation else reduction.graph, budget, seed, watch, relaxation
    )


def _reduced(task: Task, budget: Budget) -> tuple[Reduction, list[Cities]]:
    """The graph, and tours to start from.

    If a matrix's entries are too far apart for one scale, a rough tour tells which ones matter.
    """
    reduction = Reduction(task.instance, budget.stop, merge_duplicates=True)
    starts = [] if task.tour is None else [task.tour]
    if reduction.graph.scale["fine_factor"]:
        rough = _search(reduction, budget.part(_ROUGH_SHARE * budget.left()), task.seed)
        plan.solve(rough, None)
        budget.charge(rough.budget.work)
        if reduction.allows(rough.cycle):
            starts.append(reduction.tour(rough.cycle))
            known = reduction.free_lengths(starts[-1])
            reduction = Reduction(task.instance, budget.stop, known=known)
    return reduction, starts


def _default_seconds(n: int) -> float:
    """Nearly always enough for the optimum up to 1,000 cities. Beyond that, each city gets less."""
    return max(0.002, math.pow(n / 1000, 2.39 if n < 1000 else 0.66))
