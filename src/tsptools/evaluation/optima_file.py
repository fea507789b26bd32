"""Reads a user's list of optima: a table with a column of names and a column of lengths."""

import math
import re
from collections.abc import Sequence

from tsptools.evaluation.optima import name_key
from tsptools.formats.sheets.cells import Notation, is_number, number, plain_cell
from tsptools.formats.sheets.delimited import Row, Sheet
from tsptools.formats.stream import File, Stream, open_stream
from tsptools.formats.text import excerpt

# Words to look for in a column's title, in order of preference.
_NAME_WORDS = ("name", "instance", "problem", "file")
_OPTIMUM_WORDS = ("optimum", "optimal", "optima", "opt", "best", "bks", "length", "cost", "value")
_UNKNOWN = ("", "-", "?", "na", "n/a", "#n/a", "nan", "null", "none")


def read_optima(file: File, encoding: str | None = None) -> dict[str, float]:
    """The optima by `name_key`. A row with a blank optimum is skipped."""
    with open_stream(file, encoding) as stream:
        sheet = Sheet(stream)
        rows = [row for row in sheet if not row.is_comment]
        listed = _named_cells(stream, rows)
        notation = Notation((cell for _, _, cell in listed), sheet.separator, stream.warn)
    optima: dict[str, float] = {}
    for line, name, cell in listed:
        if cell.casefold() in _UNKNOWN:
            continue
        optimum = number(cell, notation.mark)
        if optimum is None or not math.isfinite(optimum):
            raise stream.error(f"the optimum {excerpt(cell)} is not a finite number", line)
        if not name:
            raise stream.error(f"the optimum {excerpt(cell)} has no name", line)
        if optima.setdefault(name_key(plain_cell(name)), optimum) != optimum:
            raise stream.error(f"{excerpt(name)} is listed above with another optimum", line)
    if not optima:
        raise stream.error("there are no optima: expected rows such as berlin52,7542", 1)
    return optima


def _named_cells(stream: Stream, rows: Sequence[Row]) -> list[tuple[int, str, str]]:
    """The line, the name and the optimum's cell of each row below the title and the header."""
    for index, header in enumerate(rows):
        name, optimum = _column(header, _NAME_WORDS), _column(header, _OPTIMUM_WORDS)
        if name is not None and optimum not in (None, name) and not _has_number(header):
            body = [row for row in rows[index + 1 :] if row.cells != header.cells]
            return [_entry(stream, row, name, optimum, len(header.cells)) for row in body]

    first = next((index for index, row in enumerate(rows) if _has_number(row)), len(rows))
    return [_bare_entry(stream, row) for row in rows[first:]]


def _entry(stream: Stream, row: Row, name: int, optimum: int, width: int) -> tuple[int, str, str]:
    if row.width > width:
        raise stream.error(f"the row has {row.width} cells, but the header has {width}", row.line)
    return row.line, row.cell(name), row.cell(optimum)


def _bare_entry(stream: Stream, row: Row) -> tuple[int, str, str]:
    """A row of a name and a number. TSPLIB's own list has a colon between them."""
    name, *rest = [cell for cell in row.cells if cell not in ("", ":")] or [""]
    if len(rest) > 1:
        raise stream.error(
            "several columns could hold the optimum: add the titles name and optimum",
            row.line,
        )
    return row.line, name.removesuffix(":"), "".join(rest)


def _has_number(row: Row) -> bool:
    return any(map(is_number, row.cells))


def _column(header: Row, words: Sequence[str]) -> int | None:
    titles = [re.findall(r"[a-z]+", cell.casefold()) for cell in header.cells]
    return next((i for word in words for i, title in enumerate(titles) if word in title), None)
