"""Splits delimited text into rows and cells, whatever separates them."""

import csv
import io
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain
from typing import TYPE_CHECKING

from tsptools.formats.sheets.cells import is_number
from tsptools.formats.stream import BOM, Stream

if TYPE_CHECKING:
    from _csv import Reader

BLANKS = " "
"""As a separator: any run of spaces and tabs."""

SAMPLE_ROWS = 100
SAMPLE_CELLS = 100
"""The layout of a table is judged by its top left corner, of this size."""

# In order of preference. A semicolon seldom occurs inside a cell, but a blank often does.
_SEPARATORS = ("\t", ";", "|", ",", BLANKS)
_EXCEL_HINT = re.compile(r'"?sep=(.)"?\s*', re.IGNORECASE)
# Cells that begin with # but are data: a failed formula (#N/A), a column that was too narrow (###),
# or a house or order number (#12).
_NOT_A_COMMENT = re.compile(r"#(?:[A-Z/0]+[!?]$|N/[A-Z]$|NV$|#{2,}$|\d)")
_SAMPLE_BYTES = 2000  # Of each line.
_CELLS_TRIED = 30
_MOST_CELLS = 100_000  # In a row; over four times as many as the widest matrix has.


@dataclass(slots=True)  # Quicker to make than a named tuple.
class Row:
    """A row that is not blank, with its cells trimmed."""

    line: int
    cells: tuple[str, ...]
    after_blank: bool
    is_comment: bool

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def numbers(self) -> int:
        """How many of the first cells hold a number."""
        return sum(map(is_number, self.cells[:SAMPLE_CELLS]))

    @property
    def width(self) -> int:
        """The number of cells without the empty ones at the end."""
        width = len(self.cells)
        while not self.cells[width - 1]:
            width -= 1
        return width


class Sheet:
    """The rows of a stream. Iterating takes them."""

    def __init__(self, stream: Stream) -> None:
        self.stream = stream
        if stream.peek_line().startswith(BOM):
            stream.needs_bom = True
            stream.drop(len(BOM))
        if hint := _EXCEL_HINT.fullmatch(stream.peek_line().decode("latin-1")):
            stream.take_line()
        self.separator = hint[1] if hint and hint[1] in _SEPARATORS else self._likeliest_separator()

    def __iter__(self) -> Iterator[Row]:
        first_line = line = self.stream.line
        reader = _reader(chain.from_iterable(self._blocks()), self.separator, strict=True)
        after_blank = False
        try:
            for cells in reader:
                trimmed = tuple(map(str.strip, cells))
                if filled := any(trimmed):
                    is_comment = "#" in trimmed[0] and self._is_comment(trimmed)
                    yield Row(line, trimmed, after_blank, is_comment)
                after_blank = not filled
                line = first_line + reader.line_num
        except csv.Error as error:
            cause = "a quote is not closed where its cell ends"
            if "limit" in str(error):
                cause = f"a cell is over the limit of {csv.field_size_limit():,} characters"
            raise self.stream.error(cause, line) from None

    def _is_comment(self, cells: tuple[str, ...]) -> bool:
        """Whether a row is a # comment, and not a city with a label such as #1."""
        if not cells[0].startswith("#"):
            return False
        if self.separator != BLANKS and len(cells) > 1 and _NOT_A_COMMENT.match(cells[0]):
            return False
        return (self.separator == BLANKS and cells[0] == "#") or not any(map(is_number, cells[1:]))

    def _blocks(self) -> Iterator[Iterable[str]]:
        """The lines, as many at a time as have arrived."""
        stream, separator = self.stream, self.separator
        padded_quote = re.compile(rf'(?<!")" +(?=[{separator}\n])')
        while end := stream.line_end():
            line = stream.line
            if end > _MOST_CELLS and _cell_count(stream.buffer[:end], separator) > _MOST_CELLS:
                raise stream.error(f"the row is over the limit of {_MOST_CELLS:,} cells")
            block = stream.take(max(end, stream.buffer.rfind(b"\n") + 1))
            text = stream.decode(block, line).replace("\ufeff", "").replace("\x1a", "")
            text = unicodedata.normalize("NFC", text)  # macOS stores accents apart from letters.
            if separator != BLANKS and '" ' in text:
                text = padded_quote.sub('"', text)
            yield io.StringIO(text, newline="\n")

    def _likeliest_separator(self) -> str:
        lines: list[str] = []
        start = 0
        while len(lines) < SAMPLE_ROWS and (end := self.stream.line_end(start)) > start:
            line = self.stream.buffer[start : min(end, start + _SAMPLE_BYTES)]
            lines.append(line.decode(errors="replace"))
            start = end
        present = [s for s in _SEPARATORS if s == BLANKS or any(s in line for line in lines)]
        return max(present, key=lambda s: _plausibility(lines, s)) if present[1:] else BLANKS


def _reader(lines: Iterable[str], separator: str, *, strict: bool) -> "Reader":
    if separator == BLANKS:
        lines = (line.replace("\t", " ").strip() for line in lines)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)


def _cell_count(line: bytearray, separator: str) -> int:
    if separator == BLANKS:
        return len(line.split(maxsplit=_MOST_CELLS))
    return line.count(separator.encode()) + 1


def _plausibility(lines: list[str], separator: str) -> tuple[int, int, float]:
    """How much the lines look like a table of numbers when split at ``separator``."""
    try:
        rows = [
            [cell.strip() for cell in cells]
            for cells in _reader(lines, separator, strict=False)
            if cells and not cells[0].startswith("# ") and cells[0] != "#"
        ]
    except csv.Error:
        return 0, 0, 0
    corner = [list(filter(None, row))[:_CELLS_TRIED] for row in rows]
    numbers = [sum(_is_one_number(cell, separator) for cell in row) for row in corner]
    data = [row for row, count in zip(rows, numbers, strict=True) if count > 1]
    widths = Counter(len(row) for row in data or rows if len(row) > 1)
    filled = sum(map(len, corner))
    return len(data), max(widths.values(), default=0), sum(numbers) / max(1, filled)


def _is_one_number(cell: str, separator: str) -> bool:
    """Between commas, `5 334` is more likely the end of one number and the start of the next."""
    cell = cell.rstrip(" NSEW")
    return is_number(cell) and (" " not in cell or separator != "," or not cell[-1].isdigit())
