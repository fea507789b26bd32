"""Formats numbers for output: whole numbers without a point, all others in full precision."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import orjson
from numpy.typing import NDArray

from tsptools.model.arrays import Floats
from tsptools.model.instance import Instance
from tsptools.model.metrics import METRICS

_EXACT_INTEGERS = 2.0**53
_BLOCK_CELLS = 1 << 16


def json_length(instance: Instance, length: float | None) -> float | int | None:
    """A length as a JSON value, or None if it is not finite.

    A whole length becomes an integer if the metric is rounded or is a matrix.
    """
    if length is None or not abs(length) < np.inf:
        return None
    integral = METRICS[instance.metric].rounded or instance.metric == "matrix"
    return int(length) if integral and is_whole(length) else float(length)


def is_whole(value: float) -> bool:
    return abs(value) <= _EXACT_INTEGERS and value == int(value)


def format_number(value: float) -> str:
    """The shortest text that reads back as the same double."""
    return repr(float(value)).removesuffix(".0")


def number_lines(rows: NDArray[Any]) -> bytes:
    """A line for each row, with blanks between numbers that read back as the same doubles."""
    text = orjson.dumps(np.ascontiguousarray(rows), option=orjson.OPT_SERIALIZE_NUMPY)
    text = text[2:-1].replace(b".0,", b",").replace(b".0]", b"]").replace(b"null", b"inf")
    return text.replace(b"],[", b"\n").replace(b"]", b"\n").replace(b",", b" ")


def all_whole(array: Floats) -> bool:
    """Whether all of the array's finite numbers can be written exactly as integers."""
    return all(
        (~np.isfinite(rows) | ((rows == np.rint(rows)) & (np.abs(rows) <= _EXACT_INTEGERS))).all()
        for _, rows in blocks(array)
    )


def blocks(array: NDArray[Any]) -> Iterator[tuple[int, NDArray[Any]]]:
    """Yields (index of the first row, rows) for a few rows at a time, to keep copies small."""
    rows = 1 + _BLOCK_CELLS // max(1, array[:1].size)
    for first in range(0, len(array), rows):
        yield first, array[first : first + rows]
