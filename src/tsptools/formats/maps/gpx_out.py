"""Writes GPX 1.1: a route for each trip, or waypoints for a record that has no solution."""

import re
from collections.abc import Iterator
from html import escape

from tsptools.formats.itinerary import trips
from tsptools.formats.maps.features import positions, users_columns
from tsptools.model.record import Record
from tsptools.model.tours import stops

OPENING = (
    b'<?xml version="1.0" encoding="UTF-8"?>\n'
    b'<gpx version="1.1" creator="tsptools" xmlns="http://www.topografix.com/GPX/1/1"'
    b' xmlns:tsp="urn:tsptools:gpx:1">\n'
)
CLOSING = b"</gpx>\n"

_PIECE_POINTS = 4096
_DECIMALS = 12  # Well under a micrometre. GPX allows no exponent.
# Control characters, and what else XML cannot hold.
_NOT_TEXT = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def pieces(record: Record) -> Iterator[bytes]:
    instance = record.instance
    places = positions(record, "GPX")
    solution = trips(record)
    depots = () if record.routes is None else record.depots
    columns = users_columns(record)

    def point(tag: str, city: int) -> str:
        lon, lat = (round(degrees, _DECIMALS) for degrees in places[city].tolist())
        name = instance.labels[city] if instance.labels else str(city + 1)
        notes = (
            cells[city] if heading == "desc" else f"{heading}: {cells[city]}"
            for heading, cells in columns.items()
            if cells[city] not in ("", name)
        )
        return (
            f'<{tag} lat="{_decimal(lat)}" lon="{_decimal(-180 if lon == 180 else lon)}">'
            + _element("name", name)
            + _element("desc", "; ".join(notes))
            + _element("type", "depot" if city in depots else "")
            + f"<extensions><tsp:city>{city + 1}</tsp:city></extensions></{tag}>\n"
        )

    def points(tag: str, cities: list[int]) -> Iterator[bytes]:
        for first in range(0, len(cities), _PIECE_POINTS):
            yield "".join(point(tag, c) for c in cities[first : first + _PIECE_POINTS]).encode()

    if not solution:
        yield from points("wpt", list(range(instance.n)))
    for route, trip in enumerate(solution, 1):
        number = "" if record.routes is None else str(route)
        name = _element("name", f"{instance.name} {number}".strip())
        yield f"<rte>{name}<src>tsptools</src>{_element('number', number)}\n".encode()
        cities = stops(instance, trip.cities) if len(trip.cities) > 1 else trip.cities
        yield from points("rtept", cities.tolist())
        yield b"</rte>\n"


def _decimal(degrees: float) -> str:
    return f"{degrees:.{_DECIMALS}f}".rstrip("0").removesuffix(".")


def _element(tag: str, text: str) -> str:
    return f"<{tag}>{escape(_NOT_TEXT.sub(' ', text), quote=False)}</{tag}>" if text else ""
