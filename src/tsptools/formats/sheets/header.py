"""Finds the header of a list below any titles, and gives all rows the same width."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, groupby, islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tsptools.formats.sheets import columns
from tsptools.formats.sheets.cells import is_number, number
from tsptools.formats.sheets.columns import ROUTE_COLUMNS
from tsptools.formats.sheets.delimited import Row, Sheet
from tsptools.formats.sheets.headings import Cells, names_coordinates
from tsptools.formats.sheets.separator import BLANKS
from tsptools.formats.text import excerpt
from tsptools.model.errors import DataError

_NUMBERED_ARRAYS = (("", "0", "1"), ("", "0", "1", "2"))  # The headers that pandas gives to points.
_BATCH_ROWS = 5000  # Converted at once; the first batch also shows how numbers are spelled.


class Batch(NamedTuple):
    lines: NDArray[np.int64]
    rows: Sequence[Cells]

    def line(self, row: int) -> int:
        return int(self.lines[row])


class Listing:
    """The rows of a list of points or edges, which begins at ``sample[start]``.

    With ``one_label``, the words before the first number are one cell even between blanks.
    """

    def __init__(
        self,
        sheet: Sheet,
        header: Cells | None,
        sample: list[Row],
        start: int,
        rest: Iterator[Row],
        *,
        one_label: bool = True,
    ) -> None:
        self.sheet, self.header = sheet, header
        self.line = sample[0].line
        self.above, body = sample[:start], sample[start:]
        filled = [row for row in body if not row.is_comment]
        self.width = (
            len(header)
            if header
            else usual_width(sheet, filled, one_label=one_label)
            if filled
            else 0
        )
        self._rows = fitted(sheet, chain(body, rest), header, self.width)
        shown = columns.before_timetable(header or ())
        self._has_routes = shown[-len(ROUTE_COLUMNS) :] == ROUTE_COLUMNS
        if self._has_routes:
            self._rows = with_depot_once(self._rows, len(shown) - len(ROUTE_COLUMNS))
        self.first = list(islice(self._rows, _BATCH_ROWS))
        if not self.first:
            raise sheet.stream.error("there are no cities below the header", sample[-1].line)

    def batches(self) -> Iterator[Batch]:
        """Takes all the rows, `first` included."""
        rows = self.first
        while rows:
            yield Batch(np.array([row.line for row in rows]), [row.cells for row in rows])
            if len(rows) < _BATCH_ROWS:
                return
            while not self._has_routes and (run := self.sheet.take_run(self.width, self.header)):
                yield Batch(np.arange(run[0].start, run[0].stop), run[1])
            rows = list(islice(self._rows, _BATCH_ROWS))

    def check_count(self, count: int, item: str) -> None:
        """Numbers right above the list give its size, or are a row that lacks a cell."""
        last = self.above[-1] if self.above else None
        if not last or self.header or not (is_count_line(last) or last.width == last.numbers == 1):
            return
        counts = list(map(number, last.cells[: last.width]))
        if last.width < self.width and count not in counts and (item, last.width) != ("edge", 1):
            what = (
                "a city nor the number of cities" if item == "city" else "an edge nor their number"
            )
            cause = f"{excerpt(' '.join(last.cells))} is neither {what}, {count}"
            raise self.sheet.stream.error(cause, last.line)


def is_count_line(row: Row) -> bool:
    return row.width <= 2 and all(map(str.isdecimal, row.cells[: row.width]))


def is_numbered_header(rows: list[Row]) -> bool:
    """Whether the first row is 0,1,... or 1,2,..., above a column without any whole number."""
    top, body = rows[0].cells, [row for row in rows[1:] if not row.is_comment]
    counted = any(top == tuple(map(str, range(first, first + len(top)))) for first in (0, 1))
    if not counted or len(body) < 2:
        return False
    whole = [any(row.cell(c).lstrip("-").isdecimal() for row in body) for c in range(len(top))]
    is_id = len(top) > 2 and columns.counts_up([row.cells[0] for row in (rows[0], *body)])
    # Edges begin with two ids, and the first of them may well be 0,1,2.
    return not (all(whole) or is_id or (len(top) > 2 and all(whole[:2])))


def find_header(sheet: Sheet, sample: list[Row], wanted: Sequence[str]) -> tuple[Cells | None, int]:
    """The header, if there is one, and the index of the first city's row."""
    if sheet.has_header is not None:
        return known_header(sheet, sample)
    counts = [0 if row.is_comment else row.numbers for row in sample]
    start = next((i for i, count in enumerate(counts) if count > 1), len(sample))
    # Look further down too: a title with numbers in it may have been mistaken for a city.
    below = (i for i in range(start, len(sample)) if counts[i] < max(counts[i:]))
    for i in (*reversed(range(start)), *below):
        header = _as_header(sheet, sample[i], sample[i + 1 :])
        if columns.has_wanted_names(header, wanted) or names_coordinates(header):
            if i > start and sample[start].width == len(header):
                sheet.stream.warn("all above this header is passed over as a title", sample[i].line)
            return header, i + 1
    if start == len(sample):
        found = excerpt(sheet.separator.join(sample[0].cells))
        seems = (
            "a table without coordinates or costs"
            if sample[-1].width > 1 and sheet.separator != BLANKS
            else "plain text"
        )
        raise DataError(
            f"found no cities in what seems to be {seems}: "
            f"expected TSPLIB, JSON or rows of numbers, not {found}"
        )

    first = sample[start].cells
    if first in _NUMBERED_ARRAYS and sample[start + 1 :]:
        return first, start + 1
    if (
        not any(counts[:start])
        and is_numbered_header(sample[start:])
        and not _is_headed(sample, start)
    ):
        advice = "if it is a city, put a header such as x,y above it"
        cells = excerpt(sheet.separator.join(first))
        sheet.stream.warn(f"{cells} is read as a header: {advice}", sample[start].line)
        return None, start + 1
    below_first = sample[start + 1 : start + 3]
    if is_count_line(sample[start]) and below_first and all(r.numbers > 2 for r in below_first):
        return None, start + 1
    # A faulty first city must be reported, not skipped as a title.
    while start and counts[start - 1] and len(sample[start - 1].cells) == len(first):
        start -= 1
    above = sample[start - 1] if start else None
    if above and not above.is_comment and sum(map(bool, above.cells)) > 1:
        header = _as_header(sheet, above, sample[start:])
        if len(header) == usual_width(sheet, sample[start:]) or len(above.cells) == len(first):
            return header, start
    return None, start


def known_header(sheet: Sheet, sample: list[Row]) -> tuple[Cells | None, int]:
    return (sample[0].cells, 1) if sheet.has_header else (None, 0)


def _is_headed(sample: list[Row], start: int) -> bool:
    return start > 0 and sample[start - 1].width == sample[start].width


def usual_width(sheet: Sheet, rows: list[Row], *, one_label: bool = True) -> int:
    """The width of most rows, without the columns at the end that are empty in all."""
    widths = Counter(
        len(_with_whole_label(sheet, row.cells) if one_label else row.cells) for row in rows
    )
    return min(widths.most_common(1)[0][0], max(row.width for row in rows))


def fitted(sheet: Sheet, rows: Iterable[Row], header: Cells | None, width: int) -> Iterator[Row]:
    """The rows, padded or cut to one width.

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


def with_depot_once(rows: Iterator[Row], own: int) -> Iterator[Row]:
    """`--to csv` begins each route with the depot's row, but the depot is one city."""
    depots = set()
    for _, route in groupby(rows, lambda row: row.cells[own]):
        first = next(route)
        if first.cells[:own] not in depots:
            yield first
        depots.add(first.cells[:own])
        yield from route  # noqa: B031


def _as_header(sheet: Sheet, row: Row, below: list[Row]) -> Cells:
    """The row's cells. Empty cells at the end are kept only above columns that are in use."""
    cells = row.cells[: max(other.width for other in (row, *below))]
    if sheet.separator == BLANKS and cells[0] == "#":
        return cells[1:]
    # R's write.table gives its row numbers no heading.
    short = len(below) > 2 and cells[0] and all(other.width == len(cells) + 1 for other in below)
    numbered = short and all(other.cells[0] == str(i) for i, other in enumerate(below, 1))
    return ("", *cells) if numbered and len(cells) > 1 else cells


def _with_whole_label(sheet: Sheet, cells: tuple[str, ...]) -> tuple[str, ...]:
    """If blanks separate cells, joins the words before the first number, such as New York."""
    if sheet.separator != BLANKS:
        return cells
    words = next((i for i, cell in enumerate(cells) if is_number(cell)), 0)
    return (" ".join(cells[:words]), *cells[words:]) if words else cells
