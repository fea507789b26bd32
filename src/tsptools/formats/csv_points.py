"""Reads a spreadsheet that has a row for each city."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import Any

import numpy as np

from tsptools.formats import columns
from tsptools.formats.cells import Notation, number, plain_cell
from tsptools.formats.columns import Cells, Columns
from tsptools.formats.options import Options
from tsptools.formats.sheet import BLANKS, SAMPLE_CELLS, Row, Sheet
from tsptools.formats.text import excerpt
from tsptools.model import validation
from tsptools.model.arrays import Floats
from tsptools.model.errors import DataError, Source
from tsptools.model.instance import Instance
from tsptools.model.record import Record

_BATCH_ROWS = 5000  # Converted at once; the first batch also shows how numbers are spelled.


def read(sheet: Sheet, sample: list[Row], rest: Iterator[Row], options: Options) -> Record:
    stream = sheet.stream
    header, start = _find_header(sheet, sample, options.columns)
    body = [row for row in sample[start:] if not row.is_comment]
    if not body:
        raise stream.error("there are no cities below the header", sample[-1].line)
    width = len(header) if header else _usual_width(body)
    rows = _fitted(sheet, chain(body, rest), header, width)
    batch = list(islice(rows, _BATCH_ROWS))
    if not batch:
        raise stream.error("there are no cities below the header", sample[-1].line)
    evidence = [row.cells for row in batch]
    chosen = columns.choose(header, evidence, options.columns)
    metric = _metric(header, chosen, options)
    if chosen.doubt:
        stream.warn(chosen.doubt, body[0].line)
    spelled = (cells[column] for cells in evidence for column in chosen.coordinates)
    notation = Notation(spelled, sheet.separator, stream.warn)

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
    if kept and _is_total(kept[-1], coords):
        raise stream.error("this row holds totals, not a city: remove it", int(lines[-1][-1]))

    candidates = columns.label_candidates(header, evidence[:SAMPLE_CELLS], chosen.coordinates)
    labels = _labels(kept, candidates if chosen.label is None else [chosen.label])
    try:
        instance = Instance(coords, metric=metric, name=stream.stem, labels=labels)
    except DataError as error:
        line = body[0].line if error.city is None else int(np.concatenate(lines)[error.city])
        raise stream.error(error.cause, line) from None
    header = header or _headings(width, chosen)
    extra = {"table": _table(sheet, header, kept, notation)} if keep else {}
    return Record(instance, extra=extra, source=Source(stream.name, sample[0].line))


def _find_header(
    sheet: Sheet, sample: list[Row], wanted: Sequence[str]
) -> tuple[Cells | None, int]:
    """The header, if there is one, and the index of the first city's row. Titles may come first."""
    counts = [0 if row.is_comment else row.numbers for row in sample]
    start = next((i for i, count in enumerate(counts) if count > 1), len(sample))
    for i in reversed(range(start)):
        if _names_columns(cells := _header_cells(sheet, sample[i]), wanted):
            return cells, i + 1
    # A title with numbers in it, or headings such as 2023 and 2024, may have passed for a city.
    for i in range(start, len(sample)):
        cells = _header_cells(sheet, sample[i])
        if counts[i] < max(counts[i:]) and _names_columns(cells, wanted):
            return cells, i + 1
    if start == len(sample):
        found = excerpt(sheet.separator.join(sample[0].cells))
        raise DataError(f"found no cities: expected TSPLIB, JSON or rows of numbers, not {found}")

    first = sample[start].cells
    if not first[0] and first[1:] in (("0", "1"), ("0", "1", "2")) and sample[start + 1 :]:
        return first, start + 1  # As pandas writes an array.
    # A faulty first city must be reported, not passed over as a title.
    while start and counts[start - 1] and len(sample[start - 1].cells) == len(first):
        start -= 1
    above = sample[start - 1] if start else None
    if above and not above.is_comment and sum(map(bool, above.cells)) > 1:
        header = _header_cells(sheet, above)
        if len(header) == _usual_width(sample[start:]) or len(above.cells) == len(first):
            return above.cells, start
    return None, start


def _names_columns(cells: Cells, wanted: Sequence[str]) -> bool:
    return columns.has_wanted_names(cells, wanted) or columns.names_coordinates(cells)


def _header_cells(sheet: Sheet, row: Row) -> Cells:
    cells = row.cells[: row.width]
    return cells[1:] if sheet.separator == BLANKS and cells[0] == "#" else cells


def _usual_width(rows: list[Row]) -> int:
    """The width of most rows, less the columns at the end that are empty in all."""
    usual = Counter(len(row.cells) for row in rows).most_common(1)[0][0]
    return min(usual, max(row.width for row in rows))


def _fitted(sheet: Sheet, rows: Iterable[Row], header: Cells | None, width: int) -> Iterator[Row]:
    """The cities' rows, all of one width. A cell too many may have shifted the coordinates."""
    for row in rows:
        cells = row.cells
        if row.is_comment or cells[:width] == header:
            continue
        if len(cells) == width:
            yield row
        elif row.width > width or sheet.separator == BLANKS:
            others = "the header has" if header else "the others have"
            advice = ": quote any cell that holds the separator" if row.width > width else ""
            cause = f"the row has {row.width} cells where {others} {width}{advice}"
            raise sheet.stream.error(cause, row.line)
        else:
            yield row._replace(cells=(cells + ("",) * width)[:width])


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
    cells = [row.cells[column] for row in rows for column in chosen.coordinates]
    dimensions = len(chosen.coordinates)
    values = notation.floats(cells)
    if values is None:
        numbers = [number(cell, notation.mark) for cell in cells]
        if None in numbers:
            row, axis = divmod(at := numbers.index(None), dimensions)
            name = columns.describe(header, [chosen.coordinates[axis]])
            fault = f"holds {excerpt(cells[at])}, not a number" if cells[at] else "is empty"
            raise sheet.stream.error(f"column {name} {fault}", rows[row].line)
        values = np.array(numbers)
    return values.reshape(-1, dimensions)


def _check_count(sheet: Sheet, above: list[Row], n: int) -> None:
    """A lone number right above the cities is their count, or a city that lacks a coordinate."""
    if above and len(above[-1].cells) == 1 and number(above[-1].cells[0]) not in (None, n):
        cause = f"{excerpt(above[-1].cells[0])} is neither a city nor the number of cities, {n}"
        raise sheet.stream.error(cause, above[-1].line)


def _is_total(cells: Cells, coords: Floats) -> bool:
    """Whether the last row, of which these are the cells, sums up the others."""
    named = any(cell.lower().startswith(("total", "sum", "gesamt")) for cell in cells)
    return named and len(coords) > 2 and np.allclose(coords[:-1].sum(axis=0), coords[-1], 1e-3, 0)


def _labels(rows: list[Cells], candidates: list[int]) -> list[str] | None:
    """The first column that says more than the cities' numbers."""
    for column in candidates:
        labels = [plain_cell(cells[column]) for cells in rows]
        if any(labels) and any(label != str(i) for i, label in enumerate(labels, 1)):
            return labels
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
        "bom": sheet.stream.marked or None,
    }
    return {key: value for key, value in table.items() if value is not None}
