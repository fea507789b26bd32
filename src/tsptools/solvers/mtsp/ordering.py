"""Calls to the tour solver of tsp-solve: for the giant tour, and to reorder single routes."""

from contextlib import suppress

import numpy as np

from tsptools.model.arrays import Cities
from tsptools.model.errors import NoTourError
from tsptools.model.instance import Instance
from tsptools.model.routes import Routes
from tsptools.solvers.auto import shortened
from tsptools.solvers.base import Task
from tsptools.solvers.common.budget import Budget
from tsptools.solvers.mtsp.problem import Problem

_FINISHING = 0.8e-6  # Seconds a city that are kept back from a time limit, to return the routes.
_WORK_TO_CALL = 500_000  # To set the solver up for one route.


def budget_of(task: Task, seconds: float) -> Budget:
    """The task's remaining time if it has a limit, or else ``seconds`` of work."""
    if task.stop.time_limit is None:
        return Budget(task.stop, seconds, timed=False)
    left = max(0.0, task.stop.remaining() - _FINISHING * task.instance.n)
    return Budget(task.stop, left, timed=True).part(left)


def giant_tour(problem: Problem, task: Task, budget: Budget, seconds: float) -> Cities:
    """All customers in the order of one short tour, beginning after the first depot."""
    instance = problem.instance.replace(open=False, start=None)
    tour = np.arange(instance.n, dtype=np.int32) if task.tour is None else task.tour
    part = budget.part(seconds)
    tour = _shortened(instance, tour, part, task.seed, task.threads)
    budget.charge(part.work)
    tour = np.roll(tour, -int(np.argmax(tour == (problem.depot or 0))))
    return tour[~np.isin(tour, problem.depots)]


def reordered(
    problem: Problem, routes: Routes, budget: Budget, seconds: float, seed: int, fewest: int = 3
) -> Routes:
    """Shortens each route of at least ``fewest`` cities. They share ``seconds`` by their sizes."""
    end = budget.spent() + seconds
    waiting = sum(len(route) for route in routes if len(route) >= fewest)
    better = []
    for route in routes:
        if len(route) >= fewest and not budget.stop.reason():
            part = budget.part(max(0.0, end - budget.spent()) * len(route) / waiting)
            waiting -= len(route)
            order = np.arange(len(route), dtype=np.int32)
            route = route[_shortened(_subinstance(problem, route), order, part, seed)]
            budget.charge(part.work + _WORK_TO_CALL)
        better.append(route)
    return tuple(better)


def _subinstance(problem: Problem, route: Cities) -> Instance:
    whole = problem.instance
    start = None if problem.depot is None else 0
    if whole.matrix is not None and whole.metric == "matrix":
        return Instance(matrix=whole.matrix[np.ix_(route, route)], open=whole.open, start=start)
    assert whole.coords is not None
    return Instance(whole.coords[route], metric=whole.metric, open=whole.open, start=start)


def _shortened(
    instance: Instance, tour: Cities, budget: Budget, seed: int, threads: int = 1
) -> Cities:
    """Returns ``tour`` if forbidden edges allow no tour, because routes may still exist."""
    with suppress(NoTourError):
        return shortened(instance, tour, budget, seed, threads)
    return tour
