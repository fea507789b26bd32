"""Checks and measures the routes of several salesmen."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from tsptools.model.arrays import Cities
from tsptools.model.instance import Instance
from tsptools.model.routing import RoutingConstraints
from tsptools.model.schedule import schedule_fault
from tsptools.model.tours import constraint_fault, legs_of, oriented, permutation_fault, tour_fault

Routes = tuple[Cities, ...]
"""A route for each salesman. With depots, each begins with its own and does not repeat it."""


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


def depots_of(depot: int | None, routing: RoutingConstraints | None) -> tuple[int, ...]:
    """All depots, whichever of the two fields holds them."""
    if routing is not None and routing.depots:
        return routing.depots
    return () if depot is None else (depot,)


def routes_fault(
    instance: Instance, routes: Routes, depot: int | None, routing: RoutingConstraints | None = None
) -> str | None:
    """Why ``routes`` do not solve ``instance``, or None if they do."""
    if not routes:
        return "there is no route"
    visits = routes
    if depots := depots_of(depot, routing):
        for number, route in enumerate(routes, 1):
            if not len(route) or int(route[0]) not in depots:
                which = "a depot" if depots[1:] else f"the depot, city {depots[0] + 1}"
                return f"route {number} does not begin at {which}"
        visits = (np.array(depots, np.int32), *(route[1:] for route in routes))
    fault = permutation_fault(instance.n, np.concatenate(visits))
    if routing is None:
        return fault or constraint_fault(instance, routes, "a route")
    return (
        fault
        or routing.salesmen_fault([int(route[0]) for route in routes if len(route)])
        or constraint_fault(instance, routes, "a route")
        or schedule_fault(instance, routing, routes, depots)
    )


def tour_depots(instance: Instance) -> tuple[int, ...]:
    """A single tour's depot is its start. Without a start, a cycle has city 1, and a path none."""
    return () if instance.open and instance.start is None else (instance.start or 0,)


def as_route(instance: Instance, tour: Cities) -> tuple[Routes, tuple[int, ...]]:
    """A single tour as routes, and its depots."""
    route = tour if instance.open else oriented(instance, tour, directed=True)
    return (route,), tour_depots(instance)


def routed_tour_fault(
    instance: Instance, tour: Cities, routing: RoutingConstraints | None
) -> str | None:
    """`tour_fault`, which also checks the constraints of ``routing``."""
    if routing is not None and routing.needs_routes:
        return "there are no routes, which the record's routing asks for"
    if (fault := tour_fault(instance, tour)) or routing is None:
        return fault
    return schedule_fault(instance, routing, *as_route(instance, tour))
