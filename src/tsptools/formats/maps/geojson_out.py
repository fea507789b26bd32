"""Writes one GeoJSON FeatureCollection (RFC 7946): a line for each trip, a point for each city."""

import math
import re
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from tsptools.formats.itinerary import Trip, trips
from tsptools.formats.jsonl import dumps
from tsptools.formats.maps import features
from tsptools.formats.numbers import blocks, json_length
from tsptools.formats.timetable import headings
from tsptools.model.arrays import Floats
from tsptools.model.instance import Instance
from tsptools.model.record import Record
from tsptools.model.tours import stops

OPENING = b'{"type":"FeatureCollection","features":[\n'
BETWEEN = b",\n"
CLOSING = b"\n]}\n"

Position = list[float]

# Not a postcode with a leading zero, nor an id too long for a float.
_NUMBER = re.compile(r"-?(?:0|[1-9][0-9]{0,14})(?:\.[0-9]+)?")


def pieces(record: Record) -> Iterator[bytes]:
    instance = record.instance
    positions = features.positions(record, "GeoJSON")
    solution = trips(record)
    several = record.routes is not None
    depots = record.depots if several else ()
    columns = {key: _typed(cells) for key, cells in features.users_columns(record).items()}
    added = headings(record.routing, columns) if record.routing else {}
    at_depot = {**dict.fromkeys(added.values()), "depot": True}
    # With constraints, a depot at which no route begins is marked too.
    visits: dict[int, dict[str, Any]] = dict.fromkeys(depots if added else (), at_depot)
    for route, trip in enumerate(solution, 1):
        which = {"route": route} if several else {}
        if len(trip.cities) > 1:
            length = json_length(instance, math.fsum(trip.legs.data))
            properties = {"name": instance.name, **which, "length": length, **_totals(trip)}
            yield _feature(_line(instance, trip, positions), properties) + BETWEEN
        for stop, city in enumerate(trip.cities.tolist(), 1):
            # The order of the properties tells ours from the user's: see `timetable_columns`.
            ours = {added[name]: cells[stop - 1] for name, cells in trip.timetable.items()}
            visits[city] = at_depot if city in depots else {**ours, **which, "stop": stop}

    for first, rows in blocks(positions):
        points = (
            _feature(
                {"type": "Point", "coordinates": position},
                {
                    "name": instance.labels[city] if instance.labels else str(city + 1),
                    "city": city + 1,
                    **visits.get(city, {}),
                    **{key: values[city] for key, values in columns.items()},
                },
            )
            for city, position in enumerate(rows.tolist(), first)
        )
        yield (BETWEEN if first else b"") + BETWEEN.join(points)


def _totals(trip: Trip) -> dict[str, Any]:
    """The times and the load of the whole trip, since a depot's point may serve several."""
    names = {"arrival": "route_start", "route_end": "route_end", "route_load": "route_load"}
    return {names[name]: cells[0] for name, cells in trip.timetable.items() if name in names}


def _feature(geometry: dict[str, Any], properties: dict[str, Any]) -> bytes:
    return dumps({"type": "Feature", "geometry": geometry, "properties": properties})


def _typed(cells: list[str]) -> list[Any]:
    """A column of numbers as numbers, so that a map can be styled by it. Other text stays."""
    if any(cells) and all(map(_NUMBER.fullmatch, filter(None, cells))):
        values = [float(cell) if "." in cell else int(cell) if cell else None for cell in cells]
        if all(str(value) == cell for value, cell in zip(values, cells, strict=True) if cell):
            return values
    return cells


def _line(instance: Instance, trip: Trip, positions: Floats) -> dict[str, Any]:
    """The trip, cut at longitude 180. Without the cut, maps would draw it around the world."""
    places = positions[stops(instance, trip.cities)].tolist()
    parts: list[list[Position]] = [places[:1]]
    for (lon, lat), (next_lon, next_lat) in pairwise(places):
        if abs(next_lon - lon) > 180:
            edge = math.copysign(180, lon)
            span = next_lon + 2 * edge - lon
            crossing = lat + (next_lat - lat) * ((edge - lon) / span if span else 0)
            parts[-1].append([edge, crossing])
            parts.append([[-edge, crossing]])
        parts[-1].append([next_lon, next_lat])
    if len(parts) == 1:
        return {"type": "LineString", "coordinates": parts[0]}
    return {"type": "MultiLineString", "coordinates": parts}
