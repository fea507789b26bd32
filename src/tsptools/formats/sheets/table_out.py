"""The table that CSV and xlsx give for a record: its cities in visiting order, or its matrix."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from tsptools.formats.itinerary import Trip, trips
from tsptools.formats.numbers import number_lines
from tsptools.formats.sheets.cells import plain_cell
from tsptools.formats.sheets.columns import LEG_COLUMNS
from tsptools.formats.table import header_and_rows
from tsptools.formats.timetable import CLOCK_NAMES, headings, timetable_columns
from tsptools.model.arrays import Cities, Floats
from tsptools.model.instance import Instance
from tsptools.model.network import passed_cities
from tsptools.model.record import Record

_BATCH_CELLS = 1 << 16

Rows = list[list[str]]


class Table(NamedTuple):
    header: list[str]
    rows: Callable[[Cities], Rows]
    """The cells of these cities, without the columns that describe a solution."""
    text_columns: Sequence[int]
    """The columns that hold the user's text. All others hold numbers of ours."""
    separator: str = ","
    decimal: str = "."
    bom: bool = False
    clock_columns: Sequence[int] = ()
    """The columns that hold clock times of ours, such as 9:30."""

    def slices(self, length: int) -> Iterator[slice]:
        step = 1 + _BATCH_CELLS // len(self.header)
        return (slice(first, first + step) for first in range(0, length, step))


def tabulate(record: Record) -> tuple[Table, Callable[[], Iterator[Rows]]]:
    """The record's table, and a function that gives the rows below its header in batches."""
    instance = record.instance
    solution = trips(record)
    if not solution:
        if instance.metric == "matrix":
            table = _matrix_table(instance)
        else:
            table = _users_table(record, solved=False) or _city_table(instance)
        cities = np.arange(instance.n, dtype=np.int32)
        return table, lambda: (table.rows(cities[part]) for part in table.slices(instance.n))

    table = stop_table(record)
    header = [*table.header, *["route"] * (record.routes is not None), *LEG_COLUMNS]
    texts = table.text_columns
    if routing := record.routing:
        added = headings(routing, table.header)
        if routing.clock:
            names = enumerate(added, len(header))
            table = table._replace(clock_columns=[i for i, name in names if name in CLOCK_NAMES])
        header += added.values()
    if via := _via_cells(record, solution):
        header, texts = [*header, "via"], [*texts, len(header)]
    table = table._replace(header=header, text_columns=texts)
    return table, partial(_itinerary, table, solution, via, routes=record.routes is not None)


def stop_table(record: Record) -> Table:
    """The columns that say which city a row of a solution is."""
    return _users_table(record, solved=True) or _city_table(record.instance)


def _itinerary(table: Table, solution: list[Trip], via: Rows, *, routes: bool) -> Iterator[Rows]:
    for number, (cities, legs, timetable) in enumerate(solution):
        route = [str(number + 1)] * routes
        distances = np.column_stack([legs, _running(legs)])
        columns = [
            [str(cell).replace(".", table.decimal) for cell in cells[: len(cities)]]
            for cells in timetable.values()
        ] + via[number : number + 1]
        for part in table.slices(len(cities)):
            added = _number_cells(distances[part], table.decimal)
            for column in columns:
                added = [[*cells, cell] for cells, cell in zip(added, column[part], strict=True)]
            yield [
                own + route + more
                for own, more in zip(table.rows(cities[part]), added, strict=True)
            ]


def _via_cells(record: Record, solution: list[Trip]) -> Rows:
    """The cities passed on each leg of each trip. Empty unless legs are shortest paths."""
    cells = []
    for cities, _, _ in solution:
        ahead = np.append(cities[1:], cities[-1:] if record.instance.open else cities[:1])
        if (passed := passed_cities(record, cities, ahead)) is None:
            return []
        cells.append([" > ".join(_name(record.instance, city) for city in way) for way in passed])
    return cells


def _name(instance: Instance, city: int) -> str:
    return (instance.labels[city].strip() if instance.labels else "") or str(city + 1)


def _number_cells(rows: Floats, decimal: str = ".") -> Rows:
    return [line.split() for line in number_lines(rows).decode().replace(".", decimal).splitlines()]


def _running(legs: Floats) -> Floats:
    """The running sums of the legs, ending at exactly the record's length."""
    sums = np.cumsum(legs)
    sums[sums == sums[-1:]] = math.fsum(legs.data)
    return sums


def _city_table(instance: Instance) -> Table:
    labels, coords = instance.labels, instance.coords
    axes = [] if coords is None else ["x", "y", "z"][: coords.shape[1]]
    if instance.metric in ("haversine", "GEOM"):
        axes = ["lat", "lon"]

    def rows(cities: Cities) -> Rows:
        numbers = cities[:, None].astype(np.float64) + 1
        cells = _number_cells(numbers if coords is None else np.hstack([numbers, coords[cities]]))
        if labels:
            for row, city in zip(cells, cities.tolist(), strict=True):
                row.insert(1, labels[city])
        return cells

    return Table(["city", *["label"] * bool(labels), *axes], rows, [1] if labels else [])


def _matrix_table(instance: Instance) -> Table:
    matrix = instance.matrix
    assert matrix is not None
    labels = [_name(instance, city) for city in range(instance.n)]

    def rows(cities: Cities) -> Rows:
        costs = _number_cells(matrix[cities])
        return [[labels[city], *row] for city, row in zip(cities, costs, strict=True)]

    return Table(["city", *labels], rows, [0])


def _users_table(record: Record, solved: bool) -> Table | None:
    """The rows from which the record was read, if it still has one for each city."""
    if not (found := header_and_rows(record)):
        return None
    table, header, rows = record.extra["table"], _plain_cells(found[0]), found[1]
    kept = _own_columns(header, from_map="trips" in table) if solved else range(len(header))
    if not kept:
        return None
    separator, decimal = table.get("separator"), table.get("decimal")
    return Table(
        [header[column] for column in kept],
        lambda cities: [
            _plain_cells(map(rows[city].__getitem__, kept)) for city in cities.tolist()
        ],
        range(len(kept)),
        separator if separator in ("\t", ";", "|") else ",",
        "," if decimal == "," else ".",
        table.get("bom") is True and not all(str(row).isascii() for row in (header, *rows)),
    )


def _own_columns(header: list[str], *, from_map: bool) -> Sequence[int]:
    """The columns without those that describe an earlier solution."""
    kept = sorted(set(range(len(header))) - timetable_columns(header, from_map=from_map))
    names = tuple(header[column] for column in kept)
    end = len(names) - (names[-1:] == ("via",))
    if names[:end][-2:] != LEG_COLUMNS:
        return kept
    return kept[: end - 2 - (names[:end][-3:-2] == ("route",))]


def _plain_cells(cells: Iterable[Any]) -> list[str]:
    return [plain_cell("" if cell is None else str(cell)) for cell in cells]
