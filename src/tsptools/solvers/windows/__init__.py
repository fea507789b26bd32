"""Time windows, on PyVRP. Other packages use only this module.

`day` holds the problem as matrices, `proofs` shows that a day is impossible, and `construction`
makes the first routes. `encoding` states the day in PyVRP's integers, `engine` runs PyVRP once,
and `search` divides the budget among such runs.
"""

import math
from dataclasses import replace
from importlib import import_module

from tsptools.model.errors import DataError
from tsptools.model.routes import Routes, as_route
from tsptools.model.solution import Solution
from tsptools.solvers.base import Task
from tsptools.solvers.mtsp.problem import Problem
from tsptools.solvers.windows.day import Day


def routes_in_windows(
    problem: Problem, task: Task, minmax: bool, max_duration: float, effort: float
) -> tuple[Routes, str]:
    """A route for each salesman, and why the search ended."""
    routes, stopped = _solve(Day(problem, max_duration), task, minmax, effort)
    return problem.with_idle(routes) if problem.depots else routes, stopped


def tour_in_windows(task: Task, effort: float) -> Solution:
    """The tour of one salesman, in the direction in which it must be driven."""
    instance = task.instance
    if len(instance.fixed_edges):
        raise DataError("fixed edges cannot be combined with time windows or forbidden durations")
    one_route = replace(
        task,
        instance=instance.replace(end=None),
        depot=instance.start if instance.open else instance.start or 0,
        routes=None if task.tour is None else as_route(instance, task.tour)[0],
    )
    day = Day(Problem(one_route, 1, 0, constrained=True), math.inf, instance.end, is_tour=True)
    (tour,), stopped = _solve(day, task, False, effort)
    return Solution(tour, instance.length(tour), stopped)


def _solve(day: Day, task: Task, minmax: bool, effort: float) -> tuple[Routes, str]:
    try:
        import_module("pyvrp")
    except ImportError as error:
        raise DataError(
            f"these times need PyVRP, which cannot be imported ({error}): "
            "pip install 'pyvrp>=0.14.1,<0.15'"
        ) from None
    from tsptools.solvers.windows.search import Search

    return Search(day, task, minmax, effort).run()
