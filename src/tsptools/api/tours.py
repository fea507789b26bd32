"""One tour for one problem, by any method."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from tsptools.api.arguments import python_names, settings_of, tour_solver
from tsptools.api.problems import Problem, record_of
from tsptools.api.running import Run
from tsptools.model.arrays import Cities
from tsptools.model.record import Record
from tsptools.model.solution import Solution
from tsptools.model.tours import oriented
from tsptools.solvers.base import given_tour


def solve(
    problem: Problem,
    *,
    method: str | None = None,
    options: Mapping[str, Any] | None = None,
    metric: str | None = None,
    time_limit: float | None = None,
    effort: float = 1.0,
    seed: int = 0,
    threads: int = 1,
    exact: bool = False,
    bound: bool = False,
    stop_gap: float | None = None,
    on_improvement: Callable[[Solution], object] | None = None,
) -> Solution:
    """Finds a short tour. Other Python threads run meanwhile.

    Ctrl-C ends the search. A notebook then gets the best tour so far. A script gets
    KeyboardInterrupt, whose ``solution`` is that tour.

    Args:
        problem: Rows of 2 or 3 coordinates, a square matrix, a DataFrame or a networkx graph. An
            `Instance` can also ask for a path or for fixed edges. A `Record` may include a tour to
            improve, and scored edges.
        method: As tsp-eval prints it, such as ``mcts:kopt``. The default is ``solve:auto``.
        options: The method's flags, such as ``{"depth": 5}`` for ``--depth 5``.
        metric: Such as ``haversine`` or ``matrix``. It overrides the problem's own metric.
            With ``shortest-path``, a leg costs its shortest path through the matrix.
        time_limit: Seconds. Without it, the search does a set amount of work and is repeatable.
        effort: Multiplies that amount of work.
        seed: The random seed, from 0 to 2^64 - 1.
        threads: Cores to use.
        exact: Goes on until the tour is proven optimal, or until the time limit.
        bound: Also proves a lower bound.
        stop_gap: Stops once the tour is proven to be within this many percent of the optimum.
        on_improvement: Is called with each shorter `Solution`. It returns True to end the search.

    Raises:
        ValueError: If an argument is wrong.
        DataError: If the problem is malformed.
        NoTourError: If no tour meets the constraints, or none was found.
    """
    with python_names():
        settings = settings_of(time_limit, seed, threads, options)
        solver = tour_solver(
            method, options, settings, effort=effort, exact=exact, bound=bound, stop_gap=stop_gap
        )
    record = record_of(problem, metric)
    improvements = None if on_improvement is None else _Improvements(record, on_improvement)
    run = Run(improvements.offer if improvements else None)
    solved = run.result(solver, record, settings)
    assert solved.tour is not None and solved.length is not None and solved.stopped is not None
    best = Solution(solved.tour, solved.length, solved.stopped, solved.optimal, solved.lower_bound)
    if improvements:
        improvements.show(best)
    return run.handed_over(best)


class _Improvements:
    """Shows the caller each tour that is shorter than all before it, the record's own included."""

    def __init__(self, record: Record, callback: Callable[[Solution], object]) -> None:
        self._record, self._callback = record, callback
        given = given_tour(record)
        self._length = math.inf if given is None else record.instance.length(given)
        self._ended = False

    def offer(self, tour: Cities) -> bool:
        """Returns whether the caller wants the search to end."""
        instance = self._record.instance
        tour = oriented(instance, tour, directed=self._record.is_directed)
        self.show(Solution(tour, instance.length(tour), "running"))
        return self._ended

    def show(self, solution: Solution) -> None:
        if solution.length < self._length and not self._ended:
            self._length = solution.length
            answer = self._callback(replace(solution, tour=solution.tour.copy()))
            # Not any true value: a lambda that draws or writes returns one by accident.
            self._ended = isinstance(answer, bool | np.bool_) and bool(answer)
