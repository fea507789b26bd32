"""A checked task for several salesmen: the cities, the depots and the limits on each route."""

import math
import operator
from collections import Counter
from collections.abc import Mapping, Sequence
from copy import copy
from decimal import ROUND_CEILING, Context
from typing import Any

import numpy as np

from tsptools.model.arrays import Cities
from tsptools.model.errors import DataError, NoTourError
from tsptools.model.routes import Balance, Routes, depots_of, lengths_of
from tsptools.model.routing import RoutingConstraints
from tsptools.model.schedule import (
    TOLERANCE,
    check_speed,
    demands_at_stops,
    is_over,
    schedules,
    service_at_stops,
    time_text,
)
from tsptools.model.solution import Routing
from tsptools.model.tours import name_of
from tsptools.model.words import counted
from tsptools.solvers.base import Task

MOST_SALESMEN = 10_000
HOW_MANY = "say how many salesmen there are: --salesmen K"
SLACK = TOLERANCE / 10
"""The search lets a load or a duration be over its limit by this share, for rounding errors."""


def implied_objective(routing: RoutingConstraints, salesmen: int | None) -> str | None:
    """The problem's own objective. With one, the salesmen are on call unless --salesmen is given.

    ``salesmen`` is the number that is asked for, if any.
    """
    chooses_the_fleet = salesmen is None and routing.limits_the_fleet
    return routing.objective or ("minsum" if chooses_the_fleet else None)


class Problem:
    """A customer is any city but a depot. Without a depot, the routes have no city in common.

    Every route has between ``min_customers`` and ``max_customers``. Users know these as stops.
    Only a method that is ``constrained`` gets several depots, a capacity or times.
    """

    def __init__(
        self,
        task: Task,
        salesmen: int | None,
        min_customers: int = 1,
        max_customers: int | None = None,
        *,
        constrained: bool = False,
    ) -> None:
        self.instance = task.instance
        self.routing = task.routing or RoutingConstraints()
        self.depots = depots_of(task.depot, task.routing)
        if not constrained:
            self._refuse_constraints()
        self.depot = self.depots[0] if self.depots else None
        """The first depot, which is the only one for most methods."""
        self.customers = self.instance.n - len(self.depots)
        self.objective = implied_objective(self.routing, salesmen or task.salesmen)
        self.on_call = constrained and bool(self.depots and self.objective and not salesmen)
        """The search uses only the salesmen that it needs."""
        self.unlimited = self.on_call and task.salesmen is None
        self.salesmen = max(1, self.customers) if self.unlimited else _salesmen(task, salesmen)
        self.counts = self.routing.counts
        """The salesmen of each depot, if they are fixed."""
        self.homes = tuple(depot for depot in self.depots if self.counts.get(depot, 1))
        """The depots at which a route may begin."""
        self.min_customers = 0 if self.on_call else min_customers
        self.max_customers = (
            self.customers if max_customers is None else min(max_customers, self.customers)
        )
        self.demands = demands_at_stops(self.routing, self.instance.n, self.depots)
        self.service = service_at_stops(self.routing, self.instance.n, self.depots)
        self.capacity = self.routing.capacity or math.inf
        self.has_loads = bool(is_over(math.fsum(self.demands), self.capacity))
        """Whether a route can be over the capacity."""
        self.speed = self.routing.speed or 1.0
        check_speed(self.instance, self.routing)
        self._check_instance()
        self._check_counts()
        self._check_loads()
        self.given = task.routes and self._admitted(task.routes)
        """The routes that the record brought, if they are valid for this problem."""

    def with_salesmen(self, salesmen: int) -> "Problem":
        """An unlimited problem with about that many salesmen: enough for the given routes."""
        working = _working(self.given or ())
        smaller = copy(self)
        smaller.salesmen = min(self.salesmen, max(salesmen, len(working)))
        smaller.given = self.given and smaller.with_idle(working)
        return smaller

    def route(self, customers: Cities, depot: int | None = None) -> Cities:
        """The route that visits these customers in this order, by default from the first depot."""
        depot = self.depot if depot is None else depot
        return customers if depot is None else np.append(np.int32(depot), customers)

    def with_idle(self, routes: Routes = ()) -> Routes:
        """The routes, and then one for each salesman who is left over and stays at a depot."""
        left = Counter(self.counts) - Counter(int(route[0]) for route in routes)
        starts = [*left.elements()] or [self.homes[0]] * (self.salesmen - len(routes))
        return (*routes, *(self.route(np.empty(0, np.int32), depot) for depot in starts))

    def customers_of(self, route: Cities) -> Cities:
        return route if self.depot is None else route[1:]

    def name_of(self, city: int) -> str:
        return name_of(self.instance, city)

    def duration_text(self, duration: float) -> str:
        """For messages. It is rounded up, so that a user can copy it into --max-length."""
        if self.routing.clock:
            return time_text(self.routing, math.ceil(60 * duration * (1 - SLACK)) / 60)
        return f"{float(Context(12, ROUND_CEILING).create_decimal(repr(duration))):.12g}"

    def durations_of(self, routes: Routes) -> Sequence[float]:
        """What minmax and --max-length measure. Without times in `routing`, these are lengths."""
        if not self.routing.is_timed:
            return lengths_of(self.instance, routes)
        found = schedules(self.instance, self.routing, routes, self.depots)
        return [schedule.duration for schedule in found]

    def solution(
        self,
        routes: Routes,
        stopped: str,
        *,
        by_total: bool = False,
        front: Sequence[Mapping[str, Any]] | None = None,
        **details: Any,
    ) -> Routing:
        """A solver's result. It keeps the given routes if they are as good by every measure."""
        if self.on_call:
            routes = _working(routes) or routes[:1]
        lengths, own = self._measured(routes)
        details = {"longest": max(lengths), **details}
        if self.routing.is_timed:
            details["longest_duration"] = own.longest
        if self.objective:
            details["objective"] = self.objective
        if self.given is not None:
            given = (self.on_call and _working(self.given)) or self.given
            their_lengths, theirs = self._measured(given)
            if all(map(operator.le, theirs, own)):
                routes, lengths = given, their_lengths
        value = own.total if by_total else own.longest
        return Routing(routes, lengths, own.total, value, stopped, details, front)

    def _measured(self, routes: Routes) -> tuple[tuple[float, ...], Balance]:
        """The lengths and their balance, in which `longest` is the longest duration."""
        lengths = lengths_of(self.instance, routes)
        balance = Balance.of(lengths)
        if self.routing.is_timed:
            balance = balance._replace(longest=max(self.durations_of(routes)))
        return lengths, balance

    def _admitted(self, routes: Routes) -> Routes | None:
        """The routes, if there is one for each salesman within the limits on customers."""
        if self.depots and not self.min_customers:
            routes = self.with_idle(_working(routes))
        counts = [len(self.customers_of(route)) for route in routes]
        fit = self.min_customers <= min(counts) and max(counts) <= self.max_customers
        return routes if fit and len(routes) == self.salesmen else None

    def _refuse_constraints(self) -> None:
        if len(self.depots) > 1:
            raise DataError("this method takes one depot: for several, use --method search")
        if self.routing.capacity is not None or self.routing.is_timed:
            raise DataError("this method takes no capacity and no times: use --method search")

    def _check_instance(self) -> None:
        instance = self.instance
        if len(instance.fixed_edges):
            raise DataError("several salesmen cannot be held to fixed edges")
        if instance.end is not None:
            raise DataError(
                f"several salesmen cannot be held to an end at {self.name_of(instance.end)}: "
                "leave out --end, also earlier in a pipe"
            )
        if instance.open and instance.start is not None and (instance.start,) != self.depots:
            where = "the depots, not only at" if self.depots[1:] else "the depot, which is not"
            raise DataError(
                f"open routes start at {where} {self.name_of(instance.start)}: "
                "leave out --depot or --start, also earlier in a pipe"
            )

    def _check_counts(self) -> None:
        cities = counted(self.customers, "city", "cities")
        if self.depots:
            cities += " besides the depots" if self.depots[1:] else " besides the depot"
        who = counted(self.salesmen, "salesman", "salesmen")
        if self.min_customers == 1 and self.salesmen > self.customers:
            advice = (
                "" if self.depot is None else "; search with --min-stops 0 lets some stay there"
            )
            raise NoTourError(f"there are more salesmen than cities: {who} for {cities}{advice}")
        if self.salesmen * self.min_customers > self.customers:
            raise NoTourError(f"{who} cannot make {self.min_customers:,} stops each in {cities}")
        if self.salesmen * self.max_customers < self.customers:
            needed = -(-self.customers // self.max_customers)
            raise NoTourError(
                f"{who} with --max-stops {self.max_customers} cannot visit {cities}: "
                f"it takes {needed:,}"
            )

    def _check_loads(self) -> None:
        if not self.has_loads:
            return
        heaviest, total = int(self.demands.argmax()), math.fsum(self.demands)
        if is_over(self.demands[heaviest], self.capacity):
            raise NoTourError(
                f"no routes exist: {self.name_of(heaviest)} has the demand "
                f"{self.demands[heaviest]:.12g}, but the capacity is {self.capacity:.12g}"
            )
        if is_over(total, self.salesmen * self.capacity):
            needed = math.ceil(total / self.capacity - TOLERANCE)
            raise NoTourError(
                f"no routes exist: the demands total {total:.12g}, so a capacity of "
                f"{self.capacity:.12g} takes at least {needed:,} salesmen, not {self.salesmen:,}"
            )


def _working(routes: Routes) -> Routes:
    """The routes that leave their depots."""
    return tuple(route for route in routes if len(route) > 1)


def _salesmen(task: Task, own: int | None) -> int:
    """The solver's own number, or else the record's."""
    salesmen = task.salesmen if own is None else own
    if salesmen is None:
        raise DataError(HOW_MANY)
    if own is None and salesmen > MOST_SALESMEN:
        raise DataError(
            f"the record asks for more than {MOST_SALESMEN:,} salesmen: give --salesmen"
        )
    if task.routing and task.routing.total not in (None, salesmen):
        raise DataError(f"the record's routing has {task.routing.total} salesmen, not {salesmen}")
    return salesmen
