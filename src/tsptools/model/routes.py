"""Checks and measures the routes of several salesmen."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from tsptools.model.arrays import Cities
from tsptools.model.instance import Instance
from tsptools.model.tours import constraint_fault, legs_of, permutation_fault

Routes = tuple[Cities, ...]
"""A route for each salesman. If there is a depot, each begins with it and does not repeat it."""


class Balance(NamedTuple):
    """The measures of Katada, Watanabe and Ohkura, which leave out routes of length 0."""

    longest: float
    total: float
    f1: float
    """The mean length."""
    f2: float
    """(longest - shortest) / longest."""

    @classmethod
    def of(cls, lengths: Sequence[float]) -> "Balance":
        nonzero = [length for length in lengths if length] or [0.0]
        longest, total = max(nonzero), math.fsum(nonzero)
        spread = (longest - min(nonzero)) / abs(longest) if longest else 0.0
        return cls(longest, total, total / len(nonzero), spread)


def lengths_of(instance: Instance, routes: Routes) -> tuple[float, ...]:
    """The length of each route, exactly as `Instance.length` would give it."""
    legs = instance.distances(*legs_of(instance, routes).T).data
    ends = np.cumsum([0, *map(len, routes)]).tolist()
    return tuple(math.fsum(legs[first:last]) for first, last in pairwise(ends))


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
    fault = permutation_fault(instance.n, np.concatenate(visits))
    return fault or constraint_fault(instance, routes, "a route")
