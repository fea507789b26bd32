"""Splits delimited text into rows and cells, whatever separates them."""

import csv
import io
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice, repeat
from typing import TYPE_CHECKING

from tsptools.formats.sheets.angles import ANGLE_PAIR, WKT_POINT, is_pair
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
# The comments of Matrix Market and KONECT, and the lines of DIMACS that are no edges.
_GRAPH_COMMENTS = re.compile(r"^(?:%|c(?= |$)|p (?=[a-z]+ \d+ \d+$))", re.MULTILINE)
_GRAPH_FILE = re.compile(r"\A%(?:%MatrixMarket matrix coord| a?sym )|^p [a-z]+ \d+ \d+\n", re.M)
_ATTRIBUTES = re.compile(r"\{(?:'[^{}\n]*)?\}$", re.MULTILINE)  # Of an edge, from NetworkX.
_WEIGHT = re.compile(r"'(?:weight|cost|length|distance)': (?:np\.\w+\()?([^,})]+)")
_SPLIT_DECIMALS = re.compile(r"\d+\s+-?\d+")
_MOST_SAMPLE_LINES = 100_000  # A header may have thousands of labels of several lines each.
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
        """How many numbers the first cells hold."""
        return sum(is_number(cell) or 2 * is_pair(cell) for cell in self.cells[:SAMPLE_CELLS])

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
        self._block = io.StringIO()
        self._line_offset = stream.line
        head = list(islice(self._peek_lines(), SAMPLE_ROWS))
        self._has_graph_comments = bool(_GRAPH_FILE.search("".join(head)))
        self.is_graph = self._has_graph_comments or bool(
            head and all(map(_ATTRIBUTES.search, filter(str.strip, head)))
        )
        """Whether the text has the marks of a graph library's list of edges."""
        if hint and hint[1] in _SEPARATORS:
            self.separator = hint[1]
        else:
            present = [s for s in _SEPARATORS if s == BLANKS or any(s in line for line in head)]
            self.separator = max(present, key=self._plausibility) if present[1:] else BLANKS
        self._has_spaced_angles = self.separator == BLANKS and _has_spaced_angles(head)

    def __iter__(self) -> Iterator[Row]:
        reader = _reader(chain.from_iterable(self._blocks()), self.separator, strict=True)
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
        if separator != BLANKS and '" ' in text:
            text = re.sub(rf'(?<!")" +(?=[{separator}\n])', '"', text)
        if self._has_spaced_angles:
            text = re.sub(r"[ \t]+", " ", text)
            text = ANGLE_PAIR.sub(lambda pair: _quoted(filter(None, pair.groups())), text)
            text = WKT_POINT.sub(lambda point: _quoted([point[0]]), text)
        if self._has_graph_comments:
            return _GRAPH_COMMENTS.sub("# ", text)
        return _ATTRIBUTES.sub(_weight, text) if self.is_graph else text

    def _peek_lines(self) -> Iterator[str]:
        """The beginning of each line. A quote that the cut leaves open is closed."""
        buffer, start = self.stream.buffer, 0
        while (end := self.stream.line_end(start)) > start:
            cut = min(end, start + _SAMPLE_BYTES)
            yield buffer[start:cut].decode(errors="replace") + '"' * (
                buffer.count(b'"', cut, end) % 2
            )
            start = end

    def _plausibility(self, separator: str) -> tuple[bool, int, int, float]:
        """How much the first rows look like a table of numbers when split at ``separator``."""
        lines = (
            _ATTRIBUTES.sub("1", line) for line in islice(self._peek_lines(), _MOST_SAMPLE_LINES)
        )
        try:
            rows = [
                [cell.strip() for cell in cells]
                for cells in islice(_reader(lines, separator, strict=False), SAMPLE_ROWS)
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


def _has_spaced_angles(lines: list[str]) -> bool:
    """Whether coordinates hold blanks, as in `60° 30' N`, and no header names each part."""
    rows = [" ".join(line.split()) for line in lines if line.strip()]
    found = [bool(ANGLE_PAIR.search(row) or WKT_POINT.search(row)) for row in rows]
    if 2 * sum(found) < len(rows) or not rows:
        return False
    return found[0] or rows[0].count(" ") != rows[-1].count(" ")


def _quoted(cells: Iterable[str]) -> str:
    return " ".join('"' + cell.replace('"', '""') + '"' for cell in cells)


def _weight(attributes: re.Match[str]) -> str:
    """As in NetworkX, an edge without attributes costs 1."""
    if weight := _WEIGHT.search(attributes[0]):
        return weight[1]
    return "1" if attributes[0] == "{}" else _quoted([attributes[0]])


def _regular_rows(text: str, separator: str, width: int) -> list[tuple[str, ...]] | None:
    """The trimmed cells, if each line is a row of this width and none may be a comment."""
    if not text or ("#" in text and re.search(r'^[\s"]*#', text, re.MULTILINE)):
        return None
    text = text.removesuffix("\n")
    lines = text.split("\n")
    if '"' in text or separator == BLANKS:
        try:
            rows = list(_reader(lines, separator, strict=True))
        except csv.Error:
            return None
        if len(rows) != len(lines) or set(map(len, rows)) != {width}:
            return None
        cells = list(chain.from_iterable(rows))
    elif set(map(str.count, lines, repeat(separator))) == {width - 1}:
        cells = text.replace("\n", separator).split(separator)
    else:
        return None
    return list(zip(*[map(str.strip, cells)] * width, strict=True))


def _reader(lines: Iterable[str], separator: str, *, strict: bool) -> "Reader":
    if separator == BLANKS:
        lines = (line.replace("\t", " ").strip() for line in lines)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)


def _cell_count(line: bytearray, separator: str) -> int:
    if separator == BLANKS:
        return len(line.split(maxsplit=_MOST_CELLS))
    return line.count(separator.encode()) + 1


def _numbers_in(cell: str, separator: str, width: int) -> int:
    return _is_one_number(cell, separator) or 2 * (width > 1 and is_pair(cell))


def _is_one_number(cell: str, separator: str) -> bool:
    """Between commas, `5 334` is more likely the end of one number and the start of the next."""
    if " " in cell and not cell[-1].isdigit() and is_number(cell):
        return True
    cell = cell.rstrip(" NSEW")
    return is_number(cell) and (" " not in cell or separator != "," or not cell[-1].isdigit())
