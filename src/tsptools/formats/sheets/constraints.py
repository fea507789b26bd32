"""Reads demands, service times and time windows from the columns of a record's `table`."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from tsptools.formats.sheets import columns, times
from tsptools.formats.sheets.cells import Notation, number, plain_cell
from tsptools.formats.sheets.delimited import SAMPLE_ROWS
from tsptools.formats.stream import Stream
from tsptools.formats.table import header_and_rows
from tsptools.formats.text import excerpt
from tsptools.model.arrays import MAX_MAGNITUDE, Floats
from tsptools.model.errors import DataError, Source, warn
from tsptools.model.record import Record, with_routing
from tsptools.model.routing import RoutingConstraints
from tsptools.model.schedule import time_text
from tsptools.model.tours import name_of

_SIDES = ("earliest", "latest")
_NO_LIMITS = (0, np.inf)
_EXPECTED = {
    "demand": "a number from 0 up",
    "service": "a number from 0 up or a duration such as 0:15",
    **dict.fromkeys(_SIDES, "a number from 0 up or a time such as 9:30, 2 pm or 2031-05-06 9:30"),
}


def with_constraints(
    stream: Stream, record: Record, named: Mapping[str, str], lines: Sequence[int]
) -> Record:
    """For a reader, which knows each city's line. ``named`` has the column of each role."""
    try:
        return with_routing(record, table_routing(record, named))
    except DataError as error:
        raise stream.error(error.cause, lines[error.city or 0]) from None


def table_routing(
    record: Record, named: Mapping[str, str], *, clock: bool = False, service: float = 0
) -> RoutingConstraints:
    """The record's routing with the values of these columns in place of its own.

    ``clock`` says that a flag gave a clock time. ``service`` is for the empty cells of that column.
    """
    table = _Table(record, named)
    routing = record.routing or RoutingConstraints()
    windows = np.full((record.instance.n, 2), _NO_LIMITS)
    for side, role in enumerate(_SIDES):
        if role not in named and routing.windows is not None:
            windows[:, side] = routing.windows[:, side]
    if has_windows := not named.keys().isdisjoint(_SIDES):
        routing = replace(routing, windows=windows.copy())
    if clock or any(table.minutes.values()):
        routing = times.in_minutes(routing)

    if "demand" in named:
        routing = replace(routing, demands=table.values("demand", 0))
    if "service" in named:
        routing = replace(routing, service=table.values("service", service))
    if not has_windows:
        return routing
    for side, role in enumerate(_SIDES):
        if role in named:
            windows[:, side] = table.values(role, _NO_LIMITS[side], only_clock=routing.clock)
    for city in np.flatnonzero(windows[:, 0] > windows[:, 1])[:1].tolist():
        opens, closes = (time_text(routing, time) for time in windows[city])
        cause = f"the window of {name_of(record.instance, city)} closes at {closes}"
        next_day = time_text(routing, windows[city, 1] + times.DAY)
        advice = f": if it closes on the next day, write {next_day}" if routing.clock else ""
        raise DataError(f"{cause}, before it opens at {opens}{advice}", city=city)
    return replace(routing, windows=windows)


class _Table:
    """The cells of each role. An error has the city at fault."""

    def __init__(self, record: Record, named: Mapping[str, str]) -> None:
        self.record = record
        if not (table := header_and_rows(record)):
            raise columns.no_rows_error(named)
        header, rows = table
        self.header = list(map(_text, header))
        self.column = columns.positions(named, self.header, len(header))
        self.cells = {role: [_text(row[c]) for row in rows] for role, c in self.column.items()}
        self.minutes = self._clock_cells()
        # Other columns may show what 1,234 means, but their own doubts do not matter here.
        others = (_text(cell) for row in rows[:SAMPLE_ROWS] for cell in row)
        sample = [cell for cell in others if number(cell, ".") == number(cell, ",")]
        sample += [cell for cells in self.cells.values() for cell in dict.fromkeys(cells)]
        separator = record.extra["table"].get("separator", ",")
        self.mark = Notation(sample, separator, self._warn).mark

    def values(self, role: str, empty: float, *, only_clock: bool = False) -> Floats:
        """A number for each city. With ``only_clock``, a plain number other than 0 is an error."""
        values = {"": empty, **self.minutes.get(role, {})}
        for cell in self.cells[role]:
            if cell in values:
                continue
            value = number(cell, self.mark)
            if value is None or not 0 <= value <= MAX_MAGNITUDE:
                raise self._error(role, cell, f"not {_EXPECTED[role]}: correct it, or empty it")
            if value and only_clock:
                advice = "write it like 9:00, or give all times as plain numbers"
                raise self._error(role, cell, f"a plain number among clock times: {advice}")
            values[cell] = value
        return np.array([values[cell] for cell in self.cells[role]], np.float64)

    def _clock_cells(self) -> dict[str, dict[str, float]]:
        """For each role, the minutes in those of its cells that are clock times or durations."""
        found = {
            (role, cell): time
            for role in _SIDES
            for cell in dict.fromkeys(self.cells.get(role, ()))
            if (time := times.clock_time(cell, bare_date=role == "earliest"))
        }
        days = {time.day: times.day_number(time.day) for time in found.values()}
        if "" in days and any(day.startswith(times.PAST_MIDNIGHT) for day in days):
            days[""] = 0
        several = days.get("") == 0 or len(days.keys() - {""}) > 1
        first = min((day for day in days.values() if day is not None), default=0)
        minutes: dict[str, dict[str, float]] = {role: {} for role in (*_SIDES, "service")}
        for (role, cell), time in found.items():
            if (day := days[time.day] if several else first) is None:
                advice = "write each like 2031-05-06 9:30"
                raise self._error(role, cell, f"but the times are on several days: {advice}")
            minutes[role][cell] = time.minutes + times.DAY * (day - first)
        for cell in set(self.cells.get("service", ())):
            if (duration := times.minutes_in(cell)) is not None:
                minutes["service"][cell] = duration
        return minutes

    def _error(self, role: str, cell: str, fault: str) -> DataError:
        city, column = self.cells[role].index(cell), self.column[role]
        place = f"{name_of(self.record.instance, city)} has {excerpt(cell)} in column"
        return DataError(f"{place} {columns.describe(self.header, [column])}, {fault}", city=city)

    def _warn(self, cause: str) -> None:
        warn(cause, self.record.source and Source(self.record.source.file))


def _text(cell: object) -> str:
    return "" if cell is None else plain_cell(str(cell).strip())
