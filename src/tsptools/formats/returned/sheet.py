"""Reads the tables of a returned CSV file or workbook. The order of the rows is the solution."""

import csv
import io
import re
import warnings
from collections.abc import Collection, Hashable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from tsptools.formats.options import Options
from tsptools.formats.returned.listing import Listing, first_alike
from tsptools.formats.sheets import csv_in
from tsptools.formats.sheets.cells import number, plain_cell
from tsptools.formats.sheets.columns import LEG_COLUMNS
from tsptools.formats.sheets.delimited import Row, Sheet
from tsptools.formats.stream import Stream
from tsptools.formats.timetable import timetable_columns
from tsptools.model.arrays import Floats
from tsptools.model.errors import DataError, DataWarning, Source
from tsptools.model.instance import Instance

LEG, RUNNING = LEG_COLUMNS

_CELL_BREAK = re.compile(r'["\ufeff ]*[,;|\t\n]["\ufeff ]*')
_TOTAL = re.compile(r"(?:totals?|sum|summe|gesamt):?", re.IGNORECASE)
_HEADER_LINES = 10  # A person may have put a title above the header.
_HEADER_BYTES = 1 << 16
_USUAL_HEADINGS = {"city", "label", "name", "x", "y", "lat", "lon", "route", LEG}


def is_listing(stream: Stream, headings: Collection[str] | None = None) -> bool:
    """Whether the header has `running_distance`, or else two of the original's ``headings``."""
    end = 0
    for _ in range(_HEADER_LINES):
        end = stream.line_end(end)
    text = stream.buffer[: min(end, _HEADER_BYTES)].decode(errors="replace")
    if _has_running(_CELL_BREAK.split(text)):
        return True
    first = set(_CELL_BREAK.split("\n" + text.partition("\n")[0].casefold() + "\n")) - {""}
    known = _USUAL_HEADINGS.union(map(str.casefold, headings or ()))
    return headings is not None and len(first & known) > 1


def listings(stream: Stream, options: Options, headings: Collection[str] = ()) -> Iterator[Listing]:
    """A listing for each table. ``headings`` are those of the original, if there is one."""
    sheet = Sheet(stream)
    table: list[Row] = []
    for row in sheet:
        if _has_running(row.cells):
            if table and _has_running(table[0].cells):
                yield _listing(sheet, table, options, headings)
            table = []
        if not row.is_comment or not table or row.width > 1:
            table.append(row)
    yield _listing(sheet, table, options, headings)


def _listing(
    sheet: Sheet, table: list[Row], options: Options, original: Collection[str]
) -> Listing:
    stream = sheet.stream
    header = [plain_cell(cell) for cell in table[0].cells]
    warn = partial(stream.warn, line=table[0].line)
    ours = _solution_columns(table, original)
    timetable = timetable_columns(list(map(_plain_heading, header)))
    own = sorted(set(range(len(header))) - timetable - set(ours.values()))
    rows = [row for row in table[1:] if _is_stop([row.cell(column) for column in own])]
    if not rows:
        raise stream.error("there are no stops below the header", table[0].line)
    cells = [[plain_cell(row.cell(column)) for row in rows] for column in range(len(header))]
    columns = {header[column]: cells[column] for column in own}

    orders = [list(range(len(rows)))]
    if "route" in ours:
        orders = _routes(cells[ours["route"]])
        if any(order[-1] - order[0] >= len(order) for order in orders):
            warn("the rows of a route are not together: the column route decides where they belong")
    legs, running = (_numbers(cells[ours[name]]) if name in ours else None for name in LEG_COLUMNS)
    keys = list(zip(*(cells[column] for column in own), strict=True))
    places: Instance | DataError
    lines = [row.line for row in (table[0], *rows)]
    with warnings.catch_warnings():
        if original:  # It has had the same warnings, and its own coordinates are used.
            warnings.simplefilter("ignore", DataWarning)
        own_rows = [tuple(header[column] for column in own), *keys]
        try:
            places, own_table = _places(stream, options, own_rows, lines, sheet.separator)
        except DataError as error:
            places, own_table = error, {}
    starts, is_open = None, False
    if legs is not None and running is not None and not np.isnan(running).all():
        starts = _starts(orders, legs, running)
        is_open = _is_open(legs, running, starts, places)
    labels = places.labels if isinstance(places, Instance) else _labels(columns)
    _unify_depots(keys, starts or [order[0] for order in orders], labels, places)
    return Listing(
        orders=orders,
        has_routes="route" in ours,
        keys=keys,
        places=places,
        labels=labels,
        open=is_open,
        source=Source(stream.name, table[0].line),
        warn=warn,
        starts=starts,
        columns=columns,
        legs=legs,
        table=own_table,
        timetable=[_plain_heading(header[column]) for column in timetable],
    )


def _unify_depots(
    keys: list[tuple[str, ...]],
    starts: Collection[int],
    labels: Sequence[str] | None,
    places: Instance | DataError,
) -> None:
    """Gives first rows with the same label and place one key, even if their notes differ."""
    coords = places.coords if isinstance(places, Instance) else None
    if labels or coords is not None:
        first: dict[Hashable, tuple[str, ...]] = {}
        for row in sorted(starts):
            site = (labels and labels[row], None if coords is None else coords[row].tobytes())
            keys[row] = first.setdefault(site, keys[row])


def _plain_heading(cell: str) -> str:
    return cell.lower().replace(" ", "_")


def _has_running(cells: Sequence[str]) -> bool:
    return any(len(cell) == len(RUNNING) and _plain_heading(cell) == RUNNING for cell in cells)


def _is_stop(cells: list[str]) -> bool:
    """False for a row in which a person only sums the legs."""
    filled = list(filter(None, cells))
    return len(filled) > 1 or not all(map(_TOTAL.fullmatch, filled))


def _solution_columns(table: list[Row], original: Collection[str]) -> dict[str, int]:
    """The columns that we added. They follow the user's, which may have such names too."""
    header = list(map(_plain_heading, table[0].cells))
    last = {heading: column for column, heading in enumerate(header)}
    ours = {name: last[name] for name in LEG_COLUMNS if name in last}
    if last.get("via", 0) > last.get(RUNNING, len(header)):
        ours["via"] = last["via"]
    if header.count("route") <= list(map(_plain_heading, original)).count("route"):
        return ours
    if not original and LEG in last and table[0].cells[last[LEG] - 1] != "route":
        # The user's own column, unless the running distance begins several times.
        starts = sum(
            row.cell(last[LEG]) == row.cell(last[RUNNING]) not in ("", "0") for row in table
        )
        if starts < 2:
            return ours
    return ours | {"route": last["route"]}


def _routes(names: list[str]) -> list[list[int]]:
    """The rows of each route. A row without a route belongs to that of the row above."""
    routes: dict[str, list[int]] = {}
    name = next(filter(None, names), "")
    for row, cell in enumerate(names):
        name = cell or name
        routes.setdefault(name, []).append(row)
    numbered = all(name.isdecimal() for name in routes)
    return [routes[name] for name in (sorted(routes, key=float) if numbered else routes)]


def _numbers(cells: list[str]) -> Floats:
    """NaN stands for a cell that holds no number."""
    mark = "," if any("," in cell for cell in cells) else "."
    return np.array([number(cell, mark) for cell in cells], np.float64)


def _starts(orders: list[list[int]], legs: Floats, running: Floats) -> frozenset[int]:
    """The rows before which no distance had been run. After a leg of 0, the next row is none."""
    starts = []
    for order in orders:
        found = [row for row in order if legs[row] == running[row]]
        starts += [row for row in found if legs[row] == 0][:1] or found
    return frozenset(starts)


def _is_open(
    legs: Floats, running: Floats, starts: frozenset[int], places: Instance | DataError
) -> bool:
    """Whether the longest trip was written with a last leg of 0, and not at its start's place."""
    ends = np.flatnonzero((running == np.nanmax(running)) & (legs == 0) & (running > 0))
    if not len(ends) or not isinstance(places, Instance):
        return bool(len(ends))
    return bool(places.distances(ends[0], np.array(list(starts), np.int32)).all())


def _places(
    stream: Stream, options: Options, rows: list[tuple[str, ...]], lines: list[int], separator: str
) -> tuple[Instance, dict[str, Any]]:
    """Reads the header and the user's cells as any list of points, each on its own line number."""
    if set(rows[0]) <= {"city", "label"}:
        cause = "this solution has no coordinates to measure: use tsp-eval ORIGINAL --tour FILE"
        raise stream.error(cause, lines[0])
    # Each row is read once, because repeated ids would look like coordinates.
    distinct, cities = np.unique(first_alike(rows), return_inverse=True)
    text = io.StringIO()
    text.write(f"sep={separator}\n")
    writer = csv.writer(text, delimiter=separator, lineterminator="\n")
    line = 1
    for row in distinct.tolist():
        text.write("\n" * (lines[row] - line))
        writer.writerow(rows[row])
        line = max(line, lines[row]) + 1 + "".join(rows[row]).count("\n")
    part = stream.part(text.getvalue().encode(), "utf-8")
    part.line, part.stem = 0, stream.stem
    record = next(iter(csv_in.scan(part, options)))
    if isinstance(record, DataError):
        raise record
    instance, cities = record.instance, cities[1:] - 1
    if instance.coords is None or instance.n != len(distinct) - 1:
        raise stream.error("not every row is a stop: remove the others", lines[0])
    labels = instance.labels and [instance.labels[city] for city in cities]
    places = instance.replace(coords=instance.coords[cities], labels=labels)
    header, *cells = rows
    return places, {**record.extra.get("table", {}), "header": header, "rows": cells}


def _labels(columns: dict[str, list[str]]) -> list[str] | None:
    """For a table without coordinates."""
    found = (columns[h] for name in ("label", "name", "city") for h in columns if h.lower() == name)
    return next(found, None)
