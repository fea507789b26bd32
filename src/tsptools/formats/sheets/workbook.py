"""Reads a workbook (xlsx, ods, xls): chooses a sheet, and reads it as delimited text."""

import csv
import io
import json
import re
import subprocess
import sys
from collections.abc import Iterator
from importlib.util import find_spec
from itertools import islice
from pathlib import Path
from typing import NamedTuple
from zipfile import ZipFile

from tsptools.formats import limits
from tsptools.formats.archive import Archive
from tsptools.formats.options import Options
from tsptools.formats.sheets import csv_in
from tsptools.formats.sheets.cells import is_number
from tsptools.formats.sheets.columns import LEG_COLUMNS
from tsptools.formats.sheets.headings import edge_ends, names_coordinates
from tsptools.formats.stream import Stream
from tsptools.formats.text import chosen, excerpt, listing
from tsptools.model.errors import DataError
from tsptools.model.record import Record

_CORNER = 100  # A sheet is judged by this many rows and columns.
_CORNER_CHARACTERS = 10_000
_TITLE_ROWS = 10
_DECLARATION = re.compile(rb"<!(?:DOCTYPE|ENTITY)")
# calamine reads a failed formula as empty or as 0, so these cells are turned into text: #N/A.
_XLSX_ERROR = re.compile(rb"""( t=["'])e(?=["'][^<>]{0,200}>)""")
_ODS_ERROR = re.compile(rb'<table:table-cell [^<>]*calcext:value-type="error"[^<>]*')
_ODS_VALUE = re.compile(rb' (?:office|calcext):[\w-]+="[^"]*"')
_HIDDEN_ROW = re.compile(rb'<row [^<>]*hidden="[1t]|<table:table-row [^<>]*visibility="[cf]')
# Libraries that write formulas store no result, or 0 and a request to calculate on loading.
_NO_RESULT = re.compile(rb'<c (?![^<>]*t="str")[^<>]*><f>[^<]*</f>(?:<v ?/>|<v></v>)?</c>')
_ZERO_RESULT = b"</f><v>0</v>"


class _Sheet(NamedTuple):
    name: str
    first_row: int
    text: str

    def corner(self) -> list[list[str]]:
        lines = islice(io.StringIO(self.text), _CORNER)
        return [next(csv.reader([line[:_CORNER_CHARACTERS]]))[:_CORNER] or [""] for line in lines]


def scan(stream: Stream, data: bytes, options: Options) -> Iterator[Record | DataError]:
    sheets = _chosen_sheets(stream, data, options.sheet)
    for sheet in sheets:
        part = stream.part(sheet.text.encode(errors="replace"), "utf-8")
        part.needs_bom = not sheet.text.isascii()
        part.line = sheet.first_row - sheet.text.startswith("sep=,\n")
        if sheets[1:]:
            part.name, part.stem = f"{stream.name}[{sheet.name}]", sheet.name
        yield from (options.scan_sheet or csv_in.scan)(part, options)


def repacked(stream: Stream, archive: Archive) -> bytes:
    """The workbook's checked parts in a new archive, so that calamine inflates nothing itself."""
    file = io.BytesIO()
    stale = zeros = missing = False
    with ZipFile(file, "w") as target:
        for name in archive.ending_in(".xml", ".rels", ".bin", "mimetype"):
            part = archive.read(name)
            if _DECLARATION.search(part.replace(b"\0", b"")):  # Zero bytes: UTF-16.
                raise DataError("the workbook's XML has a DOCTYPE or entities: save it anew")
            if _HIDDEN_ROW.search(part):
                stream.warn("hidden and filtered rows are read too; delete them to leave them out")
            stale |= b'fullCalcOnLoad="1"' in part
            zeros |= _ZERO_RESULT in part
            missing |= b"</f>" in part and bool(_NO_RESULT.search(part))
            if b"sheetData" in part:
                part = _XLSX_ERROR.sub(rb"\1str", part)
            elif b'value-type="error"' in part:
                part = _ODS_ERROR.sub(_as_text_cell, part)
            target.writestr(name, part)
    if missing or (stale and zeros):
        stream.warn(
            "some formulas were never calculated, and are read as empty or 0; "
            "open the workbook in a spreadsheet program, recalculate it and save it"
        )
    return file.getvalue()


def _as_text_cell(tag: re.Match[bytes]) -> bytes:
    return _ODS_VALUE.sub(b"", tag[0]).replace(b"-cell", b'-cell office:value-type="string"', 1)


def _chosen_sheets(stream: Stream, data: bytes, wanted: str | None) -> list[_Sheet]:
    """One sheet, or all of them if they are our own output, which has one for each record."""
    if find_spec("python_calamine") is None:
        raise DataError(
            "workbooks need python-calamine: run 'pip install python-calamine' (which needs Rust "
            "on some platforms), or save the sheet as CSV"
        )
    memory = limits.FREE_WORKBOOK_MEMORY + limits.WORKBOOK_MEMORY_RATIO * len(data)
    worker = Path(__file__).with_name("workbook_process.py")
    command = [sys.executable, "-P", str(worker), str(memory)]

    def ask(*request: str) -> list[list[str]]:
        reply = subprocess.run([*command, *request], input=data, capture_output=True)
        if reply.returncode:
            raise DataError(
                f"the workbook needs over the limit of {memory >> 20:,} MiB, or is damaged: delete "
                "stray cells far from the table, name a sheet with --sheet, or save it as CSV"
            )
        if isinstance(answer := json.loads(reply.stdout), str):
            raise DataError(answer)
        return list(answer)

    def sheets_of(request: str) -> list[_Sheet]:
        return [_Sheet(name, int(row), text) for name, row, text in ask(request) if text]

    if wanted:
        names = [name for (name,) in ask("names")]
        index = chosen(names, wanted)
        if not (sheets := sheets_of(str(index))):
            raise DataError(f"the sheet {excerpt(names[index])} is empty")
        return sheets
    if not (sheets := sheets_of("visible")):
        raise DataError("every visible sheet is empty; --sheet can name a hidden one")
    if not sheets[1:] or all(map(_is_own_output, sheets)):
        return sheets
    best = max(sheets, key=_merit)
    others = listing([sheet.name for sheet in sheets if sheet is not best])
    stream.warn(f"read the sheet {excerpt(best.name)}, not {others}; --sheet chooses another")
    return [best]


def _is_own_output(sheet: _Sheet) -> bool:
    header, first, *_ = [*sheet.corner()[1:], [""], [""]]
    return LEG_COLUMNS[1] in header or (header[0] == "city" and first[0] == "1")


def _merit(sheet: _Sheet) -> tuple[bool, bool]:
    """Whether the sheet has the headings or the shape of a problem, and whether it has a table."""
    rows = sheet.corner()
    counts = [sum(map(is_number, row)) for row in rows]
    table = [count for count in counts if count >= 2]
    square = len(table) > 3 and abs(max(table) - len(table)) <= 1
    headed = any(names_coordinates(row) or edge_ends(row) for row in rows[:_TITLE_ROWS])
    return square or (headed and sum(map(bool, counts)) >= 3), len(table) >= 3
