"""Turns the numbers of TSPLIB's sections into arrays, or names the line that is wrong."""

import numpy as np

from tsptools.formats.stream import Numbers, Stream
from tsptools.model.arrays import MAX_MAGNITUDE, Cities, Floats
from tsptools.model.errors import DataError
from tsptools.model.validation import city_numbers

# For each triangle: whether its rows lie below the diagonal, and whether they include it.
# The matrix is symmetric, so the columns of one triangle are the rows of the other.
_TRIANGLES = {
    "UPPER_ROW": (False, False),
    "LOWER_ROW": (True, False),
    "UPPER_DIAG_ROW": (False, True),
    "LOWER_DIAG_ROW": (True, True),
    "UPPER_COL": (True, False),
    "LOWER_COL": (False, False),
    "UPPER_DIAG_COL": (True, True),
    "LOWER_DIAG_COL": (False, True),
}
LAYOUTS = ("FULL_MATRIX", *_TRIANGLES)


def points(stream: Stream, numbers: Numbers, n: int | None) -> tuple[Floats, int]:
    """The coordinates in the order of their ids, and the first id: 1 or 0."""
    count = 3 if 4 in numbers.widths[np.flatnonzero(numbers.widths)[:1]] else 2
    return table(stream, numbers, n, count, f"{count} coordinates")


def table(
    stream: Stream, numbers: Numbers, n: int | None, count: int, what: str
) -> tuple[Floats, int]:
    """As `points`, for any lines that have an id and ``count`` more numbers."""
    filled = np.flatnonzero(numbers.widths)
    if not len(filled):
        raise stream.error("the section has no cities", numbers.first_line)
    lines = numbers.first_line + filled
    widths = numbers.widths[filled]
    width = 1 + count
    if (widths != width).any():
        row = np.argmax(widths != width)
        cause = f"expected an id and {what}, not {widths[row]} numbers"
        raise stream.error(cause, int(lines[row]))
    if n is not None and len(lines) > n:
        raise stream.error(f"there are more cities than DIMENSION {n}", int(lines[n]))
    if n is not None and len(lines) < n:
        cause = f"DIMENSION is {n}, but the section ends after {len(lines)} cities"
        raise stream.error(cause, int(lines[-1]))

    n = len(lines)
    rows = numbers.values.reshape(n, width)
    ids = rows[:, 0]
    first_id = 0 if (ids == 0).any() else 1
    if np.array_equal(ids, np.arange(first_id, first_id + n)):
        return rows[:, 1:], first_id
    invalid = ~((ids >= first_id) & (ids < first_id + n) & (ids == np.rint(ids)))
    if invalid.any():
        row = np.argmax(invalid)
        cause = f"id {ids[row]:.15g} is not one of {first_id} to {first_id + n - 1}"
        raise stream.error(cause, int(lines[row]))
    order = np.argsort(ids, kind="stable")
    repeats = order[1:][np.diff(ids[order]) == 0]
    if len(repeats):
        row = repeats.min()
        raise stream.error(f"id {ids[row]:.0f} is repeated", int(lines[row]))
    return rows[order, 1:], first_id


def line_of_city(numbers: Numbers, city: int) -> int:
    """The line of a city in a section that `table` has accepted."""
    width = int(numbers.widths.max())
    return numbers.line_of(width * int(np.argsort(numbers.values[::width])[city]))


def matrix(stream: Stream, numbers: Numbers, n: int, layout: str) -> Floats:
    values = numbers.values
    lower, diagonal = _TRIANGLES.get(layout, (False, False))
    wanted = n * n if layout == "FULL_MATRIX" else n * (n - 1) // 2 + n * diagonal
    if len(values) != wanted:
        cause = f"{layout} with DIMENSION {n} takes {wanted:,} weights, not {len(values):,}"
        raise stream.error(cause, numbers.line_of(min(wanted, len(values) - 1)))
    if len(values) and not values.min() >= -MAX_MAGNITUDE:
        at = int(np.argmin(values))
        raise stream.error(f"{values[at]:g} is not a weight", numbers.line_of(at))
    if layout == "FULL_MATRIX":
        return values.reshape(n, n)

    result = np.zeros((n, n))
    done = 0
    for i in range(n):
        start, stop = (0, i + diagonal) if lower else (i + 1 - diagonal, n)
        result[i, start:stop] = result[start:stop, i] = values[done : done + stop - start]
        done += stop - start
    return result


def cities(stream: Stream, numbers: Numbers, first_id: int) -> Cities:
    """The cities of a list that ends with -1."""
    ends = np.flatnonzero(numbers.values == -1)
    try:
        return city_numbers(numbers.values[: ends[0] if len(ends) else None], "the list", first_id)
    except DataError as error:
        raise stream.error(error.cause, numbers.first_line) from None


def edges(stream: Stream, numbers: Numbers, first_id: int) -> Cities:
    ends = cities(stream, numbers, first_id)
    if len(ends) % 2:
        raise stream.error("a fixed edge lacks its second city", numbers.line_of(len(ends) - 1))
    return ends.reshape(-1, 2)
