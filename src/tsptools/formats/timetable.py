"""The times and loads that sheets and maps add to each stop, and how to know them again."""

from collections.abc import Iterable, Sequence

import numpy as np

from tsptools.model.arrays import Cities
from tsptools.model.record import Record
from tsptools.model.routes import as_route
from tsptools.model.routing import RoutingConstraints
from tsptools.model.schedule import TOLERANCE, Schedule, schedules, time_text

_TIMES = ("arrival", "wait", "route_end")
_LOADS = ("load", "route_load")
CLOCK_NAMES = ("arrival", "route_end")

Cell = int | float | str
"""Text is a clock time."""


def schedules_of(record: Record, tour: Cities | None) -> list[Schedule]:
    """For the record's valid routes, or else for ``tour``. Empty without times and demands."""
    routing = record.routing
    if routing is None or not (routing.is_timed or routing.demands is not None):
        return []
    if record.routes is not None:
        return schedules(record.instance, routing, record.routes, record.depots)
    if tour is None:
        return []
    return schedules(record.instance, routing, *as_route(record.instance, tour))


def timetable(routing: RoutingConstraints, schedule: Schedule) -> dict[str, list[Cell]]:
    """A column for each of our names, with a cell for each of the schedule's cities."""
    arrival, wait, load = schedule.arrival, schedule.wait, schedule.load
    columns: dict[str, list[Cell]] = {}
    if routing.is_timed:
        end = arrival[:1] + schedule.duration
        if routing.clock:  # Whole minutes, such that arrival + wait is the start of service.
            wait = np.floor(arrival + wait + 0.5) - np.floor(arrival + 0.5)
        else:
            wait = np.where(wait > TOLERANCE * arrival, wait, 0)
        columns["arrival"] = [time_cell(routing, time) for time in arrival.tolist()]
        columns["wait"] = list(map(tidy, wait.tolist()))
        columns["route_end"] = [time_cell(routing, time) for time in end.tolist()] * len(arrival)
    if routing.demands is not None:
        columns["load"] = list(map(tidy, load.tolist()))
        columns["route_load"] = columns["load"][-1:] * len(load)
    return columns


def time_cell(routing: RoutingConstraints, time: float) -> Cell:
    """A number, or a clock time to the nearest minute. The hours go on past 24."""
    return time_text(routing, (time + 0.5) // 1) if routing.clock else tidy(time)


def tidy(value: float) -> int | float:
    """Without the noise of a sum, as in 0.1 + 0.2."""
    value = float(f"{value:.15g}")
    return int(value) if value.is_integer() and abs(value) < 1e15 else value


def headings(routing: RoutingConstraints, users: Iterable[str]) -> dict[str, str]:
    """The heading for each of our names. Underscores keep it apart from the user's headings."""
    taken = {heading.strip().casefold() for heading in users}
    found: dict[str, str] = {}
    for names in [_TIMES] * routing.is_timed + [_LOADS] * (routing.demands is not None):
        ending = ""
        while any(name + ending in taken for name in names):
            ending += "_"
        found |= {name: name + ending for name in names}
    return found


def unchecked(routing: RoutingConstraints | None, columns: Iterable[str]) -> str:
    """What an earlier timetable with these headings shows, but the problem has no limits for."""
    names, routing = {name.rstrip("_") for name in columns}, routing or RoutingConstraints()
    lacks = {
        "times": _TIMES[0] in names and not routing.is_timed,
        "loads": _LOADS[0] in names and routing.capacity is None,
    }
    return " and ".join(what for what in lacks if lacks[what])


def timetable_columns(header: Sequence[str], *, from_map: bool = False) -> set[int]:
    """The columns of an earlier timetable, in a table that was read from our own output.

    They come in whole groups, at a place where we write none of the user's: in a sheet after
    `running_distance`, and in a map before `route`, `stop` and `depot`.
    """
    marks = ("route", "stop", "depot") if from_map else ("running_distance",)
    if not (places := [column for column, heading in enumerate(header) if heading in marks]):
        return set()
    span = range(places[0]) if from_map else range(places[-1], len(header))
    column_of = {header[column].rstrip("_"): column for column in reversed(span)}
    groups = (names for names in (_TIMES, _LOADS) if column_of.keys() >= set(names))
    return {column_of[name] for names in groups for name in names}
