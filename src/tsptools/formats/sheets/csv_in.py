"""Reads a spreadsheet: a list of points or edges, or a matrix, however it was saved."""

from collections.abc import Iterator
from itertools import groupby, islice

from tsptools.formats.options import Options
from tsptools.formats.sheets import edges, matrix, points
from tsptools.formats.sheets.columns import LEG_COLUMNS, before_timetable
from tsptools.formats.sheets.decision import decide
from tsptools.formats.sheets.delimited import SAMPLE_ROWS, Row, Sheet
from tsptools.formats.sheets.edge_layout import EdgeLayout
from tsptools.formats.sheets.matrix_layout import Layout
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
            tables += numbered or before_timetable(row.cells)[-2:] == LEG_COLUMNS
        else:  # Our own "city" column holds numbers. A user's holds names.
            numbered = row.cells[0].isdigit()
        return tables

    for _, rows in groupby(sheet, table_number):
        sample = list(islice(rows, SAMPLE_ROWS))
        try:
            layout = decide(sheet, sample, rows, options)  # noqa: B031
            yield read(sheet, layout, sample, rows, options)  # noqa: B031
        except DataError as error:
            yield error if error.source else stream.error(error.cause, sample[0].line)
    if not tables:
        raise stream.error("there are no cities", 1)


def _is_own_header(row: Row) -> bool:
    return row.cells[0] == "city" or before_timetable(row.cells)[-2:] == LEG_COLUMNS


def read(
    sheet: Sheet,
    layout: Layout | EdgeLayout | points.PointLayout,
    sample: list[Row],
    rest: Iterator[Row],
    options: Options,
) -> Record:
    if isinstance(layout, points.PointLayout):
        return points.read(layout)
    if isinstance(layout, EdgeLayout):
        return options.remeasured(edges.read(layout))
    return options.remeasured(matrix.read(sheet, layout, sample, rest))
