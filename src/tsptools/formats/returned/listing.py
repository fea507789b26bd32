"""The stops that a returned file lists, and the tour or routes that they make."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from tsptools.formats.timetable import unchecked
from tsptools.model.arrays import Floats
from tsptools.model.errors import DataError, Source
from tsptools.model.instance import Instance
from tsptools.model.record import Record, without_routes
from tsptools.model.routing import RoutingConstraints
from tsptools.model.tours import legs_of, name_of

_LEG_TOLERANCE = 1e-4  # Relative. A spreadsheet may save fewer digits than we wrote.


@dataclass(frozen=True, kw_only=True)
class Listing:
    """A row is one visit, so a depot has a row in each of its routes. Rows count from 0."""

    orders: list[list[int]]
    """The rows of each route, or of the tour, in visiting order."""
    has_routes: bool
    keys: Sequence[Hashable]
    """Rows that look alike have the same key."""
    places: Instance | DataError
    """An instance with a city for each row, or why there is none."""
    labels: Sequence[str] | None
    open: bool
    source: Source
    warn: Callable[[str], None]
    starts: frozenset[int] | None = None
    """The rows that began a route when the file was written, if the file shows them."""
    starts_are_depots: bool = False
    columns: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """A sheet's cells by heading, without the columns that describe the solution."""
    legs: Floats | None = None
    """As the file states them. They tell whether it was edited, and never give a length."""
    table: Mapping[str, Any] = field(default_factory=dict)
    """The `table` of a sheet's `places`, in which `--columns` may name constraints."""
    timetable: Sequence[str] = ()
    """The headings of the times and loads that we wrote."""

    @cached_property
    def depot_rows(self) -> dict[int, int]:
        """Maps each row of a depot to its first row. Empty unless routes share a depot."""
        keys, starts = self.keys, self.starts
        if starts is None:
            starts = frozenset(order[0] for order in self.orders)
        routes_of = Counter(key for order in self.orders for key in {keys[row] for row in order})
        shared = {keys[row] for row in starts if self.starts_are_depots or routes_of[keys[row]] > 1}
        if not shared:
            if self.has_routes and len(starts) < len(self.orders):
                self.warn("no row begins two routes, so the routes are read as having no depot")
            return {}
        first: dict[Hashable, int] = {}
        rows = {}
        for number, order in enumerate(self.orders, 1):
            found = [row for row in order if keys[row] in shared]
            if not found and (found := [row for row in order if row in starts]) and not self.starts:
                self.warn(f"route {number} is read as having its own depot, its first stop")
            if found:
                rows[found[0]] = first.setdefault(keys[found[0]], found[0])
        return rows


def solved(record: Record, listing: Listing, cities: Sequence[int]) -> Record:
    """The record with the listing's solution, in which each row visits ``cities[row]``."""
    city_of = np.array(cities, np.int32)
    orders = [city_of[order] for order in listing.orders]
    if what := unchecked(record.routing, listing.timetable):
        listing.warn(
            f"the {what} are not checked: give the solver's --columns, --capacity, --speed and "
            "--service, or use tsp-eval SOLVED.jsonl --tour FILE"
        )
    if not listing.has_routes:
        instance = record.instance
        first = cities[min(listing.starts or listing.orders[0][:1])]
        if record.routing and instance.start is None and not instance.open and first != 0:
            listing.warn(
                f"the depot is taken to be {name_of(instance, 0)}, but this tour was written "
                "with another first stop; --start settles it"
            )
        return replace(without_routes(record), tour=orders[0])
    depots = tuple(dict.fromkeys(cities[row] for row in listing.depot_rows))
    if depots and not record.depots and max(depots) < record.instance.n:
        if depots[1:]:
            routing = replace(record.routing or RoutingConstraints(), depots=depots)
            record = replace(record, routing=routing)
        else:
            record = replace(record, depot=depots[0])
    if not record.instance.open:  # A cycle is the same wherever its depot's row is.
        orders = [np.roll(o, -int(np.isin(o, record.depots).argmax())) for o in orders]
    return replace(record, tour=None, routes=tuple(orders))


def as_problem(listing: Listing) -> tuple[Record, list[int]]:
    """The problem that the listing's own rows make, and the city of each row."""
    places = listing.places
    if isinstance(places, DataError):
        raise places
    places = places.replace(open=listing.open)
    edited = _has_stale_legs(listing, places)
    if edited:
        listing.warn(
            "leg and running_distance do not fit these rows and this --metric, and are ignored. "
            f"The rows are measured as {'open' if listing.open else 'closed'} trips. "
            "To find missing rows, check against the original: tsp-eval ORIGINAL --tour FILE"
        )
    same = _first_rows(listing, edited)
    rows, cities = np.unique(same, return_inverse=True)
    assert places.coords is not None
    labels = listing.labels and [listing.labels[row] for row in rows]
    instance = places.replace(coords=places.coords[rows], labels=labels)
    table = {**listing.table, "rows": [listing.table["rows"][row] for row in rows]}
    return Record(instance, extra={"table": table}, source=listing.source), cities.tolist()


def first_alike(keys: Iterable[Hashable]) -> list[int]:
    """For each key, the position at which it first occurs."""
    first: dict[Hashable, int] = {}
    return [first.setdefault(key, position) for position, key in enumerate(keys)]


def _has_stale_legs(listing: Listing, places: Instance) -> bool:
    if listing.legs is None:
        return False
    legs = legs_of(places, [np.array(order, np.int32) for order in listing.orders])
    return not np.allclose(places.distances(*legs.T), listing.legs[legs[:, 0]], _LEG_TOLERANCE, 0)


def _first_rows(listing: Listing, edited: bool) -> list[int]:
    """For each row, the first row of the same city.

    Rows that look alike are a doubled row, unless they were two cities from the start. Then the
    legs all fit, or a leg of 0 led from one to the other.
    """
    same = first_alike(listing.keys)
    if listing.legs is not None:
        twins = Counter(same[row] for row in np.flatnonzero(listing.legs == 0))
        if listing.open and twins:  # The leg of 0 that ends a path leads to no twin.
            twins.subtract(same[order[-1]] for order in listing.orders)
        for row, first in enumerate(same):
            if row != first and row not in listing.depot_rows and (not edited or twins[first] > 0):
                twins[first] -= 1
                same[row] = row
    return [listing.depot_rows.get(row, first) for row, first in enumerate(same)]
