"""Reads a spreadsheet: a list of points or a matrix, however a program or a person saved it."""

from collections.abc import Iterator
from itertools import groupby, islice

from tsptools.formats.fields import refuse_report
from tsptools.formats.options import Options
from tsptools.formats.sheets import matrix, points
from tsptools.formats.sheets.columns import LEG_COLUMNS, names_coordinates
from tsptools.formats.sheets.delimited import SAMPLE_ROWS, Row, Sheet
from tsptools.formats.sheets.matrix_layout import find_layout
from tsptools.formats.stream import Stream
from tsptools.model.errors import DataError
from tsptools.model.record import Record


def scan(stream: Stream, options: Options) -> Iterator[Record | DataError]:
    sheet = Sheet(stream)
    tables = 0
    own_output = numbered = False

    def table_number(row: Row) -> int:
        """`--to csv` writes a table for each record, with a blank row between them."""
        nonlocal tables, own_output, numbered
        if not tables:
            tables, own_output = 1, _is_own_header(row)
        elif row.after_blank and own_output and _is_own_header(row):
            tables += numbered or row.cells[-2:] == LEG_COLUMNS
        else:  # Our own "city" column holds numbers. A user's holds names.
            numbered = row.cells[0].isdigit()
        return tables

    for _, rows in groupby(sheet, table_number):
        sample = list(islice(rows, SAMPLE_ROWS))
        try:
            yield _record(sheet, sample, rows, options)  # noqa: B031
        except DataError as error:
            yield error if error.source else stream.error(error.cause, sample[0].line)
    if not tables:
        raise stream.error("there are no cities", 1)


def _is_own_header(row: Row) -> bool:
    return row.cells[0] == "city" or row.cells[-2:] == LEG_COLUMNS


def _record(sheet: Sheet, sample: list[Row], rest: Iterator[Row], options: Options) -> Record:
    for row in sample[:2]:  # The header of a summary's table takes two rows.
        if not options.columns and not names_coordinates(row.cells):
            refuse_report(row.cells)
    layout = None if options.columns else find_layout(sample, options.metric)
    if layout:
        return options.remeasured(matrix.read(sheet, layout, sample, rest))
    return points.read(sheet, sample, rest, options)
