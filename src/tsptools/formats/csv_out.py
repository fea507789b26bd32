"""Writes a table for each record: its cities in visiting order, or a matrix that has no tour."""

import csv
import io
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import Any, NamedTuple, TypeGuard

import numpy as np

from tsptools.formats.cells import plain_cell, safe_cell
from tsptools.formats.columns import LEG_COLUMNS
from tsptools.formats.itinerary import Trip, trips
from tsptools.formats.numbers import numeral
from tsptools.formats.stream import BOM
from tsptools.model.arrays import Floats
from tsptools.model.instance import Instance
from tsptools.model.record import Record

BETWEEN = b"\n"

_PIECE_CELLS = 1 << 16


class _Table(NamedTuple):
    header: Sequence[str]
    row: Callable[[int], Sequence[str]]
    """The cells of a city, safe to open in a spreadsheet."""
    separator: str = ","
    decimal: str = "."
    bom: bool = False


def pieces(record: Record) -> Iterator[bytes]:
    instance = record.instance
    solution = trips(record)
    if not solution and instance.metric == "matrix":
        table = _matrix_table(instance)
    else:
        table = _users_table(record, bool(solution)) or _city_table(instance)
    rows: Iterator[Sequence[str]]
    if solution:
        rows = _itinerary(table, solution, routes=bool(record.extra.get("routes")))
    else:
        rows = chain([table.header], map(table.row, range(instance.n)))
    mark = BOM if table.bom else b""
    while batch := list(islice(rows, 1 + _PIECE_CELLS // len(table.header))):
        yield mark + _text(batch, table.separator)
        mark = b""


def _text(rows: Iterable[Sequence[str]], separator: str) -> bytes:
    text = io.StringIO()
    # Both characters stand in the terminator so that a cell with either is quoted.
    writer = csv.writer(text, delimiter=separator, lineterminator="\r\n")
    writer.writerows(rows)
    return text.getvalue().replace("\r\n", "\n").encode(errors="replace")


def _itinerary(table: _Table, solution: list[Trip], *, routes: bool) -> Iterator[Sequence[str]]:
    yield [*table.header, *["route"] * routes, *LEG_COLUMNS]
    for route, (cities, legs) in enumerate(solution, 1):
        for city, *distances in zip(cities.tolist(), legs, _running(legs), strict=True):
            cells = [numeral(distance).replace(".", table.decimal) for distance in distances]
            yield [*table.row(city), *[str(route)] * routes, *cells]


def _running(legs: Floats) -> Floats:
    """The sums of the legs, ending at exactly the record's length."""
    sums = np.cumsum(legs)
    sums[sums == sums[-1:]] = math.fsum(legs.data)
    return sums


def _city_table(instance: Instance) -> _Table:
    labels, coords = instance.labels, instance.coords
    axes = [] if coords is None else ["x", "y", "z"][: coords.shape[1]]

    def row(city: int) -> list[str]:
        label = [safe_cell(labels[city])] if labels else []
        position = [] if coords is None else coords[city].tolist()
        return [str(city + 1), *label, *map(numeral, position)]

    axes = ["lat", "lon"] if instance.metric in ("haversine", "GEOM") else axes
    return _Table(["city", *["label"] * bool(labels), *axes], row)


def _matrix_table(instance: Instance) -> _Table:
    matrix = instance.matrix
    assert matrix is not None
    labels = [
        safe_cell(label) or str(i)
        for i, label in enumerate(instance.labels or [""] * instance.n, 1)
    ]
    return _Table(["city", *labels], lambda i: [labels[i], *map(numeral, matrix[i].tolist())])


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
    if solved and tuple(header[-2:]) == LEG_COLUMNS:  # These speak of an earlier solution.
        width -= 2 + (tuple(header[-3:-2]) == ("route",))
    if not width or set(map(len, rows)) != {len(header)}:
        return None
    separator, decimal = table.get("separator"), table.get("decimal")
    return _Table(
        _safe_cells(header[:width]),
        lambda city: _safe_cells(rows[city][:width]),
        separator if separator in ("\t", ";", "|") else ",",
        "," if decimal == "," else ".",
        table.get("bom") is True and not all(str(row).isascii() for row in (header, *rows)),
    )


def _is_list(value: Any) -> TypeGuard[Sequence[Any]]:
    return isinstance(value, list | tuple)


def _safe_cells(cells: Sequence[Any]) -> list[str]:
    return [safe_cell(plain_cell("" if cell is None else str(cell))) for cell in cells]
