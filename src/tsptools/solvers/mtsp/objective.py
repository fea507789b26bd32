"""What the search minimises, and how it ranks feasible and infeasible routes."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tsptools.model.arrays import Floats
from tsptools.model.routes import Routes, lengths_of
from tsptools.solvers.mtsp.problem import SLACK
from tsptools.solvers.mtsp.search_data import SearchData

ROUNDING = 1e-12
"""Sums of the same edges in another order may differ by this share."""


class Plan(NamedTuple):
    """A route for each salesman, with their score. The limits on customers always hold."""

    overload: float
    """The sum of the loads that are over the capacity."""
    violation: float
    """0, or else the longest route, which is over the limit or infinite."""
    value: float
    """The longest route or the total. It is infinite if a route has a forbidden edge."""
    routes: Routes

    @property
    def feasible(self) -> bool:
        return not (self.overload or self.violation)

    @property
    def rank(self) -> tuple[float, float, float]:
        """Lower is better. So every feasible plan comes before every infeasible one."""
        return self.overload, self.violation, self.value


def _sums(amounts: Floats, routes: Routes) -> Floats:
    """For each route, the sum of its cities' amounts."""
    owners = np.repeat(np.arange(len(routes)), [*map(len, routes)])
    return np.asarray(np.bincount(owners, amounts[np.concatenate(routes)]), float)


def ranked(plans: Iterable[Plan]) -> list[Plan]:
    """The best first."""
    return sorted(plans, key=lambda plan: plan.rank)


@dataclass(frozen=True, kw_only=True)
class Objective:
    """The longest route if ``minmax``, else the total. No route may exceed ``max_length``.

    The longest route and the limit are durations. The total is a length.
    """

    data: SearchData
    minmax: bool
    max_length: float = math.inf
    target: float = 0.0
    """The search ends at this value. It is a lower bound, or a value that is good enough."""

    def evaluate(self, routes: Routes) -> Plan:
        problem = self.data.problem
        lengths = lengths_of(problem.instance, routes)
        longest, overload = float(self.durations(routes, lengths).max()), 0.0
        if problem.has_loads:
            excess = _sums(problem.demands, routes) - problem.capacity
            overload = float(excess[excess > 2 * SLACK * problem.capacity].sum())
        violation = longest if longest > self.limit(2) or longest == math.inf else 0.0
        return Plan(overload, violation, longest if self.minmax else math.fsum(lengths), routes)

    def durations(self, routes: Routes, lengths: Sequence[float]) -> Floats:
        """Travel and service. Without times in the problem, these are the lengths."""
        problem = self.data.problem
        return np.asarray(np.divide(lengths, problem.speed) + _sums(problem.service, routes))

    def limit(self, slack: int = 1) -> float:
        """``max_length``, with room for the rounding of times. The kernels get the lesser room."""
        return self.max_length * (1 + slack * SLACK * self.data.problem.routing.is_timed)

    def is_reached(self, value: float) -> bool:
        """Whether the value of a plan, or of a kernel's incumbent, meets the target."""
        return value <= self.target * (1 + ROUNDING) and not self.data.has_forbidden_edge(value)
