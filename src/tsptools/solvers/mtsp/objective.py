"""What the search minimises, and how it ranks feasible and infeasible routes."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from tsptools.model.routes import Routes, lengths_of
from tsptools.solvers.mtsp.search_data import SearchData

ROUNDING = 1e-12
"""Sums of the same edges in another order may differ by this share."""


class Plan(NamedTuple):
    """A route for each salesman, with their score. The limits on customers always hold."""

    violation: float
    """0 if feasible. Otherwise the longest route, which is over the limit or infinite."""
    value: float
    """The longest route or the total. It is infinite if a route has a forbidden edge."""
    routes: Routes

    @property
    def feasible(self) -> bool:
        return not self.violation

    @property
    def rank(self) -> tuple[float, float]:
        """Lower is better. So every feasible plan comes before every infeasible one."""
        return self.violation, self.value


def ranked(plans: Iterable[Plan]) -> list[Plan]:
    """The best first."""
    return sorted(plans, key=lambda plan: plan.rank)


@dataclass(frozen=True, kw_only=True)
class Objective:
    """The longest route if ``minmax``, else the total. No route may exceed ``max_length``."""

    data: SearchData
    minmax: bool
    max_length: float = math.inf
    target: float = 0.0
    """The search ends at this value. It is a lower bound, or a value that is good enough."""

    def evaluate(self, routes: Routes) -> Plan:
        lengths = lengths_of(self.data.problem.instance, routes)
        longest = max(lengths)
        violation = longest if longest > self.max_length or longest == math.inf else 0.0
        return Plan(violation, longest if self.minmax else math.fsum(lengths), routes)

    def is_reached(self, value: float) -> bool:
        """Whether the value of a plan, or of a kernel's incumbent, meets the target."""
        return value <= self.target * (1 + ROUNDING) and not self.data.has_forbidden_edge(value)
