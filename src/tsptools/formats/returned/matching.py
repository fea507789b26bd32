"""Matches the rows of a returned file to the cities of the original problem."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from tsptools.formats.returned.listing import Listing, solved
from tsptools.formats.sheets.cells import number
from tsptools.formats.sheets.table_out import stop_table
from tsptools.formats.text import excerpt
from tsptools.model.arrays import Floats
from tsptools.model.instance import Instance
from tsptools.model.metrics import METRICS, decimal_degrees
from tsptools.model.record import Record, with_instance

# Significant digits at which numbers are compared, in turn. Other programs save fewer than we do.
_DIGITS = (12, 8, 6)
_MOVED = 1e-4  # Relative. A coordinate that differs by more was changed, not rounded.

Keys = Sequence[Hashable]


def matched(record: Record, listing: Listing) -> Record:
    """The record with the listing's solution. A row that fits no city makes that invalid."""
    if listing.open and not record.instance.open:
        listing.warn("this seems to be an open path, but the way back is counted: add --open")
    depot_rows = listing.depot_rows
    cities = [-1] * len(listing.keys)
    waiting = [row for row in range(len(cities)) if depot_rows.get(row, row) == row]
    taken: set[int] = set()
    for row_keys, city_keys in _keys(record, listing):
        alike: dict[Hashable, list[int]] = {}
        for city, key in reversed(list(enumerate(city_keys))):
            alike.setdefault(key, []).append(city)
        for row in waiting:
            if choices := alike.get(row_keys[row]):
                while len(choices) > 1 and choices[-1] in taken:
                    choices.pop()
                cities[row] = choices[-1]
                taken.add(cities[row])
        if not (waiting := [row for row in waiting if cities[row] < 0]):
            break
    _warn_of_moves(record.instance, listing, cities)

    waiting.sort(key=lambda row: row not in depot_rows)
    for city, row in enumerate(waiting, record.instance.n):
        cities[row] = city
    if added := [row for row in waiting if row in depot_rows]:
        record = _with_depots(record, listing, added)
    if unknown := [row for row in waiting if cities[row] >= record.instance.n]:
        listing.warn(f"{_named(listing, unknown)} fits no city of {record.instance.name}")
    return solved(record, listing, [cities[depot_rows.get(r, r)] for r in range(len(cities))])


def _keys(record: Record, listing: Listing) -> Iterator[tuple[Keys, Keys]]:
    """Keys of the rows and of the cities, from the surest evidence to the weakest."""
    instance = record.instance
    table = stop_table(record)
    if set(table.header) <= set(listing.columns):
        own = table.rows(np.arange(instance.n, dtype=np.int32))
        columns = dict(zip(table.header, zip(*own, strict=True), strict=True))
        listed = [listing.columns[heading] for heading in columns]
        yield list(zip(*listed, strict=True)), list(zip(*columns.values(), strict=True))
        yield _values(listed, table.decimal), _values(list(columns.values()), table.decimal)

    names = _folded(instance.labels or [str(city + 1) for city in range(instance.n)])
    labels = _folded(listing.labels or ())
    if points := _points(instance, listing):
        rows, cities = (_rounded(side, _DIGITS[0]) for side in points)
        if labels:
            yield list(zip(labels, rows, strict=True)), list(zip(names, cities, strict=True))
        yield rows, cities
    if labels:
        yield labels, names
    if points:
        for digits in _DIGITS[1:]:
            yield _rounded(points[0], digits), _rounded(points[1], digits)


def _values(columns: Sequence[Sequence[str]], mark: str) -> Keys:
    """The rows, such that 1.50 equals 1.5 and 007 equals 7, as a spreadsheet would save them."""

    def value(cell: str) -> str:
        found = number(cell, mark)
        return cell.strip().casefold() if found is None else f"{found:.{_DIGITS[0]}g}"

    return list(zip(*(map(value, cells) for cells in columns), strict=True))


def _folded(labels: Sequence[str]) -> list[str]:
    return [" ".join(label.casefold().split()) for label in labels]


def _rounded(points: Floats, digits: int) -> Keys:
    return [tuple(f"{value + 0:.{digits}g}" for value in point) for point in points.tolist()]


def _points(instance: Instance, listing: Listing) -> tuple[Floats, Floats] | None:
    """The positions of the rows and of the cities, in the same units, if both have any."""
    places = listing.places
    if not isinstance(places, Instance) or places.coords is None or instance.coords is None:
        return None
    rows, cities = places.coords, instance.coords
    if METRICS[places.metric].spherical and METRICS[instance.metric].spherical:
        rows, cities = (
            decimal_degrees(rows, places.metric),
            decimal_degrees(cities, instance.metric),
        )
        rows, cities = (np.where(side > 180, side - 360, side) for side in (rows, cities))
    return (rows, cities) if rows.shape[1] == cities.shape[1] else None


def _warn_of_moves(instance: Instance, listing: Listing, cities: list[int]) -> None:
    if points := _points(instance, listing):
        kept = np.isclose(points[0], points[1][cities], _MOVED).all(axis=1)
        if moved := np.flatnonzero(~kept & (np.array(cities) >= 0)).tolist():
            listing.warn(
                f"{_named(listing, moved)} has other coordinates than in {instance.name}, "
                "whose coordinates are used"
            )


def _with_depots(record: Record, listing: Listing, rows: list[int]) -> Record:
    """Adds the depots that `tsp-mtsp --depot X,Y` or `--depot center` made."""
    instance = record.instance
    points = _points(instance, listing)
    if not points or instance.metric in ("matrix", "GEO") or record.depots:
        return record
    if (routing := record.routing) and routing.durations is not None:
        return record
    listing.warn(f"{_named(listing, rows)} is not in {instance.name}: it is added as a depot")
    coords = np.vstack([points[1], points[0][rows]])
    labels = instance.labels and [*instance.labels, *["depot"] * len(rows)]
    bare = replace(record, display=None, routing=None)
    grown = with_instance(bare, instance.replace(coords=coords, labels=labels))
    return replace(grown, routing=routing and routing.with_more_depots(len(rows)))


def _named(listing: Listing, rows: list[int]) -> str:
    name = excerpt(listing.labels[rows[0]]) if listing.labels else f"stop {rows[0] + 1}"
    return name + (f" (and {len(rows) - 1:,} more)" if rows[1:] else "")
