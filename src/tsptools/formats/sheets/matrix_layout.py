"""Decides from a spreadsheet's first rows whether it is a matrix, and where the costs are.

There are three signs of a matrix. From the strongest to the weakest:
1. The row labels are the same as the column labels.
2. All cells on the diagonal have the same value.
3. The costs form a square.
"""

from collections.abc import Sequence
from typing import NamedTuple

from tsptools.formats.sheets import columns
from tsptools.formats.sheets.cells import is_number, number
from tsptools.formats.sheets.delimited import SAMPLE_CELLS, SAMPLE_ROWS, Row
from tsptools.formats.sheets.headings import names_coordinates

NO_EDGE = {"-", "--", "\u2013", "\u2014", "x", "\u221e", "null", "none"}
"""Cells that forbid an edge, besides inf and an empty cell."""

_MOST_COORDINATES = 3
_MOST_ATTRIBUTES = 10  # A square up to this wide, under headings, may well be a list of points.
_PROHIBITIVE = 100  # A diagonal this many times the other costs is there to forbid loops.


class Layout(NamedTuple):
    """Where in a sheet the costs are."""

    first_line: int
    first_column: int
    header: Sequence[str] | None = None
    """The labels above the costs."""
    row_labels: bool = False
    """There are labels in the column before the costs."""
    ambiguous: bool = False
    """It could be a list of points instead."""
    forced: bool = False
    """Only the user's metric says that it is a matrix."""
    square: bool = True
    kept_columns: Sequence[int] = ()
    """If there are other columns too: that of the labels, then those of the costs."""


def find_layout(sample: list[Row], metric: str | None) -> Layout | None:
    """The layout of the matrix; None for a list of points. ``metric`` is the user's, if any."""
    rows = [row for row in sample if not row.is_comment]
    counts = [row.numbers for row in rows]
    if not any(counts):
        return None
    # The costs begin at the earliest in the first row with a number, and at the latest just below
    # the first row with two numbers.
    earliest = next(i for i, count in enumerate(counts) if count)
    latest = next((i for i, count in enumerate(counts) if count > 1), len(rows) - 1)
    above = [row.cells for row in sample if row.line < rows[latest].line]
    has_points = metric != "matrix" and any(map(names_coordinates, above))
    complete = len(sample) < SAMPLE_ROWS
    framed = None if has_points else _among_other_columns(rows, latest, complete)
    if framed and framed.kept_columns:
        return framed
    for top in range(min(latest + 1, len(rows) - 1)):
        if layout := _with_matching_labels(rows[top], rows[top + 1 :]):
            return layout

    if has_points:
        return None
    starts = sorted({earliest, latest})
    if latest + 1 < len(rows) and columns.counts_up(rows[latest].cells):
        starts.append(latest + 1)
    blocks = [
        _Block(rows[start - 1] if start else None, rows[start:], complete) for start in starts
    ]
    for block in blocks:
        if block.n > _MOST_COORDINATES and block.has_diagonal():
            return block.layout
        if metric in (None, "matrix") and block.is_tiny_matrix():
            return block.layout._replace(ambiguous=not metric)
    block = blocks[starts.index(latest)]
    if framed := framed or (
        _with_labels_inside(rows[latest - 1], rows[latest:]) if latest else None
    ):
        return framed
    if metric == "matrix":
        return block.layout._replace(forced=True, square=block.square)
    return block.layout._replace(ambiguous=True) if block.is_bare_square() else None


class _Block:
    """Rows taken as the costs of a matrix, to see how well they fit."""

    def __init__(self, above: Row | None, body: list[Row], complete: bool) -> None:
        margin = _margin(body)
        row_labels = 2 * sum(not is_cost(row.cell(margin)) for row in body) > len(body)
        first = margin + row_labels
        self.n = max(row.width for row in body) - first
        self.rows = len(body)
        self.square = self.n == self.rows if complete else self.n >= self.rows
        headed = above and above.width - first == self.n and all(above.cells[first : above.width])
        header = above.cells[first : above.width] if above and headed else None
        self.layout = Layout(body[0].line, first, header, row_labels)
        side = range(min(self.n, SAMPLE_CELLS))
        self.cells = [[row.cell(first + j) for j in side] for row in body[: len(side)]]
        # A row that ends before the diagonal is ignored.
        reaching = [i for i in range(len(self.cells)) if len(body[i].cells) > first + i]
        self.diagonal = {number(self.cells[i][i]) for i in reaching} or {None}

    def has_diagonal(self) -> bool:
        """Whether the diagonal is constant.

        The block need only be nearly square, so that a missing or extra row can be reported.
        """
        nearly_square = self.square or (self.rows > 2 and abs(self.n - self.rows) < 3)
        return nearly_square and len(self.diagonal) == 1 and all(map(is_cost, self.cells[0][1:]))

    def is_tiny_matrix(self) -> bool:
        """Two or three columns are more often points, so this test is stricter."""
        if not (self.square and self.n > 1 and len(self.diagonal) == 1):
            return False
        others = [c for i, cells in enumerate(self.cells) for j, c in enumerate(cells) if i != j]
        costs = [number(cell) for cell in others]
        (loop,) = self.diagonal
        largest = max((abs(cost) for cost in costs if cost), default=0)
        return (
            all(map(is_cost, others))
            and 0 not in costs
            and (not loop or loop >= _PROHIBITIVE * largest)
        )

    def is_bare_square(self) -> bool:
        narrowest = _MOST_ATTRIBUTES if self.layout.header else _MOST_COORDINATES
        return (
            self.square
            and self.n > narrowest
            and all(is_cost(cell) for cells in self.cells for cell in cells)
            and not columns.counts_up([cells[0] for cells in self.cells])
        )


def _among_other_columns(rows: list[Row], start: int, complete: bool) -> Layout | None:
    """The layout of a square with an empty or zero diagonal, beside row numbers or more text."""
    top = rows[start]
    if not is_number(top.cells[0]) and columns.counts_up([c for c in top.cells if is_number(c)]):
        start += not top.cells[0] or (top.numbers >= len(rows) - start - 1 and "0" not in top.cells)
    body = rows[start:]
    if len(body) < _MOST_COORDINATES:
        return None
    margin, width = _margin(body), max(row.width for row in body)
    end = width
    while end > margin and not all(is_cost(row.cell(end - 1)) for row in body):
        end -= 1
    for first in range(margin + 1, min(end, margin + _MOST_ATTRIBUTES)):
        n = end - first
        diagonal = {row.cell(first + i) for i, row in enumerate(body)}
        costs = [cell for row in body for cell in row.cells[first : min(end, first + SAMPLE_CELLS)]]
        if not (n == len(body) if complete else n >= len(body)) or any(map(number, diagonal)):
            continue
        if not all(map(is_cost, costs)) or 2 * sum(bool(number(c)) for c in costs) < len(costs):
            continue
        above = rows[start - 1].cells[: rows[start - 1].width] if start else ()
        above = ("",) * (len(above) == width - 1) + above  # R writes no top left cell.
        header = above[first:end] if len(above) == width else None
        others = [*range(margin, first), *range(end, width)]
        distinct = [c for c in others if len({row.cell(c) for row in body}) == len(body)]
        if not distinct:
            return None
        label = max(
            distinct,
            key=lambda c: (body[0].cell(c) in (header or ()), not is_number(body[0].cell(c))),
        )
        layout = Layout(body[0].line, first, header, True, ambiguous=n <= _MOST_COORDINATES)
        if len(others) == 1:
            return layout
        return layout._replace(first_column=1, kept_columns=[label, *range(first, end)])
    return None


def _with_labels_inside(top: Row, body: list[Row]) -> Layout | None:
    """The layout if a column other than the first repeats the headings in ``top``."""
    names = set(top.cells)
    labelled = (c for c in range(top.width + 1) if not is_cost(body[0].cell(c)))
    label = next((c for c in labelled if body[0].cell(c) in names), None)
    costs = [c for c in range(top.width) if c != label]
    header = [top.cells[c] for c in costs]
    if label is None or len(body) < 3 or not {row.cell(label) for row in body} <= set(header):
        return None
    return Layout(body[0].line, 1, header, row_labels=True, kept_columns=[label, *costs])


def _with_matching_labels(top: Row, body: list[Row]) -> Layout | None:
    """The layout if the rows below ``top`` begin with the labels in ``top``."""
    margin = _margin(body)
    labels = [row.cell(margin).casefold() for row in body]
    # The R language writes no top left cell.
    cornerless = not top.numbers and top.cell(margin).casefold() == labels[0]
    header = top.cells[margin + 1 - cornerless : top.width]
    if len(header) > 2 and not all(map(is_cost, labels)):
        del labels[len(header) :]  # A note below the matrix must not hide it.
    folded = [cell.casefold() for cell in header]
    in_order = labels == folded[: len(labels)]
    if not (all(labels) and (in_order or len(set(labels) & set(folded)) == len(labels))):
        return None
    if len(labels) < len(header) and (len(labels) < 3 or names_coordinates(header)):
        return None
    corner = top.cell(margin)
    diagonal = {row.cell(margin + 1 + i) for i, row in enumerate(body)}
    # A symmetric matrix without labels, too, has its first row in its first column.
    numbered = in_order and not corner and columns.counts_up(header)
    if all(map(is_cost, labels)) and (is_number(corner) or (diagonal == {corner} and not numbered)):
        return None
    # pandas numbers the rows and columns of any array.
    ambiguous = numbered and len(header) <= _MOST_COORDINATES and len(diagonal) > 1
    return Layout(body[0].line, margin + 1, header, row_labels=True, ambiguous=ambiguous)


def is_cost(cell: str) -> bool:
    return not cell or cell.lower() in NO_EDGE or is_number(cell)


def _margin(rows: list[Row]) -> int:
    """The number of columns on the left that are empty in all rows."""
    return min(next(i for i, cell in enumerate(row.cells) if cell) for row in rows)
