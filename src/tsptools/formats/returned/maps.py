"""The stops of a returned map. The map readers put the solution that it shows into the table."""

import warnings
from typing import Any

import numpy as np

from tsptools.formats.returned.listing import Listing, first_alike
from tsptools.formats.timetable import timetable_columns
from tsptools.model.errors import DataWarning, Source
from tsptools.model.record import Record


def shows_solution(record: Record) -> bool:
    """Whether the record was read from a map that has a tour or routes."""
    table = record.extra.get("table")
    if not isinstance(table, dict) or not isinstance(trips := table.get("trips"), list):
        return False
    rows = range(1, record.instance.n + 1)
    return bool(trips) and all(
        isinstance(trip, list) and trip and all(type(row) is int and row in rows for row in trip)
        for trip in trips
    )


def listing_of(record: Record) -> tuple[Listing, list[int]]:
    """The map's listing, and the city of each row. Without a solution, it is the points' order."""
    instance = record.instance
    table: Any = record.extra.get("table", {})
    columns = dict(
        zip(table.get("header", ()), zip(*table.get("rows", ()), strict=False), strict=False)
    )
    trips = table["trips"] if shows_solution(record) else [range(1, instance.n + 1)]
    visits = [row - 1 for trip in trips for row in trip]
    ends = np.cumsum([len(trip) for trip in trips]).tolist()
    orders = [list(range(end - len(trip), end)) for trip, end in zip(trips, ends, strict=True)]
    source = record.source or Source(instance.name)

    def warn(cause: str) -> None:
        warnings.warn(f"{source}: {cause}", DataWarning, stacklevel=2)

    blank = ("",) * instance.n
    numbers, routes, stops, depots = (
        columns.get(h, blank) for h in ("city", "route", "stop", "depot")
    )
    coords = instance.coords
    assert coords is not None
    names = instance.labels or numbers
    same = first_alike(zip(numbers, names, map(tuple, coords.tolist()), strict=True))
    numbered = [(routes[city], stops[city]) for city in set(same) if stops[city]]
    if len(set(numbered)) < len(numbered):
        warn("some points have the same stop number: they are visited in the order of the file")
    in_city_order = sorted(numbers, key=lambda number: (len(number), number)) == list(numbers)
    if not in_city_order and list(dict.fromkeys(visits)) != sorted(set(visits)):
        warn("the property stop decides the order, not the position of a point in the file")

    cities = [same[city] for city in visits] if any(numbers) else visits
    labels = [names[city] for city in cities] if any(names) else None
    marked = frozenset(row for row, city in enumerate(cities) if depots[city] in ("true", "1"))
    listing = Listing(
        orders=orders,
        has_routes=len(trips) > 1 or (shows_solution(record) and "route" in columns),
        keys=cities,
        places=instance.replace(coords=coords[cities], labels=labels, start=None, end=None),
        labels=labels,
        open=table.get("open") is True,
        source=source,
        warn=warn,
        starts=marked or None,
        starts_are_depots=bool(marked),
        timetable=[list(columns)[at] for at in timetable_columns(list(columns), from_map=True)],
    )
    return listing, cities
