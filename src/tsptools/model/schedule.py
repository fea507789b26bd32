"""Follows a salesman along a route: the times and the load at each stop, and the limits they break.

This is the reference for what `routing` means. The solvers have their own arithmetic.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tsptools.model.arrays import Cities, Floats
from tsptools.model.errors import DataError
from tsptools.model.instance import Instance
from tsptools.model.routing import RoutingConstraints
from tsptools.model.tours import legs_of, name_of

TOLERANCE = 1e-9
"""A load or a time may be over its limit by this share, so that 0.1 + 0.2 fits into 0.3."""


class Schedule(NamedTuple):
    """The arrays have an entry for each of `cities`."""

    cities: Cities
    """The route, with its first city again at the end if the salesman returns."""
    arrival: Floats
    """At the first city, the time at which the salesman's day begins."""
    wait: Floats
    load: Floats
    """The demands so far, including this stop's."""
    duration: float
    """The working day: travel, service and waiting."""


def check_speed(instance: Instance, routing: RoutingConstraints) -> None:
    """Raises if lengths cannot stand for times, and `routing` gives no other times."""
    if routing.speed is None and routing.durations is None and routing.is_timed:
        if instance.metric == "haversine":
            raise DataError("times need a speed: give --speed in km/h")
        if routing.clock and instance.metric != "matrix":
            raise DataError("clock times need a speed: give --speed, the distance in an hour")


def travel_times(
    instance: Instance, routing: RoutingConstraints, origins: ArrayLike, destinations: ArrayLike
) -> Floats:
    """The time of each edge, after broadcasting. It is inf if either matrix forbids the edge."""
    lengths = instance.distances(origins, destinations)
    if routing.durations is not None:
        a, b = np.asarray(origins), np.asarray(destinations)
        return np.where(np.isinf(lengths), np.inf, np.where(a == b, 0, routing.durations[a, b]))
    check_speed(instance, routing)
    if routing.is_timed and np.any(lengths < 0):
        raise DataError("a negative length has no travel time: give routing its own durations")
    return lengths / (routing.speed or 1)


def demands_at_stops(routing: RoutingConstraints, n: int, depots: Sequence[int]) -> Floats:
    """The demand of each city. It is 0 at the depots."""
    if routing.capacity is not None and routing.demands is None:
        raise DataError("a capacity needs demands: name their column with --columns demand=NAME")
    return _at_stops(routing.demands, n, depots)


def service_at_stops(routing: RoutingConstraints, n: int, depots: Sequence[int]) -> Floats:
    """The service time of each city. It is 0 at the depots."""
    return _at_stops(routing.service, n, depots)


def _at_stops(amounts: float | Floats | None, n: int, depots: Sequence[int]) -> Floats:
    values = np.full(n, 0.0 if amounts is None else amounts)
    values[list(depots)] = 0
    return values


def schedules(
    instance: Instance, routing: RoutingConstraints, routes: Sequence[Cities], depots: Sequence[int]
) -> list[Schedule]:
    """The schedule of each route. The routes must have no forbidden edge.

    A salesman sets out as late as saves him waiting, but no later.
    """
    if routing.windows is not None and not (depots or instance.open):
        raise DataError("with windows, closed routes need a depot")
    demands = demands_at_stops(routing, instance.n, depots)
    service = service_at_stops(routing, instance.n, depots)
    found = []
    for route in routes:
        legs = legs_of(instance, [route])
        times = service[route] + travel_times(instance, routing, *legs.T)
        elapsed = np.append(0, np.cumsum(times))  # At each arrival and at the end, without waits.
        returns = not instance.open and len(route) > 0
        cities = np.append(route, route[:1]) if returns else route
        load = np.cumsum(np.append(demands[route], [0] * returns))
        delays = np.zeros(len(cities) + 1)  # Before the first city, and then after each wait.
        if routing.windows is not None and len(route):
            earliest, latest = routing.windows[cities].T - elapsed[: len(cities)]
            departure = max(earliest[0], min(earliest.max(), latest.min()))
            delays = np.maximum.accumulate(np.append(departure, earliest))
        arrival = elapsed[: len(cities)] + delays[:-1]
        duration = float(elapsed[-1] + (delays[-1] - delays[0]))
        found.append(Schedule(cities, arrival, np.diff(delays), load, duration))
    return found


def schedule_fault(
    instance: Instance, routing: RoutingConstraints, routes: Sequence[Cities], depots: Sequence[int]
) -> str | None:
    """Names the first overloaded route, missed window or edge without a duration, if any."""
    if routing.durations is not None:
        legs = legs_of(instance, routes)
        if len(forbidden := legs[np.isinf(travel_times(instance, routing, *legs.T))]):
            a, b = forbidden[0] + 1
            return f"the edge from city {a} to city {b} has no duration, so it is forbidden"
    for number, schedule in enumerate(schedules(instance, routing, routes, depots), 1):
        who = f"route {number}" if len(routes) > 1 else "the salesman"
        if routing.capacity is not None:
            over = is_over(schedule.load, routing.capacity)
            if over.any():
                return (
                    f"{who} carries {schedule.load[-1]:.12g}, but the capacity is "
                    f"{routing.capacity:.12g}: it is full at "
                    f"{name_of(instance, schedule.cities[over.argmax()])}"
                )
        if routing.windows is not None:
            latest = routing.windows[schedule.cities, 1]
            if len(late := np.flatnonzero(is_over(schedule.arrival, latest))):
                at = late[0]
                return (
                    f"{who} reaches {name_of(instance, schedule.cities[at])} at "
                    f"{time_text(routing, schedule.arrival[at])}, but its window closes at "
                    f"{time_text(routing, latest[at])}"
                )
    return None


def is_over(amounts: ArrayLike, limits: ArrayLike) -> NDArray[np.bool_]:
    """Whether each load or time is over its limit by more than rounding explains."""
    return np.asarray(np.greater(amounts, np.multiply(limits, 1 + TOLERANCE)))


def time_text(routing: RoutingConstraints, time: float) -> str:
    """For messages: a number, or a clock time such as 9:30 or 9:30:20."""
    if not routing.clock or time == np.inf:
        return f"{time:.10g}"
    minutes, seconds = divmod(round(60 * time), 60)
    return f"{minutes // 60}:{minutes % 60:02}" + (f":{seconds:02}" if seconds else "")
