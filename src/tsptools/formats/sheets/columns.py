"""Decides which columns of a point list hold the coordinates, and which the labels."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from tsptools.formats.sheets.cells import is_number, number
from tsptools.formats.text import excerpt
from tsptools.model.errors import DataError

Cells = Sequence[str]

LEG_COLUMNS = ("leg", "running_distance")
"""What `--to csv` adds to each row."""
ROUTE_COLUMNS = ("route", *LEG_COLUMNS)

_NAMES = {
    "x": {"x", "xcoord", "xcoordinate", "coordx", "posx", "east", "easting"},
    "y": {"y", "ycoord", "ycoordinate", "coordy", "posy", "north", "northing"},
    "z": {"z", "zcoord", "zcoordinate", "coordz", "posz"},
    "lat": {"lat", "latitude", "latitud", "latitudine", "breite", "breitengrad"},
    "lon": {"lon", "lng", "long", "longitude", "longitud", "longitudine", "länge", "längengrad"},
}
_LABEL_NAMES = ("label", "name", "city", "town", "place", "stop", "location", "address")
_ID_NAMES = {"id", "no", "nr", "num", "number", "index", "node", "point", "customer"}
_USAGE = "--columns takes X,Y[,Z] or lat=A,lon=B, and label=C: names, or numbers from 1"


class Columns(NamedTuple):
    """Positions in a row, from 0."""

    coordinates: list[int]
    spherical: bool = False
    """The coordinates are latitude, then longitude."""
    label: int | None = None
    """The label column, if the user chose one."""
    warning: str | None = None
    """Set if the columns were guessed."""


def names_coordinates(header: Cells) -> bool:
    return any(_named(header, a) and _named(header, b) for a, b in (("x", "y"), ("lat", "lon")))


def has_wanted_names(header: Cells, wanted: Sequence[str]) -> bool:
    """Whether ``--columns`` gives names, and these are all in the row."""
    names = [name for _, name in map(_role_and_name, wanted) if not name.isdecimal()]
    return bool(names) and {name.casefold() for name in names} <= set(map(str.casefold, header))


def choose(header: Cells | None, rows: Sequence[Cells], wanted: Sequence[str]) -> Columns:
    """Takes the columns from ``--columns``, else from the header, else from the rows' content."""
    width = len(header or rows[0])
    roles: dict[str, int] = {}
    unnamed = []
    for role, name in map(_role_and_name, wanted):
        column = _find(name, header, width)
        if not role:
            unnamed.append(column)
        elif role in roles or role not in (*_NAMES, "label"):
            raise DataError(_USAGE)
        else:
            roles[role] = column
    label = roles.pop("label", None)
    if unnamed and roles:
        raise DataError(_USAGE)
    if unnamed:
        columns = _from_list(unnamed, header)
    elif roles:
        columns = _from_roles(roles)
    elif header and names_coordinates(header):
        columns = _from_header(header)
    else:
        columns = _from_content(header, rows, label)
    if len(set(columns.coordinates)) < len(columns.coordinates):
        raise DataError("one column cannot hold two coordinates: name two with --columns X,Y")
    return columns._replace(label=label)


def label_columns(header: Cells | None, rows: Sequence[Cells], taken: list[int]) -> list[int]:
    """The columns that may hold the cities' names.

    Those with a heading such as "name" come first, then columns of text, then ids.
    """
    free = [column for column in range(len(rows[0])) if column not in taken]
    words = {column: _words(header[column]) if header else [] for column in free}
    return [
        *(column for name in _LABEL_NAMES for column in free if name in words[column]),
        *(column for column in free if _has_varied_text([row[column] for row in rows])),
        *(c for c in free if _ID_NAMES.intersection(words[c]) or (c == 0 and not words[c])),
    ]


def counts_up(cells: Cells) -> bool:
    """Whether the cells are 0, 1, 2, ... or 1, 2, 3, ..., in any order."""
    values = {number(cell) for cell in cells}
    return any(values == set(range(first, first + len(cells))) for first in (0, 1))


def _has_varied_text(cells: Cells) -> bool:
    """Whether a column holds text, and not the same in every row."""
    return len(set(cells)) >= min(2, len(cells)) and not all(map(is_number, filter(None, cells)))


def _role_and_name(entry: str) -> tuple[str, str]:
    role, _, name = entry.rpartition("=")
    return role.strip().lower(), name.strip()


def _find(name: str, header: Cells | None, width: int) -> int:
    found = [i for i, cell in enumerate(header or ()) if cell.casefold() == name.casefold()]
    if len(found) > 1:
        raise DataError(f"several columns are called {excerpt(name)}: give --columns a number")
    if found:
        return found[0]
    if name.isdecimal() and 1 <= int(name) <= width:
        return int(name) - 1
    raise DataError(
        f"there is no column {excerpt(name)}: the columns are {describe(header, range(width))}"
    )


def describe(header: Cells | None, columns: Sequence[int]) -> str:
    names = [excerpt(header[c]) if header and header[c] else str(c + 1) for c in columns[:12]]
    return ", ".join(names) + (", ..." if len(columns) > 12 else "")


def _words(name: str) -> list[str]:
    """The words of a heading such as ``pickupLat (deg)``, without the unit."""
    bare = re.sub(r"[(\[].*", "", name[:100])
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", bare).lower())


def _named(header: Cells, role: str) -> list[int]:
    """The columns whose heading is one of the role's names, else those whose heading has one."""
    words = [_words(cell) for cell in header]
    exact = [i for i, parts in enumerate(words) if "".join(parts) in _NAMES[role]]
    return exact or [i for i, parts in enumerate(words) if _NAMES[role].intersection(parts)]


def _from_list(columns: list[int], header: Cells | None) -> Columns:
    if len(columns) not in (2, 3):
        raise DataError(_USAGE)
    names = [header[column] for column in columns] if header else []
    lat, lon = _named(names, "lat"), _named(names, "lon")
    if len(columns) == 2 and len(lat) == len(lon) == 1:
        return Columns([columns[lat[0]], columns[lon[0]]], spherical=True)
    return Columns(columns)


def _from_roles(roles: dict[str, int]) -> Columns:
    for order in (("x", "y"), ("x", "y", "z"), ("lat", "lon")):
        if set(order) == set(roles):
            return Columns([roles[role] for role in order], spherical="lat" in roles)
    raise DataError(_USAGE)


def _from_header(header: Cells) -> Columns:
    x, y, z, lat, lon = (_named(header, role) for role in _NAMES)
    if len(x) == len(y) == 1 and not (lat and lon):
        # The heading of z must match that of x: z_km goes with x_km, and z_score does not.
        others = set(_words(header[x[0]])) | _NAMES["z"] | {"coord", "coordinate"}
        z = [column for column in z if others.issuperset(_words(header[column]))]
        if len(z) < 2:
            return Columns(x + y + z)
    if len(lat) == len(lon) == 1 and not (x and y):
        return Columns(lat + lon, spherical=True)
    raise _ambiguity_error(header, sorted({*x, *y, *z, *lat, *lon}))


def _from_content(header: Cells | None, rows: Sequence[Cells], label: int | None) -> Columns:
    if header and {"from", "to"} <= {word for cell in header for word in _words(cell)}:
        raise DataError("this is a list of edges: give points, or a square matrix")
    numeric = [
        column
        for column, cells in enumerate(zip(*rows, strict=True))
        if 2 * sum(map(is_number, cells)) >= len(cells)
        and column != label
        and not (header and _is_id_or_leg(header[column]))
    ]
    ambiguous = header is not None and len(header) > 2 and bool(header[0])
    if len(numeric) > 2:
        first = [row[numeric[0]] for row in rows]
        distinct_integers = len({cell for cell in first if cell.isdecimal()}) == len(first)
        rest_integers = all(row[c].lstrip("-").isdecimal() for row in rows for c in numeric[1:])
        if counts_up(first) or (distinct_integers and not rest_integers):
            del numeric[0]
            ambiguous |= len(numeric) > 2 or not counts_up(first)
        else:
            ambiguous |= distinct_integers
    if len(numeric) < 2:
        raise DataError("found no two columns of numbers to serve as coordinates")
    # With two equal headings, the header is more likely a city whose coordinates are n/a.
    ambiguous |= header is not None and header[numeric[0]] == header[numeric[1]]
    if len(numeric) > (2 if header else 3):
        raise _ambiguity_error(header, numeric)
    warning = (
        f"columns {describe(header, numeric)} are read as the coordinates; --columns settles it"
    )
    return Columns(numeric, warning=warning if ambiguous else None)


def _is_id_or_leg(name: str) -> bool:
    return name in LEG_COLUMNS or name == "#" or bool(_ID_NAMES.intersection(_words(name)[-1:]))


def _ambiguity_error(header: Cells | None, columns: list[int]) -> DataError:
    advice = "" if header else " (or use --metric matrix, or --from ml4co)"
    return DataError(
        f"which of the columns {describe(header, columns)} are the coordinates? "
        f"Name them with --columns X,Y or --columns lat=A,lon=B{advice}"
    )
