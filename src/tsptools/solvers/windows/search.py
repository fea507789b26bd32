"""Divides the budget among runs of PyVRP, each of which starts from the best routes so far.

PyVRP minimises the total, with a fixed number of salesmen at each depot. For minmax, runs must keep
ever tighter limits on a route. For a total across depots, runs try salesmen at other depots.
"""

import math
from collections import Counter
from functools import cached_property
from itertools import cycle
from random import Random
from typing import NamedTuple

from tsptools.model.arrays import Cities
from tsptools.model.errors import NoTourError
from tsptools.model.routes import Routes, lengths_of
from tsptools.model.schedule import is_over
from tsptools.solvers.base import Report, Task, ignore
from tsptools.solvers.common.budget import WORK_A_SECOND
from tsptools.solvers.mtsp.ordering import budget_of
from tsptools.solvers.windows import proofs
from tsptools.solvers.windows.construction import first_routes
from tsptools.solvers.windows.day import Day
from tsptools.solvers.windows.encoding import Fleet
from tsptools.solvers.windows.engine import ITERATION, Engine

_SET_UP_AN_EDGE = 2e-7  # Seconds. With less time left, PyVRP would overrun the limit for nothing.
_FINISHING_A_ROUTE = 3e-4  # Seconds that are kept back from a time limit, to check the routes.
_STEPS = (0.1, 0.03, 0.01, 1e-3, 1e-6)  # By how much minmax tightens. A failure takes the next.
_STEP_SHARE = 0.08  # Of the budget, for one limit.
_TOTAL_SHARE = 0.2  # Of the budget, to lower the total after minmax.
_MOVE_SHARE = 0.01  # Of the budget, to try a salesman at another depot.
_MOVE_CHANCE = 0.6  # That a run moves one more salesman. More go further, but fail more often.
_SETTLED_SHARE = 0.4  # The last part of the search for the total moves no salesman.


class _Attempt(NamedTuple):
    routes: Routes
    violation: float
    """0 if the routes are valid. Only then do the other two measures count."""
    longest: float = math.inf
    total: float = math.inf


class Search:
    """The search on one task."""

    def __init__(self, day: Day, task: Task, minmax: bool, effort: float) -> None:
        self._day, self._task, self._minmax = day, task, minmax
        problem, self._random = day.problem, Random(task.seed)
        self._limit = day.limit
        self._can_move = (
            len(day.homes) > 1 and not problem.counts and problem.salesmen < len(day.stops)
        )
        effort *= (1 + minmax) * (1 + self._can_move)
        iterations = effort * _usual_iterations(len(day.stops))
        self._budget = budget_of(task, min(iterations * ITERATION / WORK_A_SECOND, 1e300))

        given = day.routes(day.trips(problem.given or ()))
        self._given = self._best = self._attempt(given) if given else _Attempt((), math.inf)
        if self._best.violation:
            self._best = self._attempt(first_routes(day, self._random))
        if self._budget.timed:
            self._budget.seconds -= _FINISHING_A_ROUTE * (len(self._best.routes) + 3)
            if self._budget.left() < _SET_UP_AN_EDGE * day.times.size:
                self._budget.seconds = 0

    def run(self) -> tuple[Routes, str]:
        """The routes of the salesmen who work, and why the search ended."""
        day, budget = self._day, self._budget
        if self._best.violation:
            proofs.check(day, budget.stop)
        elif not self._minmax:
            self._task.report(self._best.total, self._best.routes[0] if day.is_tour else None)
        has_choice = len(day.stops) > (len(day.homes) == 1)
        if has_choice and self._minmax:
            self._lower_the_total(None)
            self._lower_the_longest()
        if has_choice:
            self._lower_the_total(ignore if self._minmax else self._task.report)

        if self._best.violation:
            fault = day.fault(self._best.routes)
            if not has_choice:
                raise NoTourError(f"{day.impossible}: {fault}")
            advice = "allow more time" if day.is_tour else "add salesmen, or allow more time"
            raise NoTourError(f"none found: in the best attempt, {fault}; {advice}")
        is_worse = self._minmax and self._best.longest > self._given.longest  # By rounding.
        stopped = self._task.stop.reason() or budget.ending if has_choice else "converged"
        return (self._given if is_worse else self._best).routes, stopped

    @cached_property
    def _engine(self) -> Engine:
        return Engine(self._day, self._limit, self._random)

    def _lower_the_total(self, report: Report | None) -> None:
        """Without ``report``, any valid routes will do."""
        budget = self._budget
        settled = _SETTLED_SHARE * budget.left()
        while budget.left() and (report or self._best.violation):
            moving = self._can_move and bool(self._best.violation or budget.left() > settled)
            found = self._try(self._limit, _MOVE_SHARE if moving else 1, report, moving)
            if not is_over(found.longest, self._limit) or found.violation:
                self._best = min(self._best, found, key=lambda one: (one.violation, one.total))

    def _lower_the_longest(self) -> None:
        budget = self._budget
        if not budget.left():
            return
        self._task.report(self._best.longest)
        # A new engine, since its unit of time must suit the limit.
        self._engine = Engine(self._day, self._best.longest, self._random)
        bound = proofs.shortest_trips(self._day).max()
        share = 2 * _MOVE_SHARE if self._can_move else _STEP_SHARE
        steps = cycle(_STEPS)
        step = next(steps)
        while budget.left() > _TOTAL_SHARE * budget.seconds and is_over(self._best.longest, bound):
            limit = max(bound, self._best.longest * (1 - step))
            found = self._try(limit, share, None, self._can_move)
            if found.longest < self._best.longest:
                self._best = found
                self._task.report(found.longest)
            else:
                step = next(steps)
        self._limit = min(self._limit, self._best.longest)

    def _try(self, limit: float, share: float, report: Report | None, moving: bool) -> _Attempt:
        """One run, with at most this share of the budget."""
        budget, engine, trips = self._budget, self._engine, self._day.trips(self._best.routes)
        while moving and self._random.random() < _MOVE_CHANCE:
            self._move(trips)
        fleet = self._fleet([home for home, _ in trips])
        part = budget.part(min(budget.left(), share * budget.seconds))
        best_total = self._best.total

        def report_gains(total: float, tour: Cities | None = None) -> None:
            if report and total < best_total:
                report(total, tour)

        found = engine.run(self._day.routes(trips), fleet, limit, part, report and report_gains)
        budget.charge(part.work)
        return self._attempt(*found)

    def _move(self, trips: list[tuple[int, list[int]]]) -> None:
        """Gives a route another depot: the move that adds least, among a few random ones."""
        lengths, sink, random = self._day.lengths, self._day.sink, self._random

        def ends_length(home: int, stops: list[int]) -> float:
            back = lengths[stops[-1], home if sink is None else sink]
            return min(float(lengths[home, stops[0]] + back), 1e300)

        moves = [
            (ends_length(new, stops) - ends_length(home, stops), place, new)
            for place, (home, stops) in random.choices([*enumerate(trips)], k=1 + len(trips) // 4)
            for new in [random.choice([other for other in self._day.homes if other != home])]
        ]
        _, place, new = min(moves)
        trips[place] = new, trips[place][1]

    def _fleet(self, working: list[int]) -> Fleet:
        """The salesmen of each depot, if those who work have these homes."""
        day, problem = self._day, self._day.problem
        if self._can_move:
            idle = self._random.choices(day.homes, k=problem.salesmen - len(working))
            return Counter(sorted(working + idle))
        return {
            home: min(problem.counts.get(home, problem.salesmen), len(day.stops))
            for home in day.homes
        }

    def _attempt(self, routes: Routes, violation: float = math.inf) -> _Attempt:
        """Only the model's checker decides whether routes are valid."""
        problem = self._day.problem
        if self._day.fault(routes):
            return _Attempt(routes, violation or math.ulp(0))
        longest = max(problem.durations_of(routes)) if self._minmax else 0
        return _Attempt(routes, 0, longest, math.fsum(lengths_of(problem.instance, routes)))


def _usual_iterations(stops: int) -> int:
    """Small problems end in a fraction of a second. Large ones get fewer iterations a stop."""
    return min(600 + 40 * stops, 6000 + 4 * stops)
