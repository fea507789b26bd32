"""Reads Solomon's problems with time windows, whose layout Gehring and Homberger also use."""

import re
from collections.abc import Iterator

from tsptools.formats import tsplib_sections as sections
from tsptools.formats.options import Options
from tsptools.formats.stream import Stream
from tsptools.formats.text import excerpt, first_non_number
from tsptools.formats.vrplib_in import check_rows, scan_each, with_least_total
from tsptools.model.arrays import MAX_POINTS
from tsptools.model.errors import DataError, Source
from tsptools.model.instance import Instance
from tsptools.model.record import Record
from tsptools.model.routing import RoutingConstraints

_COLUMNS = "CUST NO. XCOORD. YCOORD. DEMAND READY TIME DUE DATE SERVICE TIME"


def scan(stream: Stream, options: Options) -> Iterator[Record | DataError]:
    return scan_each(stream, options, _record)


def _record(stream: Stream, source: Source) -> Record:
    name = stream.stem
    if _letters(stream.peek_line()) != b"VEHICLE":
        name = stream.decode(stream.take_line(), stream.line - 1).strip()
    _take_heading(stream, "VEHICLE")
    _take_heading(stream, "NUMBER CAPACITY")
    vehicles, capacity = stream.take_row(2, "the number of vehicles and their capacity").tolist()
    if not (vehicles.is_integer() and 1 <= vehicles < 1e9 and capacity > 0):
        cause = "NUMBER must be a whole number from 1 up, and CAPACITY must be above 0"
        raise stream.error(cause, stream.line - 1)
    _take_heading(stream, "CUSTOMER")
    _take_heading(stream, _COLUMNS)

    numbers = stream.take_numbers(7 * MAX_POINTS)
    # Only the name of the next problem may follow. Anything else is a row with a fault.
    rest = next(stream.peek_lines(), b"")
    if len(rest.split()) > 1:
        raise stream.error(f"{excerpt(first_non_number(rest))} is not a number")
    rows, _ = sections.table(stream, numbers, None, 6, "x, y, a demand and three times")
    demands, windows, service = rows[:, 2], rows[:, 3:5], rows[:, 5]
    check_rows(stream, numbers, len(rows), demands=demands, windows=windows, service=service)
    routing = RoutingConstraints(
        salesmen=int(vehicles), capacity=capacity, demands=demands, windows=windows, service=service
    )
    return with_least_total(Record(Instance(rows[:, :2], name=name), source=source), routing)


def _take_heading(stream: Stream, heading: str) -> None:
    stream.skip_comments()
    line = stream.peek_line().strip()
    if _letters(line) != _letters(heading.encode()):
        raise stream.error(f"expected Solomon's heading {heading}, not {excerpt(line)}")
    stream.take_line()


def _letters(heading: bytes) -> bytes:
    """Without the blanks, the points and the word TIME, in which copies of the files differ."""
    return re.sub(rb"[\W_]|TIME", b"", heading.upper())
