"""The first routes. From random ones, PyVRP's first descent is long and cannot be interrupted."""

import numpy as np

from tsptools.model.arrays import Cities
from tsptools.model.routes import Routes
from tsptools.solvers.windows.day import Day


def first_routes(day: Day, giant_tour: Cities) -> Routes:
    """Takes the stops by deadline, and appends each where it breaks least and then adds least.

    Stops with the same deadline come in the order of the giant tour. The routes may be invalid.
    """
    problem, homes = day.problem, _homes(day)
    stops = giant_tour[np.isin(giant_tour, day.stops)]
    stops = stops[np.argsort(day.latest[stops], kind="stable")]
    ends = homes if day.sink is None else np.full_like(homes, day.sink)
    visits: list[list[int]] = [[] for _ in homes]
    last, clock, departure = homes.copy(), day.earliest[homes], day.earliest[homes]
    loads = np.zeros((len(day.loads), len(homes)))
    for done, stop in enumerate(stops):
        idle = last == homes
        start = np.maximum(clock + day.times[last, stop], day.earliest[stop])
        back = start + day.times[stop, ends]
        with np.errstate(invalid="ignore"):  # A forbidden edge gives NaN, which sorts last.
            leaves = np.where(idle, start - day.times[homes, stop], departure)
            closing = np.minimum(day.latest[ends], leaves + day.limit)
            late = np.maximum(0, np.maximum(start - day.latest[stop], back - closing))
            added = day.lengths[last, stop] + day.lengths[stop, ends] - day.lengths[last, ends]
        full = np.zeros(len(homes), bool)
        for load, (amounts, capacity) in zip(loads, day.loads, strict=True):
            full |= load + amounts[stop] > capacity
        leaves_one_idle = ~idle & (problem.min_customers * idle.sum() >= len(stops) - done)
        best = np.lexsort((added, late, full, leaves_one_idle))[0]
        visits[best].append(stop)
        last[best], clock[best], departure[best] = stop, start[best], leaves[best]
        loads[:, best] += [amounts[stop] for amounts, _ in day.loads]
    trips = [trip for trip in zip(homes, visits, strict=True) if trip[1]]
    return day.routes(trips or [(homes[0], [])])


def _homes(day: Day) -> Cities:
    """The home of each salesman. A total is shared out by the stops that are nearest to each."""
    problem, homes = day.problem, np.array(day.homes, np.int32)
    if problem.counts or not len(day.stops):
        return np.repeat(homes, [problem.counts.get(home, 1) for home in day.homes])
    nearest = np.sort(day.lengths[np.ix_(homes, day.stops)].argmin(axis=0))
    count = min(problem.salesmen, len(nearest))
    return np.asarray(homes[nearest[(2 * np.arange(count) + 1) * len(nearest) // (2 * count)]])
