"""Reads a spreadsheet that has a row for each city."""

import re
from collections.abc import Iterator
from itertools import chain, count, islice
from operator import itemgetter, ne
from typing import Any

import numpy as np

from tsptools.formats.options import Options
from tsptools.formats.sheets import columns
from tsptools.formats.sheets.cells import Notation, number, plain_cell
from tsptools.formats.sheets.columns import ROUTE_COLUMNS, Cells, Columns
from tsptools.formats.sheets.delimited import BLANKS, SAMPLE_ROWS, Row, Sheet
from tsptools.formats.sheets.header import find_header, fitted, usual_width, with_depot_once
from tsptools.formats.text import excerpt
from tsptools.model import validation
from tsptools.model.arrays import Floats
from tsptools.model.errors import DataError, Source
from tsptools.model.instance import Instance
from tsptools.model.record import Record

_BATCH_ROWS = 5000  # Converted at once; the first batch also shows how numbers are spelled.

_WHOLE_DEGREES = re.compile(r"^(\d+)(?= ?[NSEW]$)")


def read(sheet: Sheet, sample: list[Row], rest: Iterator[Row], options: Options) -> Record:
    stream = sheet.stream
    header, start = find_header(sheet, sample, options.columns)
    body = sample[start:]
    width = len(header) if header else usual_width(sheet, [r for r in body if not r.is_comment])
    rows = fitted(sheet, chain(body, rest), header, width)
    if header and header[-len(ROUTE_COLUMNS) :] == ROUTE_COLUMNS:
        rows = with_depot_once(rows)
    batch = list(islice(rows, _BATCH_ROWS))
    if not batch:
        raise stream.error("there are no cities below the header", sample[-1].line)
    first_rows = [row.cells for row in batch]
    chosen = columns.choose(header, first_rows, options.columns)
    metric = _metric(header, chosen, options)
    if chosen.warning:
        stream.warn(chosen.warning, body[0].line)
    spelled = (cells[column] for cells in first_rows for column in chosen.coordinates)
    notation = Notation(spelled, sheet.separator, stream.warn, degrees=chosen.spherical)

    keep = header is not None or width > len(chosen.coordinates)
    kept: list[Cells] = []
    points: list[Floats] = []
    lines = []
    while batch:
        validation.check_size(len(points) * _BATCH_ROWS + len(batch), matrix=False)
        points.append(_coordinates(sheet, batch, header, chosen, notation))
        lines.append(np.array([row.line for row in batch]))
        kept += [row.cells for row in batch] if keep else []
        batch = list(islice(rows, _BATCH_ROWS))
    coords = np.concatenate(points)
    _check_count(sheet, sample[:start], len(coords))
    if keep and header is None:
        _warn_of_titles(sheet, sample[:start])
    if kept and _is_total(kept[-1], coords):
        raise stream.error("this row holds totals, not a city: remove it", int(lines[-1][-1]))

    label_columns = columns.label_columns(header, first_rows[:SAMPLE_ROWS], chosen.coordinates)
    labels = _labels(kept, label_columns if chosen.label is None else [chosen.label])
    try:
        instance = Instance(coords, metric=metric, name=stream.stem, labels=labels)
    except DataError as error:
        line = body[0].line if error.city is None else int(np.concatenate(lines)[error.city])
        raise stream.error(error.cause, line) from None
    header = header or _headings(width, chosen)
    extra = {"table": _table(sheet, header, kept, notation)} if keep else {}
    return Record(instance, extra=extra, source=Source(stream.name, sample[0].line))


def _metric(header: Cells | None, chosen: Columns, options: Options) -> str:
    if options.metric is None:
        return "haversine" if chosen.spherical else "euclidean"
    named_x_y = header and columns.names_coordinates(header) and not chosen.spherical
    if options.metric == "haversine" and named_x_y and not options.columns:
        raise DataError("which of x and y is the latitude? Say so with --columns lat=y,lon=x")
    return options.metric


def _coordinates(
    sheet: Sheet, rows: list[Row], header: Cells | None, chosen: Columns, notation: Notation
) -> Floats:
    cells = list(chain.from_iterable(map(itemgetter(*chosen.coordinates), [r.cells for r in rows])))
    dimensions = len(chosen.coordinates)
    values = notation.floats(cells)
    if values is None:
        # On its own 74 W could be a label, but not in a column of degrees.
        spelled = (_WHOLE_DEGREES.sub(r"\1°", cell) if chosen.spherical else cell for cell in cells)
        numbers = [number(cell, notation.mark) for cell in spelled]
        if None in numbers:
            row, axis = divmod(at := numbers.index(None), dimensions)
            name = columns.describe(header, [chosen.coordinates[axis]])
            fault = f"holds {excerpt(cells[at])}, not a number" if cells[at] else "is empty"
            raise sheet.stream.error(f"column {name} {fault}", rows[row].line)
        values = np.array(numbers)
    return values.reshape(-1, dimensions)


def _check_count(sheet: Sheet, above: list[Row], n: int) -> None:
    """A lone number right above the cities is their count, or a city that lacks a coordinate."""
    if above and above[-1].width == 1 and number(above[-1].cells[0]) not in (None, n):
        cause = f"{excerpt(above[-1].cells[0])} is neither a city nor the number of cities, {n}"
        raise sheet.stream.error(cause, above[-1].line)


def _warn_of_titles(sheet: Sheet, above: list[Row]) -> None:
    """Without a header, a title looks the same as a labelled city that lacks its coordinates."""
    if titles := [r for r in above if not r.is_comment and not (r.width == 1 and r.numbers)]:
        words = excerpt(" ".join(filter(None, titles[-1].cells)))
        others = ", as is all above it" if titles[1:] else ""
        advice = "give a city its coordinates, and begin a title with #"
        sheet.stream.warn(f"{words} is passed over as a title{others}: {advice}", titles[-1].line)


def _is_total(cells: Cells, coords: Floats) -> bool:
    """Whether the last row, given as ``cells``, holds the totals of the other rows."""
    named = any(cell.lower().startswith(("total", "sum", "gesamt")) for cell in cells)
    return named and len(coords) > 2 and np.allclose(coords[:-1].sum(axis=0), coords[-1], 1e-3, 0)


def _labels(rows: list[Cells], label_columns: list[int]) -> list[str] | None:
    """The cells of the first of these columns that is neither empty nor just 1, 2, 3, ..."""
    for column in dict.fromkeys(label_columns):
        labels = [cells[column] for cells in rows]
        if any(labels) and any(map(ne, labels, map(str, count(1)))):
            return list(map(plain_cell, labels))
    return None


def _headings(width: int, chosen: Columns) -> list[str]:
    """A header for a table that came without one."""
    axes = dict(
        zip(chosen.coordinates, ("lat", "lon") if chosen.spherical else "xyz", strict=False)
    )
    return [axes.get(column, f"column{column + 1}") for column in range(width)]


def _table(sheet: Sheet, header: Cells, rows: list[Cells], notation: Notation) -> Any:
    """The record's ``table`` field, from which `--to csv` gives the user's own rows back."""
    table = {
        "header": header,
        "rows": rows,
        "separator": None if sheet.separator in (",", BLANKS) else sheet.separator,
        "decimal": "," if notation.mark == "," else None,
        "bom": sheet.stream.needs_bom or None,
    }
    return {key: value for key, value in table.items() if value is not None}
