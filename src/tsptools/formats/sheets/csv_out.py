"""Writes a table for each record: its cities in visiting order, or a matrix that has no tour."""

import csv
import io
import math
from collections.abc import Callable, Iterator, Sequence
from itertools import chain
from typing import Any, NamedTuple, TypeGuard

import numpy as np

from tsptools.formats.itinerary import Trip, trips
from tsptools.formats.numbers import number_lines
from tsptools.formats.sheets.cells import plain_cell, safe_cell
from tsptools.formats.sheets.columns import LEG_COLUMNS
from tsptools.formats.stream import BOM
from tsptools.model.arrays import Cities, Floats
from tsptools.model.instance import Instance
from tsptools.model.record import Record

BETWEEN = b"\n"

_PIECE_CELLS = 1 << 16

Rows = list[list[str]]


class _Table(NamedTuple):
    header: list[str]
    rows: Callable[[Cities], Rows]
    """The cells of these cities, safe to open in a spreadsheet."""
    separator: str = ","
    decimal: str = "."
    bom: bool = False

    def slices(self, length: int) -> Iterator[slice]:
        step = 1 + _PIECE_CELLS // len(self.header)
        return (slice(first, first + step) for first in range(0, length, step))


def pieces(record: Record) -> Iterator[bytes]:
    instance = record.instance
    solution = trips(record)
    if not solution and instance.metric == "matrix":
        table = _matrix_table(instance)
    else:
        table = _users_table(record, bool(solution)) or _city_table(instance)
    if solution:
        batches = _itinerary(table, solution, routes=record.routes is not None)
    else:
        cities = np.arange(instance.n, dtype=np.int32)
        batches = chain([[table.header]], (table.rows(cities[s]) for s in table.slices(instance.n)))
    yield (BOM if table.bom else b"") + _text(next(batches), table.separator)
    for batch in batches:
        yield _text(batch, table.separator)


def _text(rows: Rows, separator: str) -> bytes:
    text = io.StringIO()
    # The terminator has both CR and LF, so that a cell with either is quoted.
    writer = csv.writer(text, delimiter=separator, lineterminator="\r\n")
    writer.writerows(rows)
    return text.getvalue().replace("\r\n", "\n").encode(errors="replace")


def _itinerary(table: _Table, solution: list[Trip], *, routes: bool) -> Iterator[Rows]:
    yield [[*table.header, *["route"] * routes, *LEG_COLUMNS]]
    for number, (cities, legs) in enumerate(solution, 1):
        route = [str(number)] * routes
        distances = np.column_stack([legs, _running(legs)])
        for part in table.slices(len(cities)):
            pairs = zip(
                table.rows(cities[part]), _number_cells(distances[part], table.decimal), strict=True
            )
            yield [cells + route + added for cells, added in pairs]


def _number_cells(rows: Floats, decimal: str = ".") -> Rows:
    return [line.split() for line in number_lines(rows).decode().replace(".", decimal).splitlines()]


def _running(legs: Floats) -> Floats:
    """The running sums of the legs, ending at exactly the record's length."""
    sums = np.cumsum(legs)
    sums[sums == sums[-1:]] = math.fsum(legs.data)
    return sums


def _city_table(instance: Instance) -> _Table:
    labels, coords = instance.labels, instance.coords
    axes = [] if coords is None else ["x", "y", "z"][: coords.shape[1]]
    if instance.metric in ("haversine", "GEOM"):
        axes = ["lat", "lon"]

    def rows(cities: Cities) -> Rows:
        numbers = cities[:, None].astype(np.float64) + 1
        cells = _number_cells(numbers if coords is None else np.hstack([numbers, coords[cities]]))
        if labels:
            for row, city in zip(cells, cities.tolist(), strict=True):
                row.insert(1, safe_cell(labels[city]))
        return cells

    return _Table(["city", *["label"] * bool(labels), *axes], rows)


def _matrix_table(instance: Instance) -> _Table:
    matrix = instance.matrix
    assert matrix is not None
    names = enumerate(instance.labels or [""] * instance.n, 1)
    labels = [safe_cell(name.strip()) or str(number) for number, name in names]

    def rows(cities: Cities) -> Rows:
        costs = _number_cells(matrix[cities])
        return [[labels[city], *row] for city, row in zip(cities, costs, strict=True)]

    return _Table(["city", *labels], rows)


def _users_table(record: Record, solved: bool) -> _Table | None:
    """The rows from which the record was read, if it still has one for each city."""
    table = record.extra.get("table")
    if not isinstance(table, dict):
        return None
    header, rows = table.get("header"), table.get("rows")
    if not (_is_list(rows) and len(rows) == record.instance.n and all(map(_is_list, rows))):
        return None
    if not _is_list(header):
        return None
    width = len(header)
    if solved and tuple(header[-2:]) == LEG_COLUMNS:  # These describe an earlier solution.
        width -= 2 + (tuple(header[-3:-2]) == ("route",))
    if not width or set(map(len, rows)) != {len(header)}:
        return None
    separator, decimal = table.get("separator"), table.get("decimal")
    return _Table(
        _safe_cells(header[:width]),
        lambda cities: [_safe_cells(rows[city][:width]) for city in cities.tolist()],
        separator if separator in ("\t", ";", "|") else ",",
        "," if decimal == "," else ".",
        table.get("bom") is True and not all(str(row).isascii() for row in (header, *rows)),
    )


def _is_list(value: Any) -> TypeGuard[Sequence[Any]]:
    return isinstance(value, list | tuple)


def _safe_cells(cells: Sequence[Any]) -> list[str]:
    return [safe_cell(plain_cell("" if cell is None else str(cell))) for cell in cells]
