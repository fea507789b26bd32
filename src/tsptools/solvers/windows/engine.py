"""Runs PyVRP's iterated local search within our budget, with penalties that suit our scales."""

from collections.abc import Callable
from random import Random
from typing import cast

import numpy as np
import pyvrp
from pyvrp import search

from tsptools.model.arrays import Floats
from tsptools.model.routes import Routes
from tsptools.solvers.base import Report
from tsptools.solvers.common.budget import Budget
from tsptools.solvers.windows.day import Day
from tsptools.solvers.windows.encoding import Encoding, Fleet

ITERATION = 1_000_000
"""The work that a budget is charged for one iteration."""

_WAIT_WEIGHT = 0.2  # PyVRP's weight of waiting in the choice of neighbours, for equal units.
_NEIGHBOURS = 30  # Fewer than PyVRP's 50 make an iteration quicker, but miss some moves.
# The history of late acceptance. A longer one finds better routes, but only in a longer run.
_HISTORY_A_SECOND, _HISTORY_RANGE = 25, (50, 300)
_MOST_EXHAUSTIVE = 300  # Stops. With more, a full descent from each new best would overrun limits.

# Penalties are multiples of `Encoding.rates`.
_FIRST_PENALTY, _LEAST_PENALTY, _MOST_PENALTY = 10, 0.01, 1e6
_BATCH = 30  # Solutions between updates. Fewer adapt sooner, but with more noise.
_FEASIBLE_SHARE = 0.5  # A penalty rises if fewer solutions keep its limit.
_FALL, _RISE, _LEAP = 0.85, 1.2, 3  # It leaps if none does.


class Engine:
    """Keeps the neighbours, the penalties and the random state from one run to the next."""

    def __init__(self, day: Day, limit: float, random: Random) -> None:
        self._day, self._encoding = day, Encoding(day, limit)
        self._rng = pyvrp.RandomNumberGenerator(seed=random.getrandbits(32))
        self._penalties = _Penalties(self._encoding.rates, self._encoding.most_penalties)
        nearness = search.NeighbourhoodParams(_WAIT_WEIGHT * self._encoding.rates[-2], _NEIGHBOURS)
        self._neighbours = search.compute_neighbours(self._encoding.data, nearness)

    def run(
        self, start: Routes, fleet: Fleet, limit: float, budget: Budget, report: Report | None
    ) -> tuple[Routes, float]:
        """The best routes, and a measure of their violations, which is 0 if PyVRP sees none.

        Without ``report`` the length does not matter, and the first feasible routes end the run.
        """
        encoding, problem = self._encoding, self._day.problem
        encoding.restrict(fleet, limit)
        data, first = encoding.data, encoding.solution(start)
        descent = search.LocalSearch(
            data, self._rng, self._neighbours, search.PerturbationManager()
        )
        for operator in search.OPERATORS:
            if operator.supports(data):
                descent.add_operator(operator(data))

        def rank(solution: pyvrp.Solution) -> tuple[float, int]:
            idle = max(0, problem.min_customers * problem.salesmen - solution.num_routes())
            excess = 0 if solution.is_feasible() else encoding.rates @ _violations(solution)
            return idle + float(excess), solution.distance()

        best, best_rank = first, rank(first)

        def offer(solution: pyvrp.Solution) -> None:
            nonlocal best, best_rank
            if (best_rank[0] or solution.is_feasible()) and (new := rank(solution)) < best_rank:
                best, best_rank = solution, new
                if report and not new[0]:
                    tour = encoding.routes(solution)[0] if self._day.is_tour else None
                    report(encoding.length(solution), tour)

        def is_done(best_cost: int) -> bool:
            done = not budget.left() or not (report or best_rank[0])
            budget.charge(ITERATION)
            return done

        parameters = pyvrp.IteratedLocalSearchParams(
            history_length=int(np.clip(_HISTORY_A_SECOND * budget.seconds, *_HISTORY_RANGE)),
            exhaustive_on_best=data.num_clients <= _MOST_EXHAUSTIVE,
            callbacks=_Watch(offer),
        )
        penalties = cast(pyvrp.PenaltyManager, self._penalties)
        ils = pyvrp.IteratedLocalSearch(data, penalties, descent, first, parameters)
        ils.run(is_done, collect_stats=False)
        return encoding.routes(best), best_rank[0]


class _Watch(pyvrp.IteratedLocalSearchCallbacks):
    """Passes on every solution. PyVRP's own best may leave a salesman idle, or miss an attempt."""

    def __init__(self, offer: Callable[[pyvrp.Solution], None]) -> None:
        self._offer = offer

    def on_best(self, best: pyvrp.Solution) -> None:
        self._offer(best)

    def on_iteration(
        self, current: pyvrp.Solution, candidate: pyvrp.Solution, *others: object, **named: object
    ) -> None:
        self._offer(candidate)


class _Penalties:
    """Replaces PyVRP's PenaltyManager, which has one range for all units and warns at its top."""

    def __init__(self, rates: Floats, most: Floats) -> None:
        self._range = _LEAST_PENALTY * rates, np.minimum(_MOST_PENALTY * rates, most)
        self._batch: list[list[int]] = []
        self._set(_FIRST_PENALTY * rates)

    def cost_evaluator(self) -> pyvrp.CostEvaluator:
        return self._evaluator

    def register(self, solution: pyvrp.Solution) -> None:
        self._batch.append(_violations(solution))
        if len(self._batch) == _BATCH:
            kept = np.mean(np.equal(self._batch, 0), axis=0)
            self._batch.clear()
            factors = np.select([kept == 0, kept < _FEASIBLE_SHARE], [_LEAP, _RISE], _FALL)
            self._set(self._values * factors)

    def _set(self, values: Floats) -> None:
        self._values = np.clip(values, *self._range)
        *loads, time, distance = self._values.tolist()
        self._evaluator = pyvrp.CostEvaluator(loads, time, distance)


def _violations(solution: pyvrp.Solution) -> list[int]:
    return [*solution.excess_load(), solution.time_warp(), solution.excess_distance()]
