"""Splits delimited text into rows and cells, whatever separates them."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice

from tsptools.formats.sheets import dialects
from tsptools.formats.sheets.angles import is_pair
from tsptools.formats.sheets.cells import is_number
from tsptools.formats.sheets.separator import (
    BLANKS,
    SEPARATORS,
    likeliest_separator,
    peek_lines,
    row_reader,
)
from tsptools.formats.stream import BOM, Stream

SAMPLE_ROWS = 100
SAMPLE_CELLS = 100
"""The layout of a table is judged by its top left corner, of this size."""

_EXCEL_HINT = re.compile(r'"?sep=(.)"?\s*', re.IGNORECASE)
# Cells that begin with # but are data: a failed formula (#N/A), a column that was too narrow (###),
# or a house or order number (#12).
_NOT_A_COMMENT = re.compile(r"#(?:[A-Z/0]+[!?]$|N/[A-Z]$|NV$|#{2,}$|\d)")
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
        """How many numbers the first cells hold."""
        return sum(is_number(cell) or 2 * is_pair(cell) for cell in self.cells[:SAMPLE_CELLS])

    @property
    def width(self) -> int:
        """The number of cells without the empty ones at the end."""
        width = len(self.cells)
        while width and not self.cells[width - 1]:
            width -= 1
        return width


class Sheet:
    """The rows of a stream. Iterating takes them."""

    has_header: bool | None = None
    """Whether the first row is the header. Only a DataFrame says so: text may have titles."""

    def __init__(self, stream: Stream) -> None:
        self.stream = stream
        if stream.peek_line().startswith(BOM):
            stream.needs_bom = True
            stream.drop(len(BOM))
        if hint := _EXCEL_HINT.fullmatch(stream.peek_line().decode("latin-1")):
            stream.take_line()
        self._block = io.StringIO()
        self._line_offset = stream.line
        head = list(islice(peek_lines(stream), SAMPLE_ROWS))
        self.is_graph = dialects.is_graph(head)
        """Whether the text has the marks of a graph library's list of edges."""
        hinted = hint[1] if hint and hint[1] in SEPARATORS else None
        self.separator = hinted or likeliest_separator(stream, head)
        self._has_spaced_angles = self.separator == BLANKS and dialects.has_spaced_angles(head)

    def __iter__(self) -> Iterator[Row]:
        reader = row_reader(chain.from_iterable(self._blocks()), self.separator, strict=True)
        line = self._line_offset
        after_blank = False
        try:
            for cells in reader:
                trimmed = tuple(map(str.strip, cells))
                if filled := any(trimmed):
                    is_comment = "#" in trimmed[0] and self._is_comment(trimmed)
                    yield Row(line, trimmed, after_blank, is_comment)
                after_blank = not filled
                line = self._line_offset + reader.line_num
        except csv.Error as error:
            cause = "a quote is not closed where its cell ends"
            if "limit" in str(error):
                cause = f"a cell is over the limit of {csv.field_size_limit():,} characters"
            raise self.stream.error(cause, line) from None

    def take_run(
        self, width: int, header: Sequence[str] | None
    ) -> tuple[range, list[tuple[str, ...]]] | None:
        """The fast path: the lines and cells of all rows that have arrived, between two `Row`s.

        Takes nothing unless each line is a row of this width, and no comment or repeated header.
        """
        if not (text := self._block.read()):
            text = self._next_text()
        rows = _regular_rows(text, self.separator, width)
        if not rows or header in rows or ("",) * width in rows:
            self._block = io.StringIO(text, newline="\n")
            return None
        self._line_offset += len(rows)
        end = self.stream.line + (not text.endswith("\n"))
        return range(end - len(rows), end), rows

    def _is_comment(self, cells: tuple[str, ...]) -> bool:
        """Whether a row is a # comment, and not a city with a label such as #1."""
        if not cells[0].startswith("#"):
            return False
        if self.separator != BLANKS and len(cells) > 1 and _NOT_A_COMMENT.match(cells[0]):
            return False
        return (self.separator == BLANKS and cells[0] == "#") or not any(map(is_number, cells[1:]))

    def _blocks(self) -> Iterator[Iterable[str]]:
        while True:
            block = self._block
            yield block
            if block is self._block:  # Otherwise `take_run` has put text back.
                if not (text := self._next_text()):
                    return
                self._block = io.StringIO(text, newline="\n")

    def _next_text(self) -> str:
        """As many whole lines as have arrived."""
        stream, separator = self.stream, self.separator
        if not (end := stream.line_end()):
            return ""
        line = stream.line
        if end > _MOST_CELLS and _cell_count(stream.buffer[:end], separator) > _MOST_CELLS:
            raise stream.error(f"the row is over the limit of {_MOST_CELLS:,} cells")
        block = stream.take(max(end, stream.buffer.rfind(b"\n") + 1))
        text = stream.decode(block, line).replace("\ufeff", "").replace("\x1a", "")
        text = unicodedata.normalize("NFC", text)  # macOS stores accents apart from letters.
        if separator != BLANKS and '"' in text:
            text = re.sub(rf'(?<!")" +(?=[{separator}\n])', '"', text)
        if self._has_spaced_angles:
            text = dialects.quoted_angles(text)
        return dialects.plain_edges(text) if self.is_graph else text


def _regular_rows(text: str, separator: str, width: int) -> list[tuple[str, ...]] | None:
    """The trimmed cells, if each line is a row of this width and none may be a comment."""
    if not text or ("#" in text and re.search(r'^[\s"]*#', text, re.MULTILINE)):
        return None
    text = text.removesuffix("\n")
    if '"' not in text and separator != BLANKS:
        from tsptools.kernels.io.row_splitter import split_rows

        return split_rows(text, separator, width)
    lines = text.split("\n")
    try:
        rows = [tuple(map(str.strip, row)) for row in row_reader(lines, separator, strict=True)]
    except csv.Error:
        return None
    return rows if len(rows) == len(lines) and set(map(len, rows)) == {width} else None


def _cell_count(line: bytearray, separator: str) -> int:
    if separator == BLANKS:
        return len(line.split(maxsplit=_MOST_CELLS))
    return line.count(separator.encode()) + 1
