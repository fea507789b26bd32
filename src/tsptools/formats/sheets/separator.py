"""Finds what separates the cells, by how much each candidate makes the text look like a table."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice, repeat
from typing import TYPE_CHECKING

from tsptools.formats.sheets.angles import is_pair
from tsptools.formats.sheets.cells import is_number
from tsptools.formats.sheets.dialects import ATTRIBUTES
from tsptools.formats.stream import Stream

if TYPE_CHECKING:
    from _csv import Reader

BLANKS = " "
"""As a separator: any run of spaces and tabs."""

# In order of preference. A semicolon seldom occurs inside a cell, but a blank often does.
SEPARATORS = ("\t", ";", "|", ",", BLANKS)
_ROWS_TRIED = 100
_SPLIT_DECIMALS = re.compile(r"\d+\s+-?\d+")
_MOST_SAMPLE_LINES = 100_000  # A header may have thousands of labels of several lines each.
_SAMPLE_BYTES = 2000  # Of each line.
_CELLS_TRIED = 30


def likeliest_separator(stream: Stream, head: list[str]) -> str:
    """``head`` has the first lines. Nothing is taken from the stream."""
    present = [s for s in SEPARATORS if s == BLANKS or any(s in line for line in head)]
    return max(present, key=lambda s: _plausibility(stream, s)) if present[1:] else BLANKS


def row_reader(lines: Iterable[str], separator: str, *, strict: bool) -> "Reader":
    if separator == BLANKS:
        lines = (line.replace("\t", " ").strip() for line in lines)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)


def peek_lines(stream: Stream) -> Iterator[str]:
    """The beginning of each line. A quote that the cut leaves open is closed."""
    buffer, start = stream.buffer, 0
    while (end := stream.line_end(start)) > start:
        cut = min(end, start + _SAMPLE_BYTES)
        yield buffer[start:cut].decode(errors="replace") + '"' * (buffer.count(b'"', cut, end) % 2)
        start = end


def _plausibility(stream: Stream, separator: str) -> tuple[bool, int, int, float]:
    """How much the first rows look like a table of numbers when split at ``separator``."""
    lines = (ATTRIBUTES.sub("1", line) for line in islice(peek_lines(stream), _MOST_SAMPLE_LINES))
    try:
        rows = [
            [cell.strip() for cell in cells]
            for cells in islice(row_reader(lines, separator, strict=False), _ROWS_TRIED)
            if cells and not cells[0].startswith("# ") and cells[0] != "#"
        ]
    except csv.Error:
        return False, 0, 0, 0
    corner = [list(filter(None, row))[:_CELLS_TRIED] for row in rows]
    numbers = [sum(_numbers_in(cell, separator, len(row)) for cell in row) for row in corner]
    data = [row for row, found in zip(rows, numbers, strict=True) if found > 1]
    widths = Counter(len(row) for row in data or rows if len(row) > 1)
    clean = sum(map(_is_clean, corner, numbers, repeat(separator)))
    share = sum(numbers) / max(1, sum(map(len, corner)))
    return 2 * clean > sum(map(bool, corner)), len(data), max(widths.values(), default=0), share


def _is_clean(cells: list[str], numbers: int, separator: str) -> bool:
    """Whether a row is split as points, costs or an edge would be.

    Blanks also split the numbers out of an address, so they count only if all cells are numbers.
    """
    if separator == BLANKS:
        return numbers >= len(cells) > 1
    if separator == "," and any(map(_SPLIT_DECIMALS.fullmatch, cells)):
        return False
    return numbers > 1 or (numbers == 1 and len(cells) > 2)


def _numbers_in(cell: str, separator: str, width: int) -> int:
    return _is_one_number(cell, separator) or 2 * (width > 1 and is_pair(cell))


def _is_one_number(cell: str, separator: str) -> bool:
    """Between commas, `5 334` is more likely the end of one number and the start of the next."""
    if " " in cell and not cell[-1].isdigit() and is_number(cell):
        return True
    cell = cell.rstrip(" NSEW")
    return is_number(cell) and (" " not in cell or separator != "," or not cell[-1].isdigit())
