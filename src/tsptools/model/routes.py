"""What makes several sequences of cities the routes of an instance, and how even they are."""

import math
from collections.abc import Sequence
from itertools import pairwise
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
    """Each as `Instance.length` gives it."""
    legs = instance.distances(*_edges(instance, routes)).data
    ends = np.cumsum([0, *map(len, routes)]).tolist()
    return tuple(math.fsum(legs[first:last]) for first, last in pairwise(ends))


def _edges(instance: Instance, routes: Routes) -> tuple[Cities, Cities]:
    """All visits in turn, and where each leads. The last of an open route leads to itself."""
    origins = np.concatenate(routes)
    sizes = np.array([len(route) for route in routes if len(route)], np.intp)
    lasts = np.cumsum(sizes) - 1
    destinations = np.roll(origins, -1)
    destinations[lasts] = origins[lasts if instance.open else lasts - sizes + 1]
    return origins, destinations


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

    edges = np.column_stack(_edges(instance, routes))
    for a, b in edges[np.isinf(instance.distances(*edges.T))][:1]:
        return f"the edge from city {a + 1} to city {b + 1} is forbidden"
    used = set(map(tuple, edges.tolist())) if len(instance.fixed_edges) else set()
    for a, b in instance.fixed_edges.tolist():
        if (a, b) not in used and not (instance.symmetric and (b, a) in used):
            return f"the fixed edge from city {a + 1} to city {b + 1} is not used"
    return None
