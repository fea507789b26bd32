"""The default method of tsp-mtsp: split a good tour, then anneal the routes."""

import math
from dataclasses import dataclass, replace
from random import Random
from typing import ClassVar

import numpy as np

from tsptools.model.errors import DataError, NoTourError
from tsptools.model.routes import Balance, Routes, lengths_of
from tsptools.model.solution import Routing
from tsptools.solvers.base import Task, ignore
from tsptools.solvers.common.budget import Budget
from tsptools.solvers.common.threads import Threads, thread_pool
from tsptools.solvers.mtsp.annealing import Goal, Plan, anneal, level
from tsptools.solvers.mtsp.ordering import budget_of, master_tour
from tsptools.solvers.mtsp.problem import Problem
from tsptools.solvers.mtsp.round_trip import round_trip, rounded_up
from tsptools.solvers.mtsp.search_data import Terrain
from tsptools.solvers.mtsp.splitting import Splitter
from tsptools.solvers.mtsp.successive_halving import Contest

OBJECTIVES = ("minmax", "minsum")

_MASTER_SHARE, _MASTER_A_CITY = 0.4, 100e-6  # The master tour gets the less of these.
_TIDYING_SHARE, _TIDYING_A_CITY = 0.04, 1e-3  # And so does the last pass over the winner.
_TIDYING_HEAT = 0.3  # In typical edges. Low, since the routes are to keep their shapes.
_UNEVEN = 0.01  # Routes that differ by more have slack, and the shorter ones are tidied.
_SEEKING_SHARE = 0.5  # At most, to get within --max-length before the total is lowered.


@dataclass(frozen=True)
class RouteSearch:
    """The best routes in the time given."""

    tool: ClassVar[str] = "tsp-mtsp"
    method: ClassVar[str] = "search"

    salesmen: int
    objective: str = "minmax"
    max_length: float | None = None
    min_stops: int = 1
    max_stops: int | None = None
    effort: float = 1.0
    """Scales the work that is done when there is no time limit."""

    def __call__(self, task: Task) -> Routing:
        if task.depot is None and not self.min_stops:
            raise DataError("--min-stops 0 needs a depot, at which idle salesmen can stay")
        problem = Problem(task, self.salesmen, self.min_stops, self.max_stops)
        if not problem.stops:
            home = problem.route(np.empty(0, np.int32))
            return problem.solution((home,) * self.salesmen, "converged")
        budget = budget_of(task, self.effort * _usual_seconds(task.instance.n))
        limit = math.inf if self.max_length is None else self.max_length
        balancing = self.objective == "minmax"
        with thread_pool(task.threads) as threads:
            run = _Run(problem, task, budget, limit, threads)
            plan, converged = run.least_longest() if balancing else run.least_total()

        if plan.excess:
            raise NoTourError(_shortfall(plan.excess, limit))
        stopped = "converged" if converged else task.stop.reason() or budget.ending
        idle_last = tuple(sorted(plan.routes, key=lambda route: not len(problem.stops_of(route))))
        return problem.solution(idle_last, stopped, by_total=not balancing, round_trip=run.bound)


class _Run:
    """The search on one task."""

    def __init__(
        self, problem: Problem, task: Task, budget: Budget, limit: float, threads: Threads
    ) -> None:
        self._problem, self._task, self._budget, self._threads = problem, task, budget, threads
        self._limit, self._random = limit, Random(task.seed)
        seconds = min(_MASTER_SHARE * budget.seconds, _MASTER_A_CITY * task.instance.n)
        master = master_tour(problem, task, budget, seconds)
        self._terrain = Terrain(problem, master, budget.stop)
        self._splitter = Splitter(problem, master, self._terrain.forbidden)
        self.bound = round_trip(problem, limit, budget.stop)
        self._given = [] if problem.given is None else [problem.given]

    def least_longest(self) -> tuple[Plan, bool]:
        budget = self._budget
        goal = Goal(self._terrain, True, self._limit, self.bound)
        tidying = min(_TIDYING_SHARE * budget.seconds, _TIDYING_A_CITY * self._problem.stops)
        plan, converged = self._contest(goal, budget.left() - tidying, [])
        balance = Balance.of(lengths_of(self._problem.instance, plan.routes))
        part = budget.part(min(budget.left(), _TIDYING_A_CITY * self._problem.stops))
        slack = converged or balance.f2 > _UNEVEN or plan.value < (1 + _UNEVEN) * self.bound
        if plan.value < math.inf and slack:
            thrift = Goal(self._terrain, False, plan.value)
            tidy = anneal(thrift, thrift.judged(plan.routes), _TIDYING_HEAT, part, self._task.seed)
            return goal.judged(tidy.routes), converged
        return level(goal, plan, part, self._task.seed), converged

    def least_total(self) -> tuple[Plan, bool]:
        limit = self._limit
        goal = Goal(self._terrain, False, limit)
        known = [self._splitter.cheap()]
        if limit < math.inf:
            seeking = replace(goal, balancing=True, enough=limit)
            seconds = _SEEKING_SHARE * self._budget.left()
            known.append(self._contest(seeking, seconds, known, watched=False)[0].routes)
        return self._contest(goal, self._budget.left(), known)

    def _contest(
        self, goal: Goal, seconds: float, known: list[Routes], *, watched: bool = True
    ) -> tuple[Plan, bool]:
        def newcomer() -> Plan:
            return goal.judged(self._splitter.even(self._random))

        task, part = self._task, self._budget.part(max(0.0, seconds))
        field = [*map(goal.judged, self._given + known), newcomer()]
        report = task.report if watched else ignore
        found = Contest(goal, part, self._random, self._threads, report).winner(field, newcomer)
        self._budget.charge(part.work)
        return found


def _usual_seconds(cities: int) -> float:
    """Two for a thousand cities. Beyond that each gets less, so that nobody waits for minutes."""
    thousands = max(cities, 20) / 1000
    return 2 * min(thousands, math.pow(thousands, 0.6))


def _shortfall(longest: float, limit: float) -> str:
    if longest == math.inf:
        return (
            "none found: all routes tried have a forbidden edge, but others may exist; "
            "allow more time"
        )
    return (
        f"none found within --max-length {limit:.12g}: "
        f"the best routes have one of {rounded_up(longest)}; add salesmen, or allow more time"
    )
