"""Quick proofs that a day is impossible. Passing them all does not prove that it is possible.

They use shortest paths, since a detour may be quicker than the direct edge.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from tsptools.kernels.core.stop import StopRule
from tsptools.model.arrays import Cities, Floats
from tsptools.model.errors import NoTourError
from tsptools.model.schedule import is_over, time_text
from tsptools.solvers.windows.day import Day

_MOST_NAMED = 6  # Stops in one message.


def check(day: Day, stop: StopRule) -> None:
    """Raises NoTourError if it finds a proof."""
    homes = list(day.homes)
    arrival = _arrivals(day, day.times, homes, day.earliest[homes])
    start = np.maximum(arrival, day.earliest)
    if reason := _unreachable(day, arrival, start) or _conflict(day, start, stop):
        raise NoTourError(f"{day.impossible}: {reason}")


def shortest_trips(day: Day) -> Floats:
    """For each stop, a lower bound on the duration of the route that visits it."""
    out = _arrivals(day, day.times, day.homes, 0)
    return np.asarray(out + _arrivals(day, day.times.T, _ends(day), 0))[day.stops]


def _ends(day: Day) -> Sequence[int]:
    return day.homes if day.sink is None else [day.sink]


def _arrivals(day: Day, times: Floats, sources: Sequence[int], departures: ArrayLike) -> Floats:
    """The first arrival at each node from any source, by Bellman-Ford. Paths pass only stops."""
    found: Floats = (np.reshape(departures, (-1, 1)) + times[list(sources)]).min(axis=0)
    changed = day.stops
    while len(changed):
        through = (found[changed, None] + times[changed]).min(axis=0)
        changed = day.stops[through[day.stops] < found[day.stops]]
        found = np.minimum(found, through)
    return found


def _unreachable(day: Day, arrival: Floats, start: Floats) -> str | None:
    """Names a stop that no salesman can serve, even if he has no other."""
    name_of, routing, stops = day.problem.name_of, day.problem.routing, day.stops
    trips = shortest_trips(day)
    for city in stops[np.isinf(trips)]:
        way = "to" if arrival[city] == np.inf else "on from"
        return f"forbidden edges leave no way {way} {name_of(city)}"
    for city in stops[is_over(arrival[stops], day.latest[stops])]:
        return (
            f"{name_of(city)} cannot be reached before {time_text(routing, arrival[city])}, "
            f"but its window closes at {time_text(routing, day.latest[city])}"
        )
    ends = list(_ends(day))
    if (closing := day.latest[ends].max()) < np.inf:
        # An end that closes earlier than the last one counts as that much farther away.
        back = start + _arrivals(day, day.times.T, ends, closing - day.latest[ends])
        for city in stops[is_over(back[stops], closing)]:
            if ends[1:]:
                return f"after {name_of(city)}, no depot can be reached before its window closes"
            return (
                f"after {name_of(city)}, {name_of(ends[0])} cannot be reached before "
                f"{time_text(routing, back[city])}, but its window closes at "
                f"{time_text(routing, closing)}"
            )
    if is_over(trips, day.limit).any():
        return (
            f"a route to {name_of(stops[trips.argmax()])} takes at least "
            f"{day.problem.duration_text(float(trips.max()))}, "
            f"but --max-length is {day.problem.duration_text(day.limit)}"
        )
    return None


def _conflict(day: Day, start: Floats, stop: StopRule) -> str | None:
    """Names more stops than there are salesmen, of which no two can share a route."""
    salesmen = day.problem.salesmen
    if salesmen >= len(day.stops):
        return None
    suspects = _clique(day, day.stops, start[day.stops, None] + day.times[day.stops])
    if len(suspects) <= salesmen:
        return None
    # The direct edges only gave a suspicion. Shortest paths must confirm it.
    rows = [_arrivals(day, day.times, [a], start[a]) for a in suspects if not stop.reason()]
    if stop.reason() or len(clique := _clique(day, suspects, np.array(rows))) <= salesmen:
        return None
    *others, last = map(day.problem.name_of, np.sort(clique)[:_MOST_NAMED])
    if len(clique) > _MOST_NAMED:
        others, last = [*others, last], f"{len(clique) - _MOST_NAMED:,} more"
    names = f"{', '.join(others)} and {last}"
    if salesmen == 1 and len(clique) == 2:
        return f"one salesman cannot serve both {names}, in either order"
    return (
        f"no salesman can serve two of {names}, so it takes at least {len(clique):,} salesmen, "
        f"not {salesmen:,}"
    )


def _clique(day: Day, stops: Cities, arrivals: Floats) -> Cities:
    """Greedily picks stops that exclude each other. ``arrivals`` has a row for each stop."""
    arrivals = arrivals[:, stops]
    late = is_over(arrivals, day.latest[stops]) | np.isinf(arrivals)
    conflicts = late & late.T
    for amounts, capacity in day.loads:
        conflicts |= is_over(amounts[stops, None] + amounts[stops], capacity)
    np.fill_diagonal(conflicts, False)
    chosen, candidates = [], np.argsort(-conflicts.sum(axis=1), kind="stable")
    while len(candidates):
        chosen.append(candidates[0])
        candidates = candidates[conflicts[candidates[0], candidates]]
    return stops[chosen]
