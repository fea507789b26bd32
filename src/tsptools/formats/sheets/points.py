"""Reads a spreadsheet that has a row for each city."""

from itertools import chain
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np
import orjson

from tsptools.formats.doubts import warn_of_strays
from tsptools.formats.sheets import columns
from tsptools.formats.sheets.angles import angle, axis_of
from tsptools.formats.sheets.cells import Notation, number, plain_cell
from tsptools.formats.sheets.columns import Columns
from tsptools.formats.sheets.delimited import SAMPLE_ROWS, Row, Sheet
from tsptools.formats.sheets.header import Batch, Listing, is_count_line
from tsptools.formats.sheets.headings import Cells
from tsptools.formats.sheets.separator import BLANKS
from tsptools.formats.text import excerpt
from tsptools.formats.timetable import timetable_columns
from tsptools.model import validation
from tsptools.model.arrays import Floats
from tsptools.model.errors import DataError, Source
from tsptools.model.instance import Instance
from tsptools.model.record import Record


class PointLayout(NamedTuple):
    listing: Listing
    columns: Columns
    metric: str
    constraints: dict[str, str]
    """The name or number of the column for each of `columns.CONSTRAINTS` that the user gave."""


def read(layout: PointLayout) -> Record:
    listing, chosen, metric, named = layout
    sheet, stream, header = listing.sheet, listing.sheet.stream, listing.header
    first_rows = [row.cells for row in listing.first]
    spelled = chain.from_iterable(map(chosen.cells, first_rows))
    notation = Notation(spelled, sheet.separator, stream.warn, degrees=chosen.spherical)

    keep = header is not None or listing.width > len(chosen.coordinates)
    taken = [*chosen.coordinates, *(c for c in chosen.hemispheres if c is not None)]
    taken += columns.positions(named, header, listing.width).values()
    taken += timetable_columns(header or ())
    label_columns = columns.label_columns(header, first_rows[:SAMPLE_ROWS], taken)
    # The columns that may hold labels, and whether each has held just 1, 2, 3, ... so far.
    numbering = dict.fromkeys(label_columns if chosen.label is None else [chosen.label], True)
    kept: list[Cells] = []
    points: list[Floats] = []
    numbers = []
    for batch in listing.batches():
        validation.check_size(sum(map(len, points)) + len(batch.rows), matrix=False)
        points.append(_coordinates(listing, batch, chosen, notation))
        numbers.append(batch.lines)
        for column in filter(numbering.get, numbering):
            numbering[column] = _count_from(
                len(kept) + 1, list(map(itemgetter(column), batch.rows))
            )
        kept += batch.rows if keep else []
    coords, lines = np.concatenate(points), np.concatenate(numbers)
    if not keep and _begins_with_shape(listing, coords):
        coords, lines = coords[1:], lines[1:]
    listing.check_count(len(coords), "city")
    if keep and header is None:
        _warn_of_titles(sheet, listing.above)
    if kept and _is_total(kept[-1], coords):
        raise stream.error("this row holds totals, not a city: remove it", int(lines[-1]))

    labels = _labels(kept, [column for column, numbered in numbering.items() if not numbered])
    try:
        instance = Instance(coords, metric=metric, name=stream.stem, labels=labels)
    except DataError as error:
        raise stream.error(error.cause, int(lines[error.city or 0])) from None
    warn_of_strays(stream, instance, lines)
    header = header or _headings(listing.width, chosen)
    extra = {"table": _table(sheet, header, kept, notation)} if keep else {}
    record = Record(instance, extra=extra, source=Source(stream.name, listing.line))
    if not named:
        return record
    from tsptools.formats.sheets.constraints import with_constraints

    return with_constraints(stream, record, named, lines.tolist())


def _coordinates(listing: Listing, batch: Batch, chosen: Columns, notation: Notation) -> Floats:
    dimensions = len(chosen.coordinates)
    if chosen.paired:
        cells = list(chain.from_iterable(map(chosen.cells, batch.rows)))
    else:
        cells = [""] * (dimensions * len(batch.rows))
        for axis, column in enumerate(chosen.coordinates):
            cells[axis::dimensions] = map(itemgetter(column), batch.rows)
    values = notation.floats(cells)
    if values is None:
        if chosen.spherical:  # Hemispheres show the order, which may differ from row to row.
            for i in range(0, len(cells), 2):
                if axis_of(cells[i]) == "lon" and axis_of(cells[i + 1]) == "lat":
                    cells[i : i + 2] = cells[i + 1], cells[i]
        numbers = [_coordinate(cell, notation, degrees=chosen.spherical) for cell in cells]
        if None in numbers:
            row, axis = divmod(numbers.index(None), dimensions)
            name = columns.describe(listing.header, [column := chosen.coordinates[axis]])
            cell, wanted = batch.rows[row][column], "two numbers" if chosen.paired else "a number"
            fault = f"holds {excerpt(cell)}, not {wanted}" if cell else "is empty"
            raise listing.sheet.stream.error(f"column {name} {fault}", batch.line(row))
        values = np.array(numbers)
    values = values.reshape(-1, dimensions)
    for step in range(1, chosen.fractions + 1):
        values += np.copysign(_sixtieths(listing, batch, chosen, step), values) / 60**step
    for axis, side in enumerate(chosen.hemispheres):
        if side is not None:
            negative = [row[side].lower().startswith(("s", "w")) for row in batch.rows]
            values[negative, axis] = -np.abs(values[negative, axis])
    return values


def _sixtieths(listing: Listing, batch: Batch, chosen: Columns, step: int) -> Floats:
    """The minutes or seconds that stand ``step`` columns after the degrees."""
    cells = [[row[column + step] or "0" for column in chosen.coordinates] for row in batch.rows]
    values = np.array([[number(cell.replace(",", ".")) for cell in row] for row in cells], float)
    for row, axis in np.argwhere(~((values >= 0) & (values <= 60)))[:1]:
        cause = f"minutes and seconds must be from 0 to 60, not {excerpt(cells[row][axis])}"
        raise listing.sheet.stream.error(cause, batch.line(row))
    return values


def _coordinate(cell: str, notation: Notation, *, degrees: bool) -> float | None:
    value = number(cell, notation.mark)
    return angle(cell, expected=True) if value is None and degrees else value


def _begins_with_shape(listing: Listing, coords: Floats) -> bool:
    """Whether the first row gives the number of cities and of coordinates, as in `100 2`."""
    top, n = listing.first[0], len(coords) - 1
    if n < 3 or not is_count_line(top) or sorted(coords[0]) != [2, n]:
        return False
    is_shape = not any(
        cell.lstrip("-").isdecimal() for row in listing.first[1:] for cell in row.cells
    )
    if is_shape or coords[0, 0] == n:
        reading = "the size of the list" if is_shape else "a city, but may be the size of the list"
        advice = "a header such as x,y above the first city settles it"
        listing.sheet.stream.warn(f"the first row is read as {reading}: {advice}", top.line)
    return is_shape


def _warn_of_titles(sheet: Sheet, above: list[Row]) -> None:
    """Without a header, a title looks the same as a labelled city that lacks its coordinates."""
    if titles := [r for r in above if not r.is_comment and r.numbers < r.width]:
        words = excerpt(" ".join(filter(None, titles[-1].cells)))
        others = ", as is all above it" if titles[1:] else ""
        advice = "give a city its coordinates, and begin a title with #"
        sheet.stream.warn(f"{words} is passed over as a title{others}: {advice}", titles[-1].line)


def _is_total(cells: Cells, coords: Floats) -> bool:
    """Whether the last row, given as ``cells``, holds the totals of the other rows."""
    named = any(cell.lower().startswith(("total", "sum", "gesamt")) for cell in cells)
    return named and len(coords) > 2 and np.allclose(coords[:-1].sum(axis=0), coords[-1], 1e-3, 0)


def _labels(rows: list[Cells], label_columns: list[int]) -> list[str] | None:
    """The cells of the first of these columns that is not empty."""
    for column in label_columns:
        labels = list(map(itemgetter(column), rows))
        if any(labels):
            return list(map(plain_cell, labels))
    return None


def _count_from(first: int, cells: list[str]) -> bool:
    """Whether the cells count up from ``first``. orjson spells numbers more quickly than `str`."""
    numbers = orjson.dumps(np.arange(len(cells)) + first, option=orjson.OPT_SERIALIZE_NUMPY)
    return ",".join(cells) == numbers[1:-1].decode()


def _headings(width: int, chosen: Columns) -> list[str]:
    """A header for a table that came without one."""
    axes = dict(
        zip(chosen.coordinates, ("lat", "lon") if chosen.spherical else "xyz", strict=False)
    )
    if chosen.paired:
        axes = {chosen.coordinates[0]: "coordinates"}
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
