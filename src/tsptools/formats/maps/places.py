"""What the map readers share: places with properties become a record with a table."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np

from tsptools.formats.doubts import warn_of_strays
from tsptools.formats.options import Options
from tsptools.formats.sheets.columns import positions, split_constraints
from tsptools.formats.stream import Stream
from tsptools.formats.text import excerpt, listing
from tsptools.model.arrays import Floats
from tsptools.model.errors import DataError, Source
from tsptools.model.instance import Instance
from tsptools.model.metrics import METRICS
from tsptools.model.record import Record

# Every place gets a cell for every property, so a small file could ask for a huge table.
MAX_TABLE_CELLS = 50_000_000

_LABEL_NAMES = ("name", "label", "title", "address")
_USAGE = (
    "for a map, --columns takes label=NAME, and lat=NAME,lon=NAME, "
    "and demand=, service=, earliest=, latest="
)

Item = TypeVar("Item")


class Place(NamedTuple):
    """A point of a map. All values are text, like a sheet's cells."""

    lon: str
    lat: str
    properties: dict[str, str]
    line: int


class Itinerary(NamedTuple):
    """The solution that a file shows. It goes into the table, for `tsp-eval`."""

    trips: list[list[int]]
    """For each trip, its rows from 1 in visiting order, without the return to the first."""
    open: bool


def to_record(
    stream: Stream,
    options: Options,
    places: Sequence[Place],
    name: str = "",
    itinerary: Itinerary | None = None,
) -> Record:
    """The record for at least one place. The table has a row for each, in the same order."""
    metric = options.metric or "haversine"
    options.check_fits_points()
    spherical = METRICS[metric].spherical
    columns = _property_columns(places)
    lat, lon = [place.lat for place in places], [place.lon for place in places]
    axes = {"lat": lat, "lon": lon} if spherical else {"x": lon, "y": lat}
    properties = dict(columns)
    for heading, cells in axes.items():
        # Exports often repeat the position in properties such as "Latitude".
        if not any(h.lower().startswith(heading) and c == cells for h, c in properties.items()):
            columns[free_heading(heading, columns)] = cells

    named, wanted = split_constraints(options.columns)
    header = list(columns)
    for column in positions(named, header, len(header)).values():
        properties.pop(header[column], None)  # Labels never come from a constraint.
    chosen = _chosen(wanted, axes | columns)
    if "lat" in chosen:
        lat, lon = chosen["lat"], chosen["lon"]
    pairs = zip(lat, lon, strict=True) if spherical else zip(lon, lat, strict=True)
    coords = np.array([[number(cell) for cell in pair] for pair in pairs])
    for city, axis in np.argwhere(~np.isfinite(coords))[:1]:
        cell = (lat, lon)[axis if spherical else 1 - axis][city]
        fault = f"has {excerpt(cell)} as" if cell else "lacks"
        cause = f"point {city + 1} {fault} a coordinate: give it two numbers, or remove it"
        raise stream.error(cause, places[city].line)
    labels = chosen.get("label") or _labels(properties)
    try:
        instance = Instance(coords, metric=metric, name=name or stream.stem, labels=labels)
    except DataError as error:
        line = places[error.city or 0].line
        raise stream.error(error.cause + _advice(coords, spherical), line) from None
    lines = [place.line for place in places]
    warn_of_strays(stream, instance, lines)
    table: dict[str, Any] = {
        "header": header,
        "rows": list(zip(*columns.values(), strict=True)),
        **(itinerary._asdict() if itinerary else {}),
    }
    record = Record(instance, extra={"table": table}, source=Source(stream.name, lines[0]))
    if not named:
        return record
    from tsptools.formats.sheets.constraints import with_constraints

    return with_constraints(stream, record, named, lines)


def free_heading(heading: str, taken: Mapping[str, Any]) -> str:
    while heading in taken:
        heading += "_"
    return heading


def report_skipped(stream: Stream, skipped: Counter[str], *, found: bool) -> None:
    """Says which features are not cities. If no point was ``found``, that is an error."""
    kinds = ", ".join(f"{count} {kind}" for kind, count in skipped.most_common())
    advice = "only points are cities, so give each stop a point"
    if not found:
        raise DataError(f"the map has no points{f', only {kinds}: {advice}' if kinds else ''}")
    if kinds:
        stream.warn(f"skipped {kinds}: {advice}")


def split_at_repeats(items: Iterable[Item], key: Callable[[Item], Any]) -> list[list[Item]]:
    """Our own files number the cities and routes of each record anew: a repeat begins the next."""
    groups: list[dict[Any, Item]] = []
    for item in items:
        if not groups or key(item) in groups[-1]:
            groups.append({})
        groups[-1][key(item)] = item
    return [list(group.values()) for group in groups]


def _property_columns(places: Sequence[Place]) -> dict[str, list[str]]:
    headings = dict.fromkeys(heading for place in places for heading in place.properties)
    if len(headings) * len(places) > MAX_TABLE_CELLS:
        raise DataError(
            f"{len(places):,} points with {len(headings):,} properties are over the limit of "
            f"{MAX_TABLE_CELLS:,} cells: export fewer properties"
        )
    return {key: [place.properties.get(key, "") for place in places] for key in headings}


def _chosen(wanted: Sequence[str], columns: dict[str, list[str]]) -> dict[str, list[str]]:
    """The cells for each role that ``--columns`` names."""
    by_name = {heading.casefold(): cells for heading, cells in columns.items()}
    chosen = {}
    for entry in wanted:
        role, _, name = map(str.strip, entry.casefold().partition("="))
        if role not in ("label", "lat", "lon") or role in chosen:
            raise DataError(_USAGE)
        if name not in by_name:
            known = listing(list(columns))
            raise DataError(f"there is no property {excerpt(name)}: the properties are {known}")
        chosen[role] = by_name[name]
    if ("lat" in chosen) != ("lon" in chosen):
        raise DataError(_USAGE)
    return chosen


def _labels(columns: dict[str, list[str]]) -> list[str] | None:
    """A property such as "name", else one whose text tells the places apart, else their id."""
    named = [cells for name in _LABEL_NAMES for h, cells in columns.items() if name in h.lower()]
    exact = [cells for heading, cells in columns.items() if heading.lower() == "name"]
    distinct = [cells for cells in columns.values() if len(set(cells)) == len(cells) > 1]
    texts = [cells for cells in distinct if cells[0][:1].isalpha()]
    labels = next(filter(any, [*exact, *named, *texts, columns.get("id", [])]), [])
    return None if labels == [str(city + 1) for city in range(len(labels))] else labels


def number(cell: str) -> float:
    try:
        return math.nan if "_" in cell else float(cell)
    except ValueError:
        return math.nan


def _advice(coords: Floats, spherical: bool) -> str:
    if not spherical:
        return ""
    if (np.abs(coords) <= (180, 90)).all():
        return "; if latitude and longitude are swapped, use --columns lat=lon,lon=lat"
    return "; if the map is projected (in metres, say), use --metric euclidean"
