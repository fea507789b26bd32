"""What makes several sequences of cities the routes of an instance, and how even they are."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tsptools.model.arrays import Cities
from tsptools.model.instance import Instance
from tsptools.model.tours import permutation_fault

Routes = tuple[Cities, ...]
"""A route for each salesman. If there is a depot, each begins with it and does not repeat it."""


class Balance(NamedTuple):
    """The measures of Katada, Watanabe and Ohkura, which leave out routes of no length."""

    longest: float
    total: float
    f1: float
    """The mean length."""
    f2: float
    """The longest less the shortest, over the longest."""

    @classmethod
    def of(cls, lengths: Sequence[float]) -> "Balance":
        driven = [length for length in lengths if length] or [0.0]
        longest, total = max(driven), math.fsum(driven)
        spread = (longest - min(driven)) / abs(longest) if longest else 0.0
        return cls(longest, total, total / len(driven), spread)


def lengths_of(instance: Instance, routes: Routes) -> tuple[float, ...]:
    return tuple(instance.length(route) if len(route) else 0.0 for route in routes)


def routes_fault(instance: Instance, routes: Routes, depot: int | None) -> str | None:
    """Why ``routes`` do not solve ``instance``, or None if they do."""
    if not routes:
        return "there is no route"
    visits = routes
    if depot is not None:
        for number, route in enumerate(routes, 1):
            if not len(route) or route[0] != depot:
                return f"route {number} does not begin at the depot, city {depot + 1}"
        visits = (routes[0], *(route[1:] for route in routes[1:]))
    return permutation_fault(instance.n, np.concatenate(visits)) or _constraint_fault(
        instance, routes
    )


def _constraint_fault(instance: Instance, routes: Routes) -> str | None:
    for verb, wanted, at in (("start", instance.start, 0), ("end", instance.end, -1)):
        others = [route for route in routes if len(route) and route[at] != wanted]
        if instance.open and wanted is not None and others:
            return f"a route must {verb} at city {wanted + 1}, not {others[0][at] + 1}"
    if instance.metric != "matrix" and not len(instance.fixed_edges):
        return None

    legs = [np.column_stack([route, np.roll(route, -1)]) for route in routes]
    edges = np.vstack([pairs[:-1] for pairs in legs] if instance.open else legs)
    for a, b in edges[np.isinf(instance.distances(*edges.T))][:1]:
        return f"the edge from city {a + 1} to city {b + 1} is forbidden"
    used = set(map(tuple, edges.tolist())) if len(instance.fixed_edges) else set()
    for a, b in instance.fixed_edges.tolist():
        if (a, b) not in used and not (instance.symmetric and (b, a) in used):
            return f"the fixed edge from city {a + 1} to city {b + 1} is not used"
    return None
