"""The first routes. From random ones, PyVRP's first descent is long and cannot be interrupted."""

from random import Random

import numpy as np

from tsptools.model.arrays import Cities
from tsptools.model.routes import Routes
from tsptools.solvers.windows.day import Day


def first_routes(day: Day, random: Random) -> Routes:
    """Takes the stops by deadline, and inserts each where it breaks least and then adds least.

    The routes may be invalid.
    """
    stops = sorted(random.sample(day.stops.tolist(), len(day.stops)), key=day.latest.__getitem__)
    with np.errstate(invalid="ignore"):  # A forbidden edge gives NaN, which counts as the worst.
        insertion = _Insertion(day, _homes(day))
        for stop in stops:
            insertion.insert(stop)
    trips = [(path[0], path[1:-1]) for path in insertion.paths]
    return day.routes([trip for trip in trips if trip[1]] or trips[:1])


class _Insertion:
    """Routes under construction. Their edges are numbered, so that arrays can rate all at once."""

    def __init__(self, day: Day, homes: Cities) -> None:
        self._day, self._count = day, len(homes)
        self.paths = [[home, home if day.sink is None else day.sink] for home in homes.tolist()]
        self._edges = [[route] for route in range(len(homes))]
        size = len(homes) + len(day.stops)
        self._nodes = np.zeros((3, size), np.intp)  # Each edge's route, origin and destination.
        self._facts = np.zeros((5, size))  # See `_update`.
        self._idle = np.ones(len(homes), bool)
        self._loads = np.zeros((len(day.loads), len(homes)))
        for route in range(len(homes)):
            self._update(route)

    def insert(self, stop: int) -> None:
        day = self._day
        routes, a, b = self._nodes[:, : self._count]
        ready, due, others, departure, length = self._facts[:, : self._count]
        idle = self._idle[routes]
        there, onward = day.times[:, stop].copy()[a], day.times[stop][b]
        start = np.maximum(ready + there, day.earliest[stop])
        duration = np.maximum(others + there + onward, start + onward - departure)
        late = np.max([start - day.latest[stop], start + onward - due, duration - day.limit], 0)
        amounts = [each[stop] for each, _ in day.loads]
        room = np.subtract([capacity for _, capacity in day.loads], amounts)
        full = np.asarray((self._loads > room[:, None]).any(axis=0))[routes]
        stops_left = len(self._nodes[0]) - self._count
        leaves_one_idle = ~idle & (day.problem.min_customers * idle.sum() >= stops_left)
        added = day.lengths[:, stop].copy()[a] + day.lengths[stop][b] - length

        best = np.arange(self._count)
        for key in (leaves_one_idle, full, np.maximum(late, 0), added):
            values = np.fmin(key[best], np.inf)
            best = best[values == values.min()]
        route = routes[best[0]]
        place = self._edges[route].index(best[0]) + 1
        self.paths[route].insert(place, stop)
        self._edges[route].insert(place, self._count)
        self._count += 1
        self._loads[:, route] += amounts
        self._idle[route] = False
        self._update(route)

    def _update(self, route: int) -> None:
        day, path, edges = self._day, np.array(self.paths[route]), np.array(self._edges[route])
        a, b = path[:-1], path[1:]
        times = day.times[a, b]
        elapsed = np.append(0, times.cumsum())
        ready = elapsed + np.maximum.accumulate(day.earliest[path] - elapsed)
        due = elapsed + np.minimum.accumulate((day.latest[path] - elapsed)[::-1])[::-1]
        self._nodes[:, edges] = np.full_like(a, route), a, b
        self._facts[:, edges] = (
            ready[:-1],  # The earliest start of service at the origin.
            due[1:],  # The latest arrival at the destination that keeps the route on time.
            elapsed[-1] - times,  # The time of the route's other edges, without waits.
            np.full(len(a), due[0]),  # The route's latest departure.
            day.lengths[a, b],
        )


def _homes(day: Day) -> Cities:
    """The home of each salesman. A total is shared out by the stops that are nearest to each."""
    problem, homes = day.problem, np.array(day.homes, np.int32)
    if problem.counts or not len(day.stops):
        return np.repeat(homes, [problem.counts.get(home, 1) for home in day.homes])
    nearest = np.sort(day.lengths[np.ix_(homes, day.stops)].argmin(axis=0))
    count = min(problem.salesmen, len(nearest))
    return np.asarray(homes[nearest[(2 * np.arange(count) + 1) * len(nearest) // (2 * count)]])
