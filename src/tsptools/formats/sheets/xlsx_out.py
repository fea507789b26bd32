"""Writes an Excel workbook with a sheet for each record."""

import re
from collections.abc import Callable, Iterator
from datetime import datetime
from itertools import chain, count
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from tsptools.formats.sheets.cells import number
from tsptools.formats.sheets.table_out import Rows, Table, tabulate
from tsptools.formats.text import excerpt
from tsptools.model.errors import DataError
from tsptools.model.instance import Instance
from tsptools.model.record import Record

# Excel's limits.
_MOST_ROWS = 1_048_576
_MOST_COLUMNS = 16_384
_LONGEST_CELL = 32_767
_LONGEST_NAME = 31

_CREATED = datetime(1980, 1, 1)  # Fixed, so that the same records give the same bytes.
_COLUMN_WIDTHS = (9, 50)
_PIECE_BYTES = 1 << 20

_NOT_IN_NAMES = re.compile(r"[][:*?/\\\x00-\x1f\ud800-\udfff\ufffe-\U0010ffff]")
_NUMBERS = {
    mark: re.compile(rf"-?(?:0|[1-9]\d*)(?:[{mark}]\d+)?(?:[eE][-+]\d\d?)?", re.ASCII)
    for mark in ".,"
}
# Digits that Excel would change: it drops a leading 0 or +, and shows 12 digits as 1.2E+11.
_CODE = re.compile(r"[0+]\d+|\d{12,}")
_CODE_HEADING = re.compile(r"phone|mobile|zip|post.?code|postal|\b(?:tel|fax|plz)\b", re.IGNORECASE)
_COORDINATE = re.compile(r"[-+\d.,'eE\s\u2019\u2212]+")


class _Sheet(NamedTuple):
    table: Table
    batches: Callable[[], Iterator[Rows]]
    numbers: list[re.Pattern[str] | None]
    """For each column, the cells that are written as numbers."""
    widths: list[int]


class _Exact(float):
    """xlsxwriter formats numbers with 16 digits, but a double may need 17."""

    def __format__(self, spec: str) -> str:
        return repr(self).removesuffix(".0").upper()


class Workbook:
    """Collects records, since a workbook can only be written whole."""

    def __init__(self) -> None:
        self._sheets: dict[str, _Sheet] = {}
        self._taken = {"history"}  # Excel keeps this name for itself.

    def add(self, record: Record) -> None:
        """Raises DataError, with nothing added, if Excel cannot hold the record."""
        sheet = _planned(record)
        self._sheets[self._new_name(record.instance.name)] = sheet

    def pieces(self) -> Iterator[bytes]:
        with TemporaryDirectory() as folder:
            path = Path(folder, "book")
            options = {"constant_memory": True, "tmpdir": folder, "use_zip64": True}
            book = xlsxwriter.Workbook(path, options)
            book.set_properties({"created": _CREATED})
            text = book.add_format({"num_format": "@"})  # It stays text when it is edited.
            heading = book.add_format({"num_format": "@", "bold": True})
            clock = book.add_format({"num_format": "[h]:mm"})  # It goes on past midnight.
            for name, sheet in self._sheets.items():
                _fill(book.add_worksheet(name), sheet, heading, text, clock)
            try:
                book.close()
            except FileCreateError as error:
                raise error.args[0] from None
            with path.open("rb") as file:
                yield from iter(lambda: file.read(_PIECE_BYTES), b"")

    def _new_name(self, wanted: str) -> str:
        stem = _NOT_IN_NAMES.sub("_", wanted)[:_LONGEST_NAME].strip("' ") or "Sheet"
        endings = (f" ({place})" for place in count(len(self._sheets) + 1))
        names = chain([stem], (stem[: _LONGEST_NAME - len(end)] + end for end in endings))
        name = next(name for name in names if name.casefold() not in self._taken)
        self._taken.add(name.casefold())
        return name


def _planned(record: Record) -> _Sheet:
    """Checks the record's table against Excel's limits, and decides the type of each column."""
    table, batches = tabulate(record)
    instance = record.instance
    height = 1 + (instance.n if record.routes is None else sum(map(len, record.routes)))
    _check(height, _MOST_ROWS, "rows in a sheet")
    _check(len(table.header), _MOST_COLUMNS, "columns in a sheet")
    numbers: list[re.Pattern[str] | None] = [_COORDINATE] * len(table.header)
    widths = list(map(len, table.header))
    texts: dict[int, list[str]] = {column: [] for column in table.text_columns}
    for rows in batches():
        for column, cells in texts.items():
            cells += [row[column] for row in rows]
    for column, cells in texts.items():
        numbers[column] = _number_pattern(instance, table, table.header[column], cells)
        widths[column] = max(widths[column], max(map(len, cells)))
    for cell in chain(table.header, *texts.values()):
        if 2 * len(cell) > _LONGEST_CELL:  # Excel counts an emoji as two characters.
            size = len(cell.encode("utf-16-le", "replace")) // 2
            _check(size, _LONGEST_CELL, f"characters in a cell such as {excerpt(cell)}")
    return _Sheet(table, batches, numbers, widths)


def _check(size: int, most: int, what: str) -> None:
    if size > most:
        raise DataError(f"Excel allows {most:,} {what}, and this needs {size:,}: write CSV")


def _number_pattern(
    instance: Instance, table: Table, heading: str, cells: list[str]
) -> re.Pattern[str] | None:
    """Which cells of a user's column are numbers: none in a column of labels or of codes."""
    distinct = set(cells)
    if heading == "via" or distinct == set(instance.labels or ()):
        return None
    for axis in () if instance.coords is None else instance.coords.T:
        values = set(axis.tolist())
        if all(number(cell, table.decimal) in values for cell in distinct):
            codes = any(map(_CODE.fullmatch, distinct)) and len(values) > len(distinct)
            return None if codes else _COORDINATE
    if _CODE_HEADING.search(heading) or any(map(_CODE.fullmatch, distinct)):
        return None
    return _NUMBERS[table.decimal]


def _fill(page: Any, sheet: _Sheet, heading: Any, text: Any, clock: Any) -> None:
    table = sheet.table
    narrowest, widest = _COLUMN_WIDTHS
    page.freeze_panes(1, 0)
    page.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
    for column, width in enumerate(sheet.widths):
        page.set_column(column, column, min(max(narrowest, width) + 2, widest))
        _write_text(page, 0, column, table.header[column], heading)
    for row, cells in enumerate(chain.from_iterable(sheet.batches()), 1):
        for column, (cell, pattern) in enumerate(zip(cells, sheet.numbers, strict=True)):
            value = number(cell, table.decimal) if pattern and pattern.fullmatch(cell) else None
            if column in table.clock_columns:
                hours, minutes = map(int, cell.split(":"))
                page.write_number(row, column, _Exact((60 * hours + minutes) / (24 * 60)), clock)
            elif value is not None and abs(value) < float("inf"):
                page.write_number(row, column, _Exact(value))
            elif cell:
                _write_text(page, row, column, cell, text)
    page._opt_close()  # Else each sheet keeps a file open, and a long stream runs out of them.


def _write_text(page: Any, row: int, column: int, cell: str, style: Any) -> None:
    cell = cell.encode(errors="replace").decode()
    if cell.startswith("<r>"):  # xlsxwriter would take this for its own XML, and not escape it.
        page.write_rich_string(row, column, cell[0], cell[1], cell[2:], style)
    else:
        page.write_string(row, column, cell, style)
