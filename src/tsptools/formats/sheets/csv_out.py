"""Writes a CSV table for each record."""

from collections.abc import Iterator

from tsptools.formats.sheets.quoting import csv_cell
from tsptools.formats.sheets.table_out import Rows, tabulate
from tsptools.formats.stream import BOM
from tsptools.model.record import Record

BETWEEN = b"\n"


def pieces(record: Record) -> Iterator[bytes]:
    table, batches = tabulate(record)
    separator = table.separator
    header = [csv_cell(heading, separator) for heading in table.header]
    yield (BOM if table.bom else b"") + _lines([header], separator)
    # A decimal comma between commas must be quoted like text.
    texts = range(len(header)) if table.decimal == separator else table.text_columns
    for rows in batches():
        for row in rows:
            for column in texts:
                row[column] = csv_cell(row[column], separator)
        yield _lines(rows, separator)


def _lines(rows: Rows, separator: str) -> bytes:
    return "".join([separator.join(row) + "\n" for row in rows]).encode(errors="replace")
