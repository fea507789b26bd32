"""Multi-start annealing with successive halving.

Annealing cannot change the overall shapes of long routes: the split of the giant tour decides them.
So many starts get one short run each. Then each round keeps the best third of the plans, and
anneals them again for longer.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from random import Random
from typing import NamedTuple

from tsptools.solvers.base import Report
from tsptools.solvers.common.budget import Budget
from tsptools.solvers.common.threads import Threads
from tsptools.solvers.mtsp.annealing import anneal
from tsptools.solvers.mtsp.objective import ROUNDING, Objective, Plan, ranked

_HOT, _WARM = 2.0, 0.5  # The first temperature of a start and of a later run, in typical edges.
_STARTS_SHARE = 0.6  # Of the budget.
_STARTS = 18  # The number to aim for, and the most plans that are kept.
_SHORTEST_START = 1e-3  # Seconds a customer.
_LOADED_START = 1e-4  # Seconds for each pair of customers. Under a capacity, long runs do better.
_LONGEST_START = 5  # In shortest starts.
_HOT_RUN = 300e-6  # Seconds a customer. A shorter run starts cooler than _HOT.
_REDUCTION = 3  # Each round keeps one plan in so many.
_AGREEING = 12  # The search has converged if so many starts in a row find the best value again.


class Result(NamedTuple):
    plan: Plan
    converged: bool
    """The plan reaches the target, or many starts agree on its value."""


@dataclass
class SuccessiveHalving:
    """Runs of annealing that share a budget."""

    objective: Objective
    budget: Budget
    random: Random
    threads: Threads
    report: Report

    def run(self, known: list[Plan], new_start: Callable[[], Plan]) -> Result:
        """The best plan that comes of the known ones and of new starts."""
        plans = ranked(known)
        seconds = self.budget.left() * self._parallel_runs
        if seconds * _STARTS_SHARE < 2 * self._shortest_start:
            best = self._single_round(plans[0], seconds)
        else:
            plans, converged = self._multi_start(plans, new_start, seconds)
            if converged:
                return Result(plans[0], True)
            best = self._halve(plans)
        return Result(best, self._is_done(best))

    def _single_round(self, plan: Plan, seconds: float) -> Plan:
        """For a budget too small for two starts: it all goes to one plan."""
        temperature = _HOT * min(1.0, seconds / (_HOT_RUN * self._customers)) ** 0.5
        return self._round([plan] * self._parallel_runs, temperature, self.budget.left())[0]

    def _multi_start(
        self, plans: list[Plan], new_start: Callable[[], Plan], seconds: float
    ) -> tuple[list[Plan], bool]:
        """Anneals new starts. Returns the best plans, and whether the search has converged."""
        each = max(seconds * _STARTS_SHARE / _STARTS, self._shortest_start)
        each = min(each, _LONGEST_START * self._shortest_start)
        end = self.budget.spent() + _STARTS_SHARE * self.budget.left()
        agreeing = 0
        while self.budget.left() and self.budget.spent() + each / 2 < end:
            starts = [new_start() for _ in range(self.threads.count)]
            found = self._round(starts, _HOT, each * len(starts) / self._parallel_runs)
            all_agree = all(_agrees(plan, plans[0]) for plan in found)
            agreeing = agreeing + len(found) if all_agree else 0
            plans = ranked(plans + found)[:_STARTS]
            if self._is_done(plans[0]) or agreeing >= _AGREEING:
                return plans, True
        return plans, False

    def _halve(self, plans: list[Plan]) -> Plan:
        """Anneals fewer and fewer of the ranked plans. The rounds share the budget equally."""
        threads = self.threads.count
        sizes = [max(1, len(plans) // _REDUCTION)]
        while sizes[-1] > threads:
            sizes.append(max(1, sizes[-1] // _REDUCTION))
        for done, size in enumerate(sizes):
            runs = math.ceil(size / threads) * threads  # Spare threads run the best plans again.
            survivors = (plans[:size] * threads)[:runs]
            plans = self._round(survivors, _WARM, self.budget.left() / (len(sizes) - done))
            if self._is_done(plans[0]):
                break
        return plans[0]

    def _round(self, plans: list[Plan], temperature: float, seconds: float) -> list[Plan]:
        """Anneals each plan in an equal share of ``seconds``, and ranks the results."""
        end = self.budget.spent() + seconds
        results: list[Plan] = []
        while plans and self.budget.left() and not (results and self._is_done(results[0])):
            each = max(0.0, end - self.budget.spent()) * min(self._parallel_runs / len(plans), 1)
            batch, plans = plans[: self.threads.count], plans[self.threads.count :]
            results = ranked(results + self._anneal_batch(batch, temperature, each))
            if results[0].feasible:
                self.report(results[0].value)
        return ranked(results + plans)

    def _anneal_batch(self, plans: list[Plan], temperature: float, seconds: float) -> list[Plan]:
        """Anneals each plan for ``seconds``, on a thread of its own."""

        def run(plan: Plan, part: Budget, seed: int) -> Plan:
            return anneal(self.objective, plan, temperature, part, seed)

        parts = [self.budget.part(seconds) for _ in plans]
        seeds = [self.random.getrandbits(64) for _ in plans]
        found = self.threads.map(run, plans, parts, seeds)
        self.budget.charge(sum(part.work for part in parts))
        return found

    @property
    def _customers(self) -> int:
        return self.objective.data.problem.customers

    @property
    def _shortest_start(self) -> float:
        loaded = _LOADED_START * self._customers * self.objective.data.problem.has_loads
        return max(_SHORTEST_START, loaded) * self._customers

    @property
    def _parallel_runs(self) -> int:
        """How many runs can spend the same seconds. Threads share clock time, but work adds up."""
        return self.threads.count if self.budget.timed else 1

    def _is_done(self, best: Plan) -> bool:
        return not best.overload and self.objective.is_reached(best.value)


def _agrees(plan: Plan, best: Plan) -> bool:
    """Whether a start found the best value again. An infeasible plan agrees with nothing."""
    return plan.feasible and best.feasible and abs(plan.value - best.value) <= ROUNDING * plan.value
