"""Adds a row for a new city to a user's sheet, with its place spelled as the other rows have it."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from tsptools.formats.sheets.angles import angle, halves
from tsptools.formats.sheets.cells import is_number, number
from tsptools.model.arrays import Floats
from tsptools.model.instance import Instance

_SAMPLE_ROWS = 20  # Enough to tell which column holds what.


def with_last_city(table: Any, instance: Instance) -> Any:
    """The table with one more row: the label and the coordinates of the last city."""
    assert instance.coords is not None
    try:
        rows = table["rows"][:_SAMPLE_ROWS]
        columns = [[str(cell).strip() for cell in cells] for cells in zip(*rows, strict=True)]
    except (TypeError, KeyError, ValueError):
        return table
    points = np.vstack([instance.coords[: len(rows)], instance.coords[-1]])
    labels, mark = instance.labels, "," if table.get("decimal") else "."
    row = [
        labels[-1] if labels and cells == [*labels[: len(rows)]] else _cell(cells, points, mark)
        for cells in columns
    ]
    return {**table, "rows": [*table["rows"], row]}


def _cell(cells: list[str], points: Floats, mark: str) -> str:
    """The last point's cell, if the column's cells tell of the points before it."""
    letters = {cell[:1].upper() for cell in cells}
    for axis, sides in enumerate(("NS", "EW")):
        wanted = [sides[int(value < 0)] for value in points[:, axis]]
        if letters <= set(sides) and [cell[0].upper() for cell in cells] == wanted[:-1]:
            return wanted[-1]
    if not is_number(cells[0]) and all(pairs := list(map(halves, cells))):
        columns = zip(*filter(None, pairs), strict=True)
        both = [_number(half, points, ".") for half in columns]
        template = "POINT ({} {})" if cells[0].upper().startswith("POINT") else "{}, {}"
        return template.format(*both) if all(both) else ""
    return _number(cells, points, mark)


def _number(cells: Sequence[str], points: Floats, mark: str) -> str:
    read = [
        angle(cell, expected=True) if number(cell) is None else number(cell, mark) for cell in cells
    ]
    values = np.array(read, float)
    seconds = np.round(3600 * np.abs(points), 7)
    degrees, minutes = seconds // 3600, seconds % 3600 / 60
    parts = [
        np.copysign(degrees, points),
        degrees,
        minutes // 1,
        minutes,
        np.round(seconds % 60, 7),
    ]
    for part in np.hstack([points, np.abs(points), *parts]).T:
        if len(part) == len(values) + 1 and np.allclose(part[:-1], values, rtol=1e-12, atol=1e-7):
            return repr(float(part[-1])).replace(".", mark)
    return ""
