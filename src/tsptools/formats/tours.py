"""Tour files: TSPLIB's and LKH's, Concorde's, and bare lists of cities."""

import re
from collections.abc import Iterator

import numpy as np

from tsptools.formats.numbers import blocks, format_number, number_lines
from tsptools.formats.stream import Stream
from tsptools.formats.text import excerpt, first_non_number
from tsptools.formats.tsplib_out import header
from tsptools.kernels.io.float_parser import read_lines
from tsptools.model.arrays import MAX_POINTS, Cities, Floats
from tsptools.model.errors import DataError, Source
from tsptools.model.record import Record
from tsptools.model.tours import permutation_fault, tour_fault
from tsptools.model.validation import city_numbers

_PUNCTUATION = re.compile(rb"->|[][(),;]")
_SECTION = re.compile(rb"TOUR_SECTION[ \t]*:?", re.IGNORECASE)


def take_tour(stream: Stream, n: int) -> Cities:
    """The next tour, counted from 0, for ``n`` cities. Only TSPLIB and JSON can hold several.

    The file may count from 0 or 1 and may repeat the first city. A tour with a missing or
    duplicate city is returned as it is, so that `tour_fault` can name the city.
    """
    try:
        stream.skip_blank()
        if stream.buffer.startswith(b"{"):
            return _from_record(stream)
        has_section = stream.buffer[:1].isalpha() and _skip_header(stream)
        values, widths = _numbers(stream)
        values = values if has_section else _without_counts(values, widths, n)
        return counted_from_zero(city_numbers(values, "the tour", first=0))
    except DataError as error:
        raise DataError(error.cause, error.source or Source(stream.name)) from None


def counted_from_zero(cities: Cities) -> Cities:
    """The tour in a list that counts from 0 or 1, and may end with its first city again."""
    if len(cities) > 1 and cities[0] == cities[-1]:
        cities = cities[:-1]
    return cities if (cities == 0).any() else cities - 1


def pieces(record: Record) -> Iterator[bytes]:
    """A TSPLIB tour file."""
    instance, tour = record.instance, record.tour
    if tour is None and record.routes is not None:
        raise DataError("a tour file cannot hold several routes: write JSON or CSV")
    if tour is None:
        raise DataError("the record has no tour to write: solve it first")
    if fault := permutation_fault(instance.n, tour):
        raise DataError(f"the tour is invalid: {fault}")
    notes = (
        [] if tour_fault(instance, tour) else [f"Length = {format_number(instance.length(tour))}"]
    )
    if instance.open:
        notes.append("an open path, without the way back")
    yield header(instance, "TOUR", notes) + b"TOUR_SECTION\n"
    for _, cities in blocks(tour + 1):
        yield number_lines(cities[:, None])
    yield b"-1\nEOF\n"


def _from_record(stream: Stream) -> Cities:
    from tsptools.formats.json_in import take_fields

    tour = take_fields(stream).get("tour")
    if not isinstance(tour, list) or not tour:
        raise DataError("the record has no tour")
    return counted_from_zero(city_numbers(tour, "the tour", first=0).ravel())


def _skip_header(stream: Stream) -> bool:
    """Skips a TSPLIB header or a column's heading. Returns True if it was a TSPLIB header."""
    heading_only = b":" not in stream.peek_line()
    while stream.skip_blank():
        if section := _SECTION.match(stream.peek_line()):
            stream.drop(section.end())
            return True
        if heading_only and stream.buffer[:1].isdigit():
            return False
        heading_only &= stream.line == 1
        stream.take_line()
    raise DataError("this is no tour: expected city numbers, or a TOUR_SECTION")


def _numbers(stream: Stream) -> tuple[Floats, list[int]]:
    """The numbers up to -1 or EOF, and how many are on each of the first two lines."""
    values = bytearray()
    widths: list[int] = []
    while stream.skip_blank():
        line = stream.line
        text = _PUNCTUATION.sub(b" ", stream.take_line()).strip()
        if text.upper() == b"EOF":
            break
        if text.startswith(b"#"):
            continue
        row, _, used = read_lines(text + b"\n")
        if not used:
            raise stream.error(f"{excerpt(first_non_number(text))} is not a city's number", line)
        values += row.data
        if len(widths) < 2:
            widths.append(len(row))
        else:  # Plain lines need not be taken one by one.
            values += stream.take_numbers(3 * MAX_POINTS).values.data
        if len(values) > 8 * (3 * MAX_POINTS + 2):
            raise stream.error(f"the tour is over the limit of {MAX_POINTS:,} cities")
    numbers = np.frombuffer(values)
    ends = np.flatnonzero(numbers == -1)
    numbers = numbers[: ends[0]] if len(ends) else numbers
    if not len(numbers):
        raise DataError("the tour has no cities")
    return numbers, widths


def _without_counts(values: Floats, widths: list[int], n: int) -> Floats:
    """The cities of a list that may begin with their count, as Concorde's do."""
    rest = values[widths[0] :]
    if widths == [2, 3] and len(rest) == 3 * values[0]:
        return rest[::3]  # linkern: "n n", then "from to length" for each edge.
    if widths[0] > 1 or not len(rest) or values[0] not in (n, len(rest)):
        return values
    # With one number a line, the first is a city if that makes a tour.
    as_listed = counted_from_zero(city_numbers(values, "the tour", first=0))
    return values if widths == [1, 1] and not permutation_fault(n, as_listed) else rest
