"""A problem with times as full matrices, and the check of its routes."""

import math
from collections.abc import Iterable

import numpy as np

from tsptools.model.errors import DataError
from tsptools.model.routes import Routes, routes_fault
from tsptools.model.schedule import is_over, schedules, time_text, travel_times
from tsptools.model.tours import legs_of
from tsptools.solvers.mtsp.problem import Problem

MOST_CITIES = 5_000  # Our matrices and PyVRP's then take about 2 GB.


class Day:
    """The nodes are the cities and one more, `nowhere`, whose edges have no length.

    Open routes end there, unless they have an ``end``. Routes without a depot also begin there.
    """

    def __init__(
        self, problem: Problem, limit: float, end: int | None = None, *, is_tour: bool = False
    ) -> None:
        _refuse_the_unsupported(problem)
        instance, routing, n = problem.instance, problem.routing, problem.instance.n
        self.problem, self.is_tour = problem, is_tour
        self.impossible = "no tour exists" if is_tour else "no routes exist"
        self.limit = limit
        """On the duration of a route."""
        self.nowhere = n
        self.homes = problem.homes or (n,)
        self.end = None if end in problem.depots else end
        self.sink = (n if self.end is None else self.end) if instance.open else None
        """Where all routes end, unless each returns to its home."""
        cities = np.arange(n, dtype=np.int32)
        self.stops = cities[~np.isin(cities, [*problem.depots, n if end is None else end])]
        """The cities whose order is free."""

        self.earliest, self.latest = np.zeros(n + 1), np.full(n + 1, np.inf)
        if routing.windows is not None:
            self.earliest[:n], self.latest[:n] = routing.windows.T
        self.lengths = np.pad(instance.distances(cities[:, None], cities), (0, 1))
        if self.lengths.min() < 0:
            a, b = map(problem.name_of, np.argwhere(self.lengths < 0)[0])
            raise DataError(f"times need lengths of 0 or more, but {a} to {b} is negative")
        self.times = np.pad(travel_times(instance, routing, cities[:, None], cities), (0, 1))
        """From the start of service at one node to the arrival at another."""
        self.times[:n] += problem.service[:, None]
        np.fill_diagonal(self.times, 0)
        self.lengths[np.isinf(self.times)] = np.inf

        self.loads = []
        """Each limit on a sum over a route: the amount of each city, and the capacity."""
        if problem.has_loads:
            self.loads.append((problem.demands, problem.capacity))
        if problem.max_customers < problem.customers:
            self.loads.append((np.ones(n), problem.max_customers))

    def routes(self, trips: Iterable[tuple[int, Iterable[int]]]) -> Routes:
        """Makes a route of each home and its stops."""
        nodes = ([home, *stops, self.end] for home, stops in trips)
        cities = ([node for node in each if node not in (None, self.nowhere)] for each in nodes)
        return tuple(np.array(route, np.int32) for route in cities)

    def trips(self, routes: Routes) -> list[tuple[int, list[int]]]:
        """The home and the stops of each route that has any."""
        depots, last = self.problem.depots, None if self.end is None else -1
        return [
            (int(route[0]) if depots else self.nowhere, stops)
            for route in routes
            if (stops := self.problem.customers_of(route)[:last].tolist())
        ]

    def fault(self, routes: Routes) -> str | None:
        """Why the routes are no solution, by the model's own checker and the limits of the task."""
        problem = self.problem
        instance, routing = problem.instance, problem.routing
        if fault := routes_fault(instance, routes, problem.depot, routing):
            return self._lateness(routes) or fault
        longest = max(problem.durations_of(routes)) if self.limit < math.inf else 0
        if is_over(longest, self.limit):
            return (
                f"a route takes {self.span_text(longest)}, which is "
                f"{self.span_text(longest - self.limit)} over --max-length"
            )
        if max(len(problem.customers_of(route)) for route in routes) > problem.max_customers:
            return f"a route has more than --max-stops {problem.max_customers}"
        if problem.min_customers and len(routes) < problem.salesmen:
            return f"only {len(routes)} of the {problem.salesmen} salesmen have a stop"
        return None

    def span_text(self, span: float) -> str:
        """For messages: an amount of time."""
        return f"{span:.4g} min" if self.problem.routing.clock else f"{span:.10g}"

    def _lateness(self, routes: Routes) -> str | None:
        """Names the first stop that is late, and by how much."""
        problem = self.problem
        if np.isinf(self.lengths[*legs_of(problem.instance, routes).T]).any():
            return None
        for schedule in schedules(problem.instance, problem.routing, routes, problem.depots):
            for city, arrival in zip(schedule.cities, schedule.arrival, strict=True):
                if is_over(arrival, latest := self.latest[city]):
                    return (
                        f"{problem.name_of(city)} is reached {self.span_text(arrival - latest)} "
                        f"after its window closes at {time_text(problem.routing, latest)}"
                    )
        return None


def _refuse_the_unsupported(problem: Problem) -> None:
    instance = problem.instance
    if problem.min_customers > 1:
        raise DataError("with these times, --min-stops can only be 0 or 1")
    if not problem.depots and not instance.open:
        raise DataError("with these times, closed routes need a depot: give --depot or --open")
    if instance.n > MOST_CITIES:
        raise DataError(
            f"these times need full matrices, which limits them to {MOST_CITIES:,} cities, "
            f"not {instance.n:,}: divide the cities into districts"
        )
