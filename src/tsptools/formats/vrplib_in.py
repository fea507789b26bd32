"""Reads the constraints of a VRPLIB problem: the keys and sections that it adds to TSPLIB."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from tsptools.formats import tsplib_sections as sections
from tsptools.formats.options import Options
from tsptools.formats.stream import Numbers, Stream
from tsptools.formats.text import excerpt
from tsptools.formats.tsplib_entries import POINTS, REMARK, Problem
from tsptools.model.arrays import Floats
from tsptools.model.errors import DataError, Source
from tsptools.model.record import Record
from tsptools.model.routing import RoutingConstraints, Salesmen

DEMANDS, WINDOWS, SERVICE = "DEMAND_SECTION", "TIME_WINDOW_SECTION", "SERVICE_TIME_SECTION"
DEPOTS, HOMES = "DEPOT_SECTION", "VEHICLES_DEPOT_SECTION"
_TABLES = {
    DEMANDS: ("demands", 1, "a demand"),
    WINDOWS: ("windows", 2, "two times"),
    SERVICE: ("service", 1, "a service time"),
}
_LIMITS = ("DISTANCE", "VEHICLES_MAX_DURATION", "VEHICLES_MAX_DISTANCE")
_DEPOT_COUNTS = ("DEPOTS", "NUM_DEPOTS")
_KEYS = ("CAPACITY", "SERVICE_TIME", *_LIMITS, *_DEPOT_COUNTS)
_AMOUNT = re.compile(r"\+?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][-+]?[0-9]{1,3})?")


def with_least_total(record: Record, routing: RoutingConstraints, depot: int = 0) -> Record:
    """The record of a benchmark file. One depot is also the start, which a single tour needs."""
    routing = replace(routing, objective="minsum")
    if routing.depots:
        return replace(record, routing=routing)
    record = replace(record, instance=record.instance.replace(start=depot), routing=routing)
    return record if routing.total == 1 else replace(record, depot=depot)


def scan_each(
    stream: Stream, options: Options, take: Callable[[Stream, Source], Record]
) -> Iterator[Record]:
    """The problems of a benchmark file in turn. An error without a place gets its problem's."""
    while stream.skip_comments():
        source = Source(stream.name, stream.line)
        try:
            yield options.remeasured(take(stream, source))
        except DataError as error:
            raise DataError(error.cause, error.source or source) from None


def check_rows(stream: Stream, numbers: Numbers, n: int, **fields: Any) -> None:
    """Checks the fields of `routing` that come from one table, and names the line at fault."""
    try:
        RoutingConstraints(**fields).check(n)
    except DataError as error:
        raise stream.error(error.cause, sections.line_of_city(numbers, error.city or 0)) from None


def with_constraints(stream: Stream, problem: Problem, record: Record, first_id: int) -> Record:
    """The record with all that the problem states beyond its cities. Nothing is ignored."""
    amounts, found = _entries(stream, problem)
    _check_complete(stream, problem, {*amounts, *found})
    n = record.instance.n
    tables: dict[str, Floats] = {}
    for key in filter(found.__contains__, _TABLES):
        field, count, what = _TABLES[key]
        rows, first = sections.table(stream, found[key], n, count, what)
        if first != first_id and (tables or POINTS in problem.sections):
            cause = f"{key} counts from {first}, but another section from {first_id}"
            raise stream.error(cause, problem.lines[key])
        tables[key], first_id = rows if key == WINDOWS else rows[:, 0], first
        check_rows(stream, found[key], n, **{field: tables[key]})

    depots = _depots(stream, found.get(DEPOTS), n, first_id)
    for key in _DEPOT_COUNTS:
        if amounts.get(key, len(depots)) != len(depots):
            cause = f"{key} is {amounts[key]:g}, but {DEPOTS} has {len(depots)}"
            raise stream.error(cause, problem.lines[key])
    for key in (DEMANDS, SERVICE):
        if key in tables and tables[key][depots].any():
            stream.warn(f"a depot is no stop, so its entry in {key} does not count")

    salesmen: Salesmen | None = problem.vehicles or (1 if "TSP" in problem.word("TYPE") else None)
    if HOMES in found:
        salesmen = _salesmen(stream, found[HOMES], problem.vehicles, np.add(depots, first_id))
    routing = RoutingConstraints(
        depots=tuple(depots) if depots[1:] else (),
        salesmen=salesmen,
        demands=tables.get(DEMANDS),
        capacity=amounts.get("CAPACITY"),
        service=tables.get(SERVICE, amounts.get("SERVICE_TIME") or None),
        windows=tables.get(WINDOWS),
    )
    for key in _LIMITS:
        if limit := amounts.get(key):  # Files write 0 for no limit.
            windows = _limited(routing, key, limit, n, depots, timed=WINDOWS in tables)
            if windows is None:
                raise _unsupported(stream, f"{key} together with these times", problem.lines[key])
            routing = replace(routing, windows=windows)
    return with_least_total(record, routing, depots[0])


def _entries(stream: Stream, problem: Problem) -> tuple[dict[str, float], dict[str, Numbers]]:
    """The amount of each key, and the numbers of each section."""
    amounts: dict[str, float] = {}
    found: dict[str, Numbers] = {}
    for key, value, line in problem.others:
        if key in amounts or key in found:
            raise stream.error(f"{key} is given twice", line)
        problem.lines[key] = line
        if isinstance(value, Numbers):
            if key not in (*_TABLES, DEPOTS, HOMES):
                raise _unsupported(stream, key[:40], line)
            found[key] = value
        elif key in _KEYS:
            if not _AMOUNT.fullmatch(value) or (key == "CAPACITY" and not float(value)):
                raise stream.error(f"{key} must be a number above 0, not {excerpt(value)}", line)
            amounts[key] = float(value)
        elif not REMARK.fullmatch(key):
            raise _unsupported(stream, key[:40] if key else excerpt(value), line)
    return amounts, found


def _unsupported(stream: Stream, what: str, line: int) -> DataError:
    return stream.error(f"{what} cannot be honoured: delete it to solve the rest", line)


def _check_complete(stream: Stream, problem: Problem, keys: set[str]) -> None:
    """A file that was cut short must not pass for an easier problem."""
    kind = problem.word("TYPE")
    for needed, applies, who in (
        ("CAPACITY", "CVRP" in kind, f"TYPE {kind}"),
        (DEMANDS, "CAPACITY" in keys, "CAPACITY"),
        (WINDOWS, "TW" in kind, f"TYPE {kind}"),
        (DEPOTS, "MD" in kind, f"TYPE {kind}"),
    ):
        if applies and needed not in keys:
            raise stream.error(f"{who} needs a {needed}", problem.lines[who.split()[0]])
    if {"SERVICE_TIME", SERVICE} <= keys:
        cause = f"SERVICE_TIME and {SERVICE} are both given: delete one"
        raise stream.error(cause, problem.lines[SERVICE])


def _depots(stream: Stream, numbers: Numbers | None, n: int, first_id: int) -> list[int]:
    if numbers is None:
        stream.warn(f"there is no {DEPOTS}, so the first city is the depot")
        return [0]
    depots: list[int] = sections.cities(stream, numbers, first_id).tolist()
    lines = [numbers.line_of(at) for at in range(min(len(depots), n + 1))]
    # Some files put the depot's coordinates here, which must not pass for two depots.
    if not 0 < len(set(lines)) == len(set(depots)) == len(depots):
        cause = f"{DEPOTS} must list each depot's id once, on a line of its own"
        raise stream.error(cause, numbers.first_line)
    for depot, line in zip(depots, lines, strict=True):
        if not 0 <= depot < n:
            cause = f"id {depot + first_id} is not one of {first_id} to {first_id + n - 1}"
            raise stream.error(cause, line)
    return depots


def _salesmen(stream: Stream, numbers: Numbers, vehicles: int | None, ids: Floats) -> Salesmen:
    """The number of vehicles at each depot. The section has a line for each vehicle."""
    homes = numbers.values[1::2]
    counts = tuple(int(np.sum(homes == depot)) for depot in ids)
    in_pairs = set(numbers.widths) - {0} == {2}
    if not in_pairs or sum(counts) != len(homes) or vehicles not in (None, len(homes)):
        cause = f"{HOMES} must have a line for each of the VEHICLES: its number and a depot's id"
        raise stream.error(cause, numbers.first_line)
    return counts if len(counts) > 1 else counts[0]


def _limited(
    routing: RoutingConstraints, key: str, limit: float, n: int, depots: list[int], *, timed: bool
) -> Floats | None:
    """Windows that put the limit on every route, or None if no windows can."""
    windows = np.tile([0, np.inf], (n, 1)) if routing.windows is None else routing.windows.copy()
    if (np.diff(windows[depots]) <= limit).all():
        return windows
    if timed or (key == "VEHICLES_MAX_DISTANCE" and np.any(routing.service)):
        return None
    windows[depots, 1] = limit
    return windows
