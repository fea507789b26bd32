"""A task for several salesmen, checked: who has to visit what, within which limits."""

import operator
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from tsptools.model.arrays import Cities
from tsptools.model.errors import DataError, NoTourError
from tsptools.model.routes import Balance, Routes, lengths_of
from tsptools.model.solution import Routing
from tsptools.solvers.base import Task


class Problem:
    """A stop is any city but the depot. Without a depot, the routes have no city in common."""

    def __init__(
        self, task: Task, salesmen: int, min_stops: int = 1, max_stops: int | None = None
    ) -> None:
        self.instance = task.instance
        self.depot = task.depot
        self.salesmen = salesmen
        self.stops = self.instance.n - (self.depot is not None)
        self.min_stops = min_stops
        self.max_stops = self.stops if max_stops is None else min(max_stops, self.stops)
        self._check_instance()
        self._check_counts()
        self.given = task.routes if task.routes and self._admits(task.routes) else None
        """The routes that the record brought, if they answer this problem."""

    def route(self, stops: Cities) -> Cities:
        """The route that makes these stops."""
        return stops if self.depot is None else np.append(np.int32(self.depot), stops)

    def stops_of(self, route: Cities) -> Cities:
        return route if self.depot is None else route[1:]

    def name_of(self, city: int) -> str:
        labels = self.instance.labels
        return f"city {city + 1}" + (f" ({labels[city]!r})" if labels and labels[city] else "")

    def _admits(self, routes: Routes) -> bool:
        """Whether there is a route for each salesman, within the limits on stops."""
        counts = [len(self.stops_of(route)) for route in routes]
        fit = self.min_stops <= min(counts) and max(counts) <= self.max_stops
        return fit and len(routes) == self.salesmen

    def solution(
        self,
        routes: Routes,
        stopped: str,
        *,
        by_total: bool = False,
        front: Sequence[Mapping[str, Any]] | None = None,
        **details: Any,
    ) -> Routing:
        """The given routes stay if they are at least as good by every measure."""
        lengths = lengths_of(self.instance, routes)
        own = Balance.of(lengths)
        if self.given is not None:
            theirs = lengths_of(self.instance, self.given)
            if all(map(operator.le, Balance.of(theirs), own)):
                routes, lengths = self.given, theirs
        value = own.total if by_total else own.longest
        details = {"longest": own.longest, **details}
        return Routing(routes, lengths, own.total, value, stopped, details, front)

    def _check_instance(self) -> None:
        instance = self.instance
        if len(instance.fixed_edges):
            raise DataError("several salesmen cannot be held to fixed edges")
        if instance.end is not None:
            raise DataError(
                f"several salesmen cannot be held to an end at {self.name_of(instance.end)}: "
                "leave out --end, also earlier in a pipe"
            )
        if instance.open and instance.start is not None and instance.start != self.depot:
            raise DataError(
                f"open routes start at the depot, which is not {self.name_of(instance.start)}: "
                "leave out --depot or --start, also earlier in a pipe"
            )

    def _check_counts(self) -> None:
        cities = f"{self.stops:,} {'city' if self.stops == 1 else 'cities'}"
        cities += "" if self.depot is None else " besides the depot"
        who = "1 salesman" if self.salesmen == 1 else f"{self.salesmen:,} salesmen"
        if self.min_stops == 1 and self.salesmen > self.stops:
            advice = (
                "" if self.depot is None else "; search with --min-stops 0 lets some stay there"
            )
            raise NoTourError(f"there are more salesmen than cities: {who} for {cities}{advice}")
        if self.salesmen * self.min_stops > self.stops:
            raise NoTourError(f"{who} cannot make {self.min_stops:,} stops each in {cities}")
        if self.salesmen * self.max_stops < self.stops:
            needed = -(-self.stops // self.max_stops)
            raise NoTourError(
                f"{who} with --max-stops {self.max_stops} cannot visit {cities}: "
                f"it takes {needed:,}"
            )
