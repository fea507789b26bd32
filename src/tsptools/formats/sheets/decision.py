"""Decides what a sheet is: a matrix, a list of edges, or points on a plane or on the globe.

Evidence counts in this order: the user's flags, the headings, the spelling of the cells, and the
pattern of the values. A reading that rests on the last of these is a guess, and gets a warning
with the flag that settles it. `delimited` has found the separator by the same look at the rows.
"""

from collections.abc import Iterator

from tsptools.formats.fields import refuse_report
from tsptools.formats.options import Options
from tsptools.formats.sheets import columns, edge_layout, surface
from tsptools.formats.sheets.delimited import SAMPLE_ROWS, Row, Sheet
from tsptools.formats.sheets.edge_layout import EdgeLayout
from tsptools.formats.sheets.header import Listing, find_header
from tsptools.formats.sheets.headings import names_coordinates
from tsptools.formats.sheets.matrix_layout import Layout, find_layout
from tsptools.formats.sheets.points import PointLayout


def decide(
    sheet: Sheet, sample: list[Row], rest: Iterator[Row], options: Options
) -> Layout | EdgeLayout | PointLayout:
    """Takes further rows from ``rest`` only for a list, whose layout then holds them."""
    wanted, metric = options.columns, options.metric
    if edge_layout.is_wanted(wanted):
        return edge_layout.from_flag(sheet, sample, rest, wanted)
    if wanted:
        return _points(sheet, sample, rest, options)

    for row in sample[:2]:  # The header of a summary's table takes two rows.
        if not names_coordinates(row.cells):
            refuse_report(row.cells)
    if edges := edge_layout.from_headings(sheet, sample, rest):
        return edges
    has_costs = options.wants_matrix
    matrix = None if sheet.is_graph else find_layout(sample, "matrix" if has_costs else metric)
    if matrix and not (matrix.forced and (metric != "matrix" or not matrix.square)):
        return matrix
    if has_costs or not metric:
        edges, doubt = edge_layout.from_values(sheet, sample, rest, expected=has_costs)
        if edges:
            return edges
        if doubt and not matrix:
            sheet.stream.warn(doubt, sample[0].line)
    return matrix or _points(sheet, sample, rest, options)


def _points(sheet: Sheet, sample: list[Row], rest: Iterator[Row], options: Options) -> PointLayout:
    options.check_fits_points()
    header, start = find_header(sheet, sample, options.columns)
    listing = Listing(sheet, header, sample, start, rest)
    rows = [row.cells for row in listing.first]
    chosen = columns.choose(header, rows, options.columns)
    chosen = surface.place(header, rows[:SAMPLE_ROWS], chosen, options)
    if chosen.warning:
        sheet.stream.warn(chosen.warning, listing.first[0].line)
    metric = options.metric or ("haversine" if chosen.spherical else "euclidean")
    return PointLayout(listing, chosen, metric)
