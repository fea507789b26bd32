"""What the map writers share: where the cities are, and what else is known about them."""

import numpy as np

from tsptools.formats.maps.places import free_heading, number
from tsptools.formats.table import header_and_rows
from tsptools.formats.timetable import timetable_columns
from tsptools.model import validation
from tsptools.model.arrays import Floats
from tsptools.model.errors import DataError
from tsptools.model.metrics import METRICS, decimal_degrees
from tsptools.model.record import Record

_OWN_PROPERTIES = ("name", "city", "route", "stop", "depot")
_OMITTED = {"lat", "latitude", "lon", "lng", "longitude", "leg", "running_distance"}


def positions(record: Record, format: str) -> Floats:
    """Longitude and latitude in decimal degrees. For a matrix they come from its table."""
    instance = record.instance
    if instance.coords is not None and METRICS[instance.metric].spherical:
        degrees = decimal_degrees(instance.coords, instance.metric)
    elif instance.coords is None and {"lat", "lon"} <= (columns := _columns(record)).keys():
        pairs = zip(map(number, columns["lat"]), map(number, columns["lon"]), strict=True)
        degrees = validation.points(list(pairs), "haversine")
    else:
        advice = "if that is what the coordinates are, use --metric haversine"
        cause = "this matrix has none" if instance.coords is None else advice
        raise DataError(f"{format} needs latitudes and longitudes: {cause}")
    places = degrees[:, ::-1].copy()
    longitudes = places[:, 0]
    longitudes -= 360 * np.sign(longitudes) * (np.abs(longitudes) > 180)
    return places


def users_columns(record: Record) -> dict[str, list[str]]:
    """The table's columns, without those that a map says in its own way.

    A heading that we use ourselves gets an underscore: the user's ``city`` becomes ``city_``.
    """
    columns = _columns(record)
    numbers = [str(city + 1) for city in range(record.instance.n)] if columns else []
    omitted = set(_OMITTED)
    names = (numbers, list(record.instance.labels or ()))
    omitted |= {h for h, cells in columns.items() if h.lower() == "name" and cells in names}
    if set(columns.get("city", ())) == set(numbers):
        omitted.add("city")
    # These describe an earlier solution.
    header = list(columns)
    from_map = bool(columns) and "trips" in record.extra["table"]
    omitted |= {header[column] for column in timetable_columns(header, from_map=from_map)}
    if from_map:
        omitted |= {"route", "stop", "depot"}
    elif "running_distance" in columns:
        omitted.add("route")
    taken = dict.fromkeys((*_OWN_PROPERTIES, *columns))
    return {
        free_heading(heading, taken) if heading in _OWN_PROPERTIES else heading: cells
        for heading, cells in columns.items()
        if heading not in omitted and heading.lower() not in _OMITTED
    }


def _columns(record: Record) -> dict[str, list[str]]:
    """The cells under each heading, if the table still has a row for each city."""
    header, rows = header_and_rows(record) or ((), ())
    columns: dict[str, list[str]] = {}
    for heading, *cells in zip(header, *rows, strict=True):
        columns[free_heading(str(heading), columns)] = ["" if c is None else str(c) for c in cells]
    return columns
