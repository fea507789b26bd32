"""Finds the header of a point list below any titles, and gives all rows the same width."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby

from tsptools.formats.sheets import columns
from tsptools.formats.sheets.cells import is_number
from tsptools.formats.sheets.columns import ROUTE_COLUMNS, Cells
from tsptools.formats.sheets.delimited import BLANKS, Row, Sheet
from tsptools.formats.text import excerpt
from tsptools.model.errors import DataError

_NUMBERED_ARRAYS = (("", "0", "1"), ("", "0", "1", "2"))  # The headers that pandas gives to points.


def find_header(sheet: Sheet, sample: list[Row], wanted: Sequence[str]) -> tuple[Cells | None, int]:
    """The header, if there is one, and the index of the first city's row."""
    counts = [0 if row.is_comment else row.numbers for row in sample]
    start = next((i for i, count in enumerate(counts) if count > 1), len(sample))
    # Look further down too: a title with numbers in it may have been mistaken for a city.
    below = (i for i in range(start, len(sample)) if counts[i] < max(counts[i:]))
    for i in (*reversed(range(start)), *below):
        header = _as_header(sheet, sample[i], sample[i + 1 :])
        if columns.has_wanted_names(header, wanted) or columns.names_coordinates(header):
            if i > start and sample[start].width == len(header):
                sheet.stream.warn("all above this header is passed over as a title", sample[i].line)
            return header, i + 1
    if start == len(sample):
        found = excerpt(sheet.separator.join(sample[0].cells))
        raise DataError(f"found no cities: expected TSPLIB, JSON or rows of numbers, not {found}")

    first = sample[start].cells
    if first in _NUMBERED_ARRAYS and sample[start + 1 :]:
        return first, start + 1
    # A faulty first city must be reported, not skipped as a title.
    while start and counts[start - 1] and len(sample[start - 1].cells) == len(first):
        start -= 1
    above = sample[start - 1] if start else None
    if above and not above.is_comment and sum(map(bool, above.cells)) > 1:
        header = _as_header(sheet, above, sample[start:])
        if len(header) == usual_width(sheet, sample[start:]) or len(above.cells) == len(first):
            return header, start
    return None, start


def usual_width(sheet: Sheet, rows: list[Row]) -> int:
    """The width of most rows, without the columns at the end that are empty in all."""
    widths = Counter(len(_with_whole_label(sheet, row.cells)) for row in rows)
    return min(widths.most_common(1)[0][0], max(row.width for row in rows))


def fitted(sheet: Sheet, rows: Iterable[Row], header: Cells | None, width: int) -> Iterator[Row]:
    """The cities' rows, padded or cut to one width.

    An extra cell that is not empty is an error, because it may have shifted the coordinates.
    """
    for row in rows:
        if row.is_comment or row.cells[:width] == header or row.cells == ("EOF",):
            continue
        if len(row.cells) == width:
            yield row
            continue
        cells = _with_whole_label(sheet, row.cells)
        if any(cells[width:]) or (sheet.separator == BLANKS and len(cells) < width):
            others = "the header" if header else "the other rows"
            advice = ": quote any cell that holds the separator" if len(cells) > width else ""
            cause = f"expected {width} cells as in {others}, not {row.width}{advice}"
            raise sheet.stream.error(cause, row.line)
        yield replace(row, cells=(cells + ("",) * width)[:width])


def with_depot_once(rows: Iterator[Row]) -> Iterator[Row]:
    """`--to csv` begins each route with the depot's row, but the depot is one city."""
    own = -len(ROUTE_COLUMNS)
    depot = None
    for _, route in groupby(rows, lambda row: row.cells[own]):
        first = next(route)
        if first.cells[:own] != depot:
            yield first
        depot = depot or first.cells[:own]
        yield from route  # noqa: B031


def _as_header(sheet: Sheet, row: Row, below: list[Row]) -> Cells:
    """The row's cells. Empty cells at the end are kept only above columns that are in use."""
    cells = row.cells[: max(other.width for other in (row, *below))]
    return cells[1:] if sheet.separator == BLANKS and cells[0] == "#" else cells


def _with_whole_label(sheet: Sheet, cells: tuple[str, ...]) -> tuple[str, ...]:
    """If blanks separate cells, joins the words before the first number, such as New York."""
    if sheet.separator != BLANKS:
        return cells
    words = next((i for i, cell in enumerate(cells) if is_number(cell)), 0)
    return (" ".join(cells[:words]), *cells[words:]) if words else cells
