"""Converts a caller's input to the arrays of an instance, or says what is wrong with it.

The kernels check nothing, so all their input must pass through here first.
"""

from __future__ import annotations

from collections.abc import Sequence
from types import NoneType
from typing import TYPE_CHECKING

import numpy as np

from tsptools.model.arrays import MAX_MAGNITUDE, MAX_MATRIX_SIDE, MAX_POINTS, Cities, Floats
from tsptools.model.errors import DataError
from tsptools.model.metrics import METRICS

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

_LARGEST_CITY = 2**31 - 2
_ROWS_AT_ONCE = 256  # Keeps the temporaries of a large matrix small.


def check_size(n: int, *, matrix: bool) -> None:
    """Refuses an instance past the limits. Readers call it before they allocate."""
    if n < 1:
        raise DataError("there are no cities")
    limit, kind = (MAX_MATRIX_SIDE, "a matrix") if matrix else (MAX_POINTS, "points")
    if n > limit:
        raise DataError(f"{n:,} cities are too many: the limit for {kind} is {limit:,}")


def points(values: ArrayLike, metric: str) -> Floats:
    array = table(values, "coords", matrix=False)
    dimensions = METRICS[metric].dimensions
    if array.shape[1] not in dimensions:
        wanted = " or ".join(map(str, dimensions))
        raise DataError(f"metric {metric} needs {wanted} coordinates a city, not {array.shape[1]}")
    _check_range(array, MAX_MAGNITUDE, "coordinate", f"a finite number within {MAX_MAGNITUDE:g}")
    if METRICS[metric].spherical:
        _check_range(array[:, :1], 90, "latitude", "between -90 and 90")
        _check_range(array[:, 1:], 360, "longitude", "between -360 and 360")
    return array


def square_matrix(values: ArrayLike) -> Floats:
    array = table(values, "matrix", matrix=True)
    n, columns = array.shape
    if n != columns:
        raise DataError(f"the matrix is not square: {n} rows of {columns}")
    for first in range(0, n, _ROWS_AT_ONCE):
        rows = array[first : first + _ROWS_AT_ONCE]
        wrong = ~((np.abs(rows) <= MAX_MAGNITUDE) | (rows == np.inf))
        np.fill_diagonal(wrong[:, first:], False)
        if wrong.any():
            row, column = map(int, np.argwhere(wrong)[0])
            raise DataError(
                f"the cost from city {first + row + 1} to city {column + 1} is "
                f"{rows[row, column]:g}: use a number within {MAX_MAGNITUDE:g}, "
                "or inf to forbid the edge",
                city=first + row,
            )
    return array


def city_count(coords: Floats | None, matrix: Floats | None, metric: str) -> int:
    measured = matrix if metric == "matrix" else coords
    if measured is None:
        needed = "a matrix" if metric == "matrix" else "coordinates"
        raise DataError(f"metric {metric} needs {needed}, which this instance lacks")
    if coords is not None and matrix is not None and len(coords) != len(matrix):
        raise DataError(f"there are {len(coords)} points but the matrix has {len(matrix)} rows")
    return len(measured)


def labels(values: Sequence[str], n: int) -> tuple[str, ...]:
    if len(values) != n:
        raise DataError(f"there are {len(values)} labels for {n} cities")
    return tuple(map(str, values))


def city(value: int, n: int, role: str) -> int:
    if isinstance(value, bool) or not isinstance(value, int | np.integer):
        raise DataError(f"{role} must be a city's number, not {value!r}")
    if not 0 <= value < n:
        raise DataError(f"{role} is city {value + 1}, but the cities are 1 to {n}")
    return int(value)


def cities(values: ArrayLike, n: int, role: str = "an edge") -> Cities:
    array = np.asarray(values)
    if array.size:
        if array.dtype.kind not in "iu":
            raise DataError(f"{role} must be given by city numbers")
        for extreme in (int(array.min()), int(array.max())):
            if not 0 <= extreme < n:
                raise DataError(f"{role} has city {extreme + 1}, but the cities are 1 to {n}")
    return np.ascontiguousarray(array, dtype=np.int32)


def city_numbers(values: ArrayLike, what: str, first: int = 1) -> Cities:
    """Converts numbers counted from ``first`` to cities counted from 0. They need not exist."""
    try:
        array = numbers(values, what)
    except DataError:
        raise DataError(f"{what} must be given by city numbers") from None
    wrong = ~(np.abs(array) < _LARGEST_CITY) | (array != np.rint(array))
    if wrong.any():
        raise DataError(f"{what} has {array[wrong][0]:g}, which is not a city's number")
    return (array - first).astype(np.int32)


def edges(values: ArrayLike, n: int) -> Cities:
    try:
        array = np.asarray(values)
    except ValueError:
        array = np.zeros(1)
    if array.size and array.shape[1:] != (2,):
        raise DataError("fixed_edges must be a list of pairs of cities")
    pairs = cities(array, n, "a fixed edge").reshape(-1, 2)
    loops = pairs[pairs[:, 0] == pairs[:, 1], 0]
    if len(loops):
        raise DataError(f"a fixed edge joins city {loops[0] + 1} to itself")
    return pairs


def numbers(values: ArrayLike, field: str, *, none: float | None = None) -> Floats:
    """A float64 array of any shape, not copied unless necessary. ``none`` replaces each None."""
    try:
        if hasattr(values, "filled"):  # A masked array.
            values = np.ma.filled(np.ma.asarray(values, float), np.nan if none is None else none)
        # Without dtype=object, NumPy would make every cell as large as a list's longest string.
        given = np.asarray(values, dtype=object if isinstance(values, list | tuple) else None)
        if given.dtype == object:
            types = set(map(type, given.ravel().tolist()))
            if types & {str, bytes, bool} or (none is None and NoneType in types):
                raise TypeError
            if NoneType in types:
                given = np.where(np.equal(given, np.array(None)), np.array(none), given)
        elif given.dtype.kind not in "biuf":
            raise TypeError
        return np.ascontiguousarray(given, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        raise DataError(f"{field} must be rows of numbers, all of one length") from None


def table(values: ArrayLike, field: str, *, matrix: bool) -> Floats:
    """Rows of numbers as a read-only array."""
    array = numbers(values, field, none=np.inf if matrix else np.nan).view()
    check_size(len(array), matrix=matrix)
    if array.ndim != 2:
        raise DataError(f"{field} must be rows of numbers, one row a city")
    array.flags.writeable = False
    return array


def _check_range(array: Floats, bound: float, what: str, allowed: str) -> None:
    if not -bound <= array.min() <= array.max() <= bound:
        row, column = map(int, np.argwhere(~(np.abs(array) <= bound))[0])
        raise DataError(
            f"city {row + 1} has {what} {array[row, column]:g}: it must be {allowed}", city=row
        )
