"""Decides which columns of a point list hold the coordinates, the labels and the constraints."""

import re
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from tsptools.formats.sheets.angles import halves, is_pair
from tsptools.formats.sheets.cells import is_number, number
from tsptools.formats.sheets.headings import (
    AXES,
    IDS,
    LABELS,
    Cells,
    named,
    names_coordinates,
    words,
)
from tsptools.formats.text import excerpt
from tsptools.formats.timetable import timetable_columns
from tsptools.model.errors import DataError

LEG_COLUMNS = ("leg", "running_distance")
"""What `--to csv` adds to each row."""
ROUTE_COLUMNS = ("route", *LEG_COLUMNS)
CONSTRAINTS = ("demand", "service", "earliest", "latest")
"""The roles in `--columns` whose cells go into the record's `routing`."""

_PAIR_ROWS = 20
_MINUTES = re.compile(r"(?i)(?:^|lat|long?|[\W_])m(?:in\w*)?\W*$|^$|['\u2032分]|\bmin\w* l")
_SECONDS = re.compile(r'(?i)(?:^|lat|long?|[\W_])s(?:e[ckg]\w*)?\W*$|^$|["\u2033秒]|\bsec\w* l')
_USAGE = (
    "--columns takes X,Y[,Z] or lat=A,lon=B, and label=, demand=, service=, earliest=, latest=; "
    "or from=A,to=B,cost=C: names, or numbers from 1"
)


class Columns(NamedTuple):
    """Positions in a row, from 0."""

    coordinates: list[int]
    spherical: bool = False
    """The coordinates are latitude, then longitude."""
    label: int | None = None
    """The label column, if the user chose one."""
    warning: str | None = None
    """Set if the columns were guessed."""
    swapped: bool = False
    """If one cell holds both coordinates, the longitude comes first in it."""
    hemispheres: tuple[int | None, int | None] = (None, None)
    """The column of N and S, and that of E and W."""
    fractions: int = 0
    """How many columns follow each coordinate's degrees: minutes, then perhaps seconds."""

    @property
    def paired(self) -> bool:
        """Whether one cell holds both coordinates."""
        return len(set(self.coordinates)) == 1

    def cells(self, row: Cells) -> list[str]:
        """The text of each coordinate."""
        cells = [row[column] for column in self.coordinates]
        if not self.paired:
            return cells
        return (halves(cells[0]) or [cells[0], ""])[:: -1 if self.swapped else 1]


def before_timetable(header: Cells) -> Cells:
    """The header without the times and loads that `--to csv` adds after `LEG_COLUMNS`."""
    return header[: min(timetable_columns(header), default=None)]


def has_wanted_names(header: Cells, wanted: Sequence[str]) -> bool:
    """Whether ``--columns`` gives names, and these are all in the row."""
    names = [name for _, name in map(role_and_name, wanted) if not name.isdecimal()]
    return bool(names) and {name.casefold() for name in names} <= set(map(str.casefold, header))


def split_constraints(wanted: Sequence[str]) -> tuple[dict[str, str], list[str]]:
    """The column that ``--columns`` names for each constraint, and its other entries."""
    named, others = {}, []
    for entry in wanted:
        role, name = role_and_name(entry)
        if role not in CONSTRAINTS:
            others.append(entry)
        elif role in named or not name:
            raise DataError(f"--columns takes one column for {role}: a name, or a number from 1")
        else:
            named[role] = name
    return named, others


def positions(named: Mapping[str, str], header: Cells | None, width: int) -> dict[str, int]:
    return {role: find(name, header, width) for role, name in named.items()}


def no_rows_error(named: Mapping[str, str], found: str = "this input has none") -> DataError:
    return DataError(
        f"--columns {next(iter(named))}= needs a sheet or a map with a row for each point, but "
        f"{found}; the field routing of a JSON record can hold constraints for any problem"
    )


def blanked(cells: Cells, hidden: Collection[int]) -> Cells:
    """The row with these cells empty, so that nothing is detected in them."""
    return ["" if c in hidden else cell for c, cell in enumerate(cells)] if hidden else cells


def choose(
    header: Cells | None, rows: Sequence[Cells], wanted: Sequence[str], hidden: Collection[int] = ()
) -> Columns:
    """Takes the columns from ``--columns``, else from the header, else from the rows' content.

    The ``hidden`` columns hold constraints.
    """
    width = len(header or rows[0])
    roles: dict[str, int] = {}
    unnamed = []
    for role, name in map(role_and_name, wanted):
        column = find(name, header, width)
        if not role:
            unnamed.append(column)
        elif role in roles or role not in (*AXES, "label"):
            raise DataError(_USAGE)
        else:
            roles[role] = column
    label = roles.pop("label", None)
    if unnamed and roles:
        raise DataError(_USAGE)
    if both := [column for column in (*unnamed, *roles.values()) if column in hidden]:
        raise DataError(
            f"column {describe(header, both[:1])} cannot be a coordinate and a constraint"
        )
    shown, rows = header and blanked(header, hidden), [blanked(row, hidden) for row in rows]
    pairs = _pair_columns(rows)
    if unnamed:
        one_cell = len(unnamed) == 1 and halves(rows[0][unnamed[0]])
        columns = _from_list(unnamed * 2 if one_cell else unnamed, header)
    elif roles:
        columns = _from_roles(roles)
    elif shown and names_coordinates(shown):
        columns = _from_header(shown, rows)
    elif len(pairs) == 1:
        columns = _from_list(pairs * 2, header)
    else:
        columns = _from_content(header, rows, label)
    one_cell = (
        columns.paired and len(columns.coordinates) == 2 and halves(rows[0][columns.coordinates[0]])
    )
    if len(set(columns.coordinates)) < len(columns.coordinates) and not one_cell:
        raise DataError("one column cannot hold two coordinates: name two with --columns X,Y")
    if one_cell and columns.spherical:  # The roles, or the heading's words, give the cell's order.
        order = list(roles) or words(header[columns.coordinates[0]] if header else "")
        first = next((word for word in order if word in AXES["lat"] | AXES["lon"]), "")
        columns = columns._replace(swapped=first in AXES["lon"])
    if header and columns.spherical:
        columns = columns._replace(fractions=_fractions(header, rows, columns.coordinates))
    return columns._replace(label=label)


def _fractions(header: Cells, rows: Sequence[Cells], degrees: list[int]) -> int:
    """Counts the columns of minutes and seconds. Each follows a column of whole numbers."""

    def follows(column: int, heading: re.Pattern[str]) -> bool:
        return (
            column < len(header)
            and bool(heading.search(header[column][:100]))
            and any(is_number(row[column]) for row in rows)
            and not any((number(row[column - 1]) or 0) % 1 for row in rows if row[column])
        )

    if not all(follows(column + 1, _MINUTES) for column in degrees):
        return 0
    return 1 + all(follows(column + 2, _SECONDS) for column in degrees)


def _pair_columns(rows: Sequence[Cells]) -> list[int]:
    """The columns that hold two coordinates in most cells."""
    columns = enumerate(zip(*rows[:_PAIR_ROWS], strict=True))
    return [column for column, cells in columns if 2 * sum(map(is_pair, cells)) > len(cells)]


def label_columns(header: Cells | None, rows: Sequence[Cells], taken: list[int]) -> list[int]:
    """The columns that may hold the cities' names.

    Those with a heading such as "name" come first, then columns of text, then ids.
    """
    free = [column for column in range(len(rows[0])) if column not in taken]
    titles = {column: words(header[column]) if header else () for column in free}
    return [
        *(column for name in LABELS for column in free if name in titles[column]),
        *(column for column in free if _has_varied_text([row[column] for row in rows])),
        *(c for c in free if IDS.intersection(titles[c]) or (c == 0 and not titles[c])),
    ]


def counts_up(cells: Cells) -> bool:
    """Whether the cells are 0, 1, 2, ... or 1, 2, 3, ..., in any order."""
    values = {number(cell) for cell in cells}
    return any(values == set(range(first, first + len(cells))) for first in (0, 1))


def _has_varied_text(cells: Cells) -> bool:
    """Whether a column holds text, and not the same in every row."""
    return len(set(cells)) >= min(2, len(cells)) and not all(map(is_number, filter(None, cells)))


def role_and_name(entry: str) -> tuple[str, str]:
    role, _, name = entry.rpartition("=")
    return role.strip().lower(), name.strip()


def find(name: str, header: Cells | None, width: int) -> int:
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


def _from_list(columns: list[int], header: Cells | None) -> Columns:
    if len(columns) not in (2, 3):
        raise DataError(_USAGE)
    names = [header[column] for column in columns] if header else []
    lat, lon = named(names, AXES["lat"]), named(names, AXES["lon"])
    if len(columns) == len(lat) == len(lon) == 2:  # One cell, under a heading such as lat_lon.
        return Columns(columns, spherical=columns[0] == columns[1])
    if len(columns) == 2 and len(lat) == len(lon) == 1:
        return Columns([columns[lat[0]], columns[lon[0]]], spherical=True)
    return Columns(columns)


def _from_roles(roles: dict[str, int]) -> Columns:
    for order in (("x", "y"), ("x", "y", "z"), ("lat", "lon")):
        if set(order) == set(roles):
            return Columns([roles[role] for role in order], spherical="lat" in roles)
    raise DataError(_USAGE)


def _from_header(header: Cells, rows: Sequence[Cells]) -> Columns:
    x, y, z, lat, lon = (named(header, names) for names in AXES.values())
    if len(x) == len(y) == 1 and not (lat and lon):
        # The heading of z must match that of x: z_km goes with x_km, and z_score does not.
        others = set(words(header[x[0]])) | AXES["z"] | {"coord", "coordinate"}
        z = [column for column in z if others.issuperset(words(header[column]))]
        if len(z) < 2:
            return Columns(x + y + z)
    if lat and lon and not (x and y):
        degrees = [lat[0], lon[0]]
        if len(lat) == len(lon) == 1 or _fractions(header, rows, degrees):
            return Columns(degrees, spherical=True)
    raise _ambiguity_error(header, sorted({*x, *y, *z, *lat, *lon}))


def _from_content(header: Cells | None, rows: Sequence[Cells], label: int | None) -> Columns:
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
        raise DataError(
            "this seems to be a list of places, but no two columns of numbers serve as "
            "coordinates: add them, or for a list of edges use --columns from=A,to=B,cost=C"
        )
    # With two equal headings, the header is more likely a city whose coordinates are n/a.
    ambiguous |= header is not None and header[numeric[0]] == header[numeric[1]]
    if len(numeric) > (2 if header else 3):
        raise _ambiguity_error(header, numeric)
    warning = (
        f"columns {describe(header, numeric)} are read as the coordinates; --columns settles it"
    )
    return Columns(numeric, warning=warning if ambiguous else None)


def _is_id_or_leg(name: str) -> bool:
    return name in LEG_COLUMNS or name == "#" or bool(IDS.intersection(words(name)[-1:]))


def _ambiguity_error(header: Cells | None, columns: list[int]) -> DataError:
    advice = "" if header else " (or use --metric matrix, --columns from=A,to=B, or --from ml4co)"
    return DataError(
        "this seems to be a list of points, but "
        f"which of the columns {describe(header, columns)} are the coordinates? "
        f"Name them with --columns X,Y or --columns lat=A,lon=B{advice}"
    )
