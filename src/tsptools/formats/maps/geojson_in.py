"""Reads the points of GeoJSON (RFC 7946, and the older ``crs`` member)."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import Any, NamedTuple

from tsptools.formats.jsonl import dumps
from tsptools.formats.maps import places as shared
from tsptools.formats.maps.places import Itinerary, Place
from tsptools.formats.options import Options
from tsptools.formats.stream import Stream
from tsptools.formats.text import excerpt
from tsptools.model.errors import DataError
from tsptools.model.record import Record

_LINES = ("LineString", "MultiLineString")
TYPES = (
    *("FeatureCollection", "Feature", "GeometryCollection", "Point", "MultiPoint"),
    *(*_LINES, "Polygon", "MultiPolygon"),
)

_WEB_MERCATOR = re.compile(r"\b(?:3857|3785|900913|102100|102113)$")
_WEB_MERCATOR_RADIUS = 6_378_137
_WGS84 = re.compile(r"(?:CRS:?84|\b4326|\b4979)$", re.IGNORECASE)


class _Line(NamedTuple):
    """A trip as `--to geojson` draws it."""

    properties: dict[str, Any]
    positions: list[Any]
    places_before: int


def records(
    stream: Stream, options: Options, objects: Sequence[tuple[dict[str, Any], int]]
) -> Iterator[Record]:
    """The objects, each given with its line, are one map. Only our own holds several records."""
    places: list[Place] = []
    lines = []
    skipped: Counter[str] = Counter()
    for value, line in objects:
        for geometry, properties in _geometries(value, {}):
            kind, positions = geometry.get("type"), geometry.get("coordinates")
            if kind not in TYPES or not positions:
                skipped["without coordinates"] += 1
            elif kind in ("Point", "MultiPoint"):
                cells = {key: _cell(value) for key, value in properties.items()}
                for position in [positions] if kind == "Point" else _list(positions):
                    places.append(Place(*_position(position), cells, line))
            else:
                skipped[kind] += 1
                if kind in _LINES and {"name", "length"} <= properties.keys():
                    parts = [positions] if kind == "LineString" else _list(positions)
                    path = [position for part in parts for position in _list(part)]
                    lines.append(_Line(properties, path, len(places)))
    groups = _own_records(places, lines)
    if groups and any("stop" in place.properties for place in places):
        skipped -= Counter(dict.fromkeys(_LINES, len(lines)))
    shared.report_skipped(stream, skipped, found=bool(places))
    options = _apply_crs(stream, options, objects[0][0].get("crs"), places)
    if not groups:
        yield shared.to_record(stream, options, places)
    lines_at: dict[int, list[_Line]] = {}
    for trip in lines:
        lines_at.setdefault(trip.places_before if len(groups) > 1 else 0, []).append(trip)
    first = 0
    for size in map(len, groups):
        group, trips = places[first : first + size], lines_at.get(first, [])
        name = _cell(trips[0].properties["name"]) if trips else ""
        yield shared.to_record(stream, options, group, name, _itinerary(group, trips))
        first += size


def _geometries(value: Any, properties: dict[str, Any]) -> Iterator[tuple[dict[str, Any], Any]]:
    """Each single geometry in a GeoJSON object, with the properties of its feature."""
    if not isinstance(value, dict | None):
        raise DataError(f"expected a GeoJSON object, not {excerpt(_cell(value))}")
    kind = (value := value or {}).get("type")
    if kind in ("FeatureCollection", "GeometryCollection"):
        for member in _list(value.get("features", value.get("geometries"))):
            yield from _geometries(member, properties)
    elif "geometry" in value or kind == "Feature":
        properties = given if isinstance(given := value.get("properties"), dict) else {}
        if isinstance(location := properties.get("location"), dict) and "name" in location:
            properties = {"name": location["name"]} | properties  # As in Google Takeout.
        if "id" in value:
            properties = properties | {"id": properties.get("id", value["id"])}
        yield from _geometries(value.get("geometry"), properties)
    else:
        yield value, properties


def _list(value: Any) -> list[Any]:
    if not isinstance(value, list):
        raise DataError(f"expected a list in the GeoJSON, not {excerpt(dumps(value))}")
    return value


def _cell(value: Any) -> str:
    return "" if value is None else value if isinstance(value, str) else dumps(value).decode()


def _position(value: Any) -> tuple[str, str]:
    if not isinstance(value, list) or len(value) < 2 or {list, dict} & set(map(type, value)):
        raise DataError(f"a position must be [lon, lat], not {excerpt(dumps(value))}")
    return _cell(value[0]), _cell(value[1])


def _apply_crs(stream: Stream, options: Options, crs: Any, places: list[Place]) -> Options:
    """Turns Web Mercator into degrees, in place. Other projections get the plane's metric."""
    about = crs.get("properties") if isinstance(crs, dict) else None
    name = _cell(about.get("name", about.get("code")) if isinstance(about, dict) else crs)
    if not name or _WGS84.search(name) or "lat=" in "".join(options.columns):
        return options
    points = [(shared.number(place.lon), shared.number(place.lat)) for place in places]
    if _WEB_MERCATOR.search(name) and options.metric in (None, "haversine"):
        # Its metres are stretched, to twice their length at latitude 60.
        for index, (x, y) in enumerate(points):
            lon = math.degrees(x / _WEB_MERCATOR_RADIUS)
            lat = math.degrees(2 * math.atan(math.tanh(y / _WEB_MERCATOR_RADIUS / 2)))
            places[index] = places[index]._replace(lon=f"{lon:.9f}", lat=f"{lat:.9f}")
    elif not options.metric and any(abs(x) > 360 or abs(y) > 360 for x, y in points):
        cause = f"the crs {excerpt(name)} seems projected, so lengths are in its unit, on a plane"
        stream.warn(f"{cause}; --metric euclidean settles it")
        return options._replace(metric="euclidean")
    return options


def _own_records(places: list[Place], lines: list[_Line]) -> list[list[Place]]:
    """The places of each record if `--to geojson` wrote them, else nothing."""
    if not all("name" in p.properties and _count(p.properties.get("city")) for p in places):
        return []
    groups = shared.split_at_repeats(places, lambda place: place.properties["city"])
    whole = all(max(_count(p.properties["city"]) for p in group) == len(group) for group in groups)
    # If a person has removed a point, the lines still show where each record begins.
    drawn = {line.places_before for line in lines}.issuperset(accumulate(map(len, groups[:-1])))
    if drawn or (whole and 1 < len(groups) < len(places) and len(groups[-1]) > 1):
        return groups
    return [places] if places else []


def _count(cell: str | None) -> int:
    """The whole number in a cell, or 0. GIS tools may write 2 as 2.0."""
    value = shared.number(cell or "")
    return int(value) if value > 0 and value.is_integer() else 0


def _itinerary(places: list[Place], lines: list[_Line]) -> Itinerary | None:
    """The order comes from ``route`` and ``stop``. The lines show depots and the way back."""
    stops: dict[int, list[tuple[float, int]]] = {}
    depots = {}
    for row, (lon, lat, properties, _) in enumerate(places, 1):
        if properties.get("depot") in ("true", "1"):
            depots[lon, lat] = row
        elif math.isfinite(stop := shared.number(properties.get("stop", ""))):
            stops.setdefault(_count(properties.get("route")), []).append((stop, row))
    drawn = {_count(_cell(line.properties.get("route"))): line.positions for line in lines}
    trips, closed = [], not drawn
    for route in sorted(stops):
        trip = [row for _, row in sorted(stops[route])]
        path = drawn.get(route)
        if depots:
            trip.insert(0, depots.get(_position(path[0]), 0) if path else 0)
            trip[0] = trip[0] or next(iter(depots.values()))
        closed |= bool(path and path[0] == path[-1])
        trips.append(trip)
    return Itinerary(trips, open=not closed) if trips else None
