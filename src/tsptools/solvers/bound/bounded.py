"""The lower bound for --bound and --stop-gap: added to a record, or used to end a search early."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import ClassVar

from tsptools.kernels.core.stop import StopRule
from tsptools.model.arrays import Cities
from tsptools.model.errors import NoTourError
from tsptools.model.record import Record, refuse_routing
from tsptools.model.solution import Solution
from tsptools.solvers.auto import Auto
from tsptools.solvers.base import Task
from tsptools.solvers.bound.held_karp import lower_bound

_SHARE_OF_TIME = 1 / 3  # The most that the bound takes of a time limit.
_GRACE = 0.05  # Seconds for a first tour, if a signal came during the bound.


@dataclass(frozen=True)
class Bounded:
    """The best tour in the time given, with a lower bound."""

    tool: ClassVar[str] = Auto.tool
    method: ClassVar[str] = Auto.method

    effort: float = 1.0
    """Scales the search's work when there is no time limit."""
    stop_gap: float | None = None
    """The search ends once its tour is within this many percent of the bound."""

    def __call__(self, task: Task) -> Solution:
        bound = early_bound(task)
        if task.stop.reason() == "interrupted":  # There is no tour yet.
            solution = replace(Auto()(replace(task, stop=StopRule(_GRACE))), stopped="interrupted")
        else:
            limit = task.stop.time_limit
            search = StopRule(None if limit is None else task.stop.remaining(), task.stop)
            solution = search_until(self.effort, replace(task, stop=search), bound, self.stop_gap)
        if solution.optimal or bound is None:
            return solution
        return replace(solution, optimal=solution.length <= bound, lower_bound=bound)


def with_bound(record: Record) -> Record:
    """Keeps the higher of the record's bound and a new one.

    A record with routes, or without any feasible tour, is unchanged.
    """
    refuse_routing(record, "--bound", "give a known optimum with --optima")
    if record.routes is not None:
        return record
    with suppress(NoTourError):
        bound = lower_bound(record.instance, StopRule())
        if bound is not None and (record.lower_bound is None or record.lower_bound < bound):
            return replace(record, lower_bound=bound)
    return record


def early_bound(task: Task, effort: float = 1.0) -> float | None:
    """A bound that leaves most of the time to the search."""
    stop = StopRule(task.stop.remaining() * _SHARE_OF_TIME, task.stop)
    return lower_bound(task.instance, stop, effort)


def search_until(effort: float, task: Task, bound: float | None, gap: float | None) -> Solution:
    """Searches until the tour is within the gap, or meets the bound.

    This may interrupt the task's stop rule, so the caller must pass one that nothing else uses.
    """
    reached = False

    def report(length: float, tour: Cities | None = None) -> None:
        nonlocal reached
        task.report(length, tour)
        if within_gap(length, bound, gap or 0) and not task.stop.reason():
            reached = True
            task.stop.interrupt()

    solution = Auto(effort)(replace(task, report=report))
    if not reached:
        return solution
    return replace(
        solution, stopped="converged" if within_gap(solution.length, bound, 0) else "gap"
    )


def within_gap(length: float, bound: float | None, percent: float) -> bool:
    return bound is not None and length - bound <= abs(bound) * percent / 100
