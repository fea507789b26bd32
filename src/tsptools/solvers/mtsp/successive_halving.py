"""Chooses what a budget is spent on.

Annealing cannot move the large shapes of long routes, which the first cut decides. So many starts
get a short run each, and ever fewer of the best are warmed and cooled again, for ever longer.
"""

from collections.abc import Callable
from dataclasses import dataclass
from random import Random

from tsptools.solvers.common.budget import Budget
from tsptools.solvers.common.threads import Threads
from tsptools.solvers.mtsp.annealing import Goal, Plan, anneal

_HOT, _WARM = 2.0, 0.5  # First temperatures, in typical edges: of a start, and of a later run.
_OPENING = 0.6  # The share of the budget that goes to starts.
_SHORTEST_START, _LONGEST_START = 1e-3, 5e-3  # Seconds a stop.
_TO_MELT = 300e-6  # Seconds a stop. With less, the first routes are kept cooler.
_STARTS = 18  # As far as those two allow.
_NARROWING = 3  # Each round keeps one in so many.
_AGREEING = 12  # If so many starts in a row find the best value again, the search has converged.


@dataclass
class Contest:
    """Runs that share a budget."""

    goal: Goal
    budget: Budget
    random: Random
    threads: Threads
    report: Callable[[float], None]

    def winner(self, field: list[Plan], newcomer: Callable[[], Plan]) -> tuple[Plan, bool]:
        """The best that comes of these plans and of new ones; and whether more time is no use."""
        stops = self.goal.terrain.problem.stops
        seconds = self.budget.left() * self._lanes
        if seconds * _OPENING < 2 * _SHORTEST_START * stops:
            heat = _HOT * min(1.0, seconds / (_TO_MELT * stops)) ** 0.5
            field = self._round([_ranked(field)[0]] * self._lanes, heat, self.budget.left())
            return field[0], self._is_over(field)

        each = min(
            max(seconds * _OPENING / _STARTS, _SHORTEST_START * stops), _LONGEST_START * stops
        )
        end = self.budget.spent() + _OPENING * self.budget.left()
        agreeing = 0
        field = _ranked(field)
        while self.budget.left() and self.budget.spent() + each / 2 < end:
            starts = [newcomer() for _ in range(self.threads.count)]
            found = self._round(starts, _HOT, each * self.threads.count / self._lanes)
            same = all(_agrees(plan, field[0]) for plan in found)
            agreeing = agreeing + len(found) if same else 0
            field = _ranked(field + found)[:_STARTS]
            if self._is_over(field) or agreeing >= _AGREEING:
                return field[0], True

        sizes = [max(1, len(field) // _NARROWING)]
        while sizes[-1] > self.threads.count:
            sizes.append(max(1, sizes[-1] // _NARROWING))
        for done, size in enumerate(sizes):
            runners = (field[:size] * self.threads.count)[
                : -(-size // self.threads.count) * self.threads.count
            ]
            field = self._round(runners, _WARM, self.budget.left() / (len(sizes) - done))
            if self._is_over(field):
                break
        return field[0], self._is_over(field)

    @property
    def _lanes(self) -> int:
        """Threads stretch time on the clock, but not a budget of work."""
        return self.threads.count if self.budget.timed else 1

    def _is_over(self, field: list[Plan]) -> bool:
        return self.goal.is_met(field[0].value)

    def _round(self, plans: list[Plan], heat: float, seconds: float) -> list[Plan]:
        """Anneals each plan in its share of that much of the budget, and ranks the results."""
        end = self.budget.spent() + seconds
        results: list[Plan] = []
        while plans and self.budget.left() and not (results and self._is_over(results)):
            share = max(0.0, end - self.budget.spent()) * min(self._lanes / len(plans), 1)
            wave, plans = plans[: self.threads.count], plans[self.threads.count :]
            parts = [self.budget.part(share) for _ in wave]
            seeds = [self.random.getrandbits(64) for _ in wave]
            found = self.threads.map(
                lambda p, *run: anneal(self.goal, p, heat, *run), wave, parts, seeds
            )
            results = _ranked([*results, *found])
            self.budget.charge(sum(part.work for part in parts))
            if not results[0].excess:
                self.report(results[0].value)
        return _ranked(results + plans)


def _agrees(plan: Plan, best: Plan) -> bool:
    """Whether a start found the best value again. Infeasible routes agree with nothing."""
    if plan.excess or best.excess:
        return False
    return abs(plan.value - best.value) <= 1e-12 * plan.value


def _ranked(plans: list[Plan]) -> list[Plan]:
    return sorted(plans, key=lambda plan: plan.rank)
