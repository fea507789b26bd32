"""Decides what a sheet is: a matrix, a list of edges, or points on a plane or on the globe.

Evidence counts in this order: the user's flags, the headings, the spelling of the cells, and the
pattern of the values. A reading that rests on the last of these is a guess, and gets a warning
with the flag that settles it. `delimited` has found the separator by the same look at the rows.
"""

from collections.abc import Collection, Iterator
from dataclasses import replace

from tsptools.formats.fields import refuse_report
from tsptools.formats.options import Options
from tsptools.formats.sheets import columns, edge_layout, surface
from tsptools.formats.sheets.delimited import SAMPLE_ROWS, Row, Sheet
from tsptools.formats.sheets.edge_layout import EdgeLayout
from tsptools.formats.sheets.header import Listing, find_header
from tsptools.formats.sheets.headings import names_coordinates
from tsptools.formats.sheets.matrix_layout import Layout, find_layout
from tsptools.formats.sheets.points import PointLayout
from tsptools.formats.timetable import timetable_columns


def decide(
    sheet: Sheet, sample: list[Row], rest: Iterator[Row], options: Options
) -> Layout | EdgeLayout | PointLayout:
    """Takes further rows from ``rest`` only for a list, whose layout then holds them."""
    named, wanted = columns.split_constraints(options.columns)
    if named and (options.wants_matrix or edge_layout.is_wanted(wanted)):
        raise columns.no_rows_error(named, "the flags ask for a matrix or edges")
    if edge_layout.is_wanted(wanted):
        return edge_layout.from_flag(sheet, sample, rest, wanted)
    costs = None if options.columns else _costs(sheet, sample, rest, options)
    return costs or _points(sheet, sample, rest, options)


def _costs(
    sheet: Sheet, sample: list[Row], rest: Iterator[Row], options: Options
) -> Layout | EdgeLayout | None:
    """The layout if the sheet is a matrix or a list of edges."""
    metric = options.metric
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
    return matrix


def _has_costs(sheet: Sheet, sample: list[Row], options: Options, hidden: Collection[int]) -> bool:
    """Whether the sheet is a matrix, or is a matrix or edges without the ``hidden`` columns."""
    kept = [[cell for c, cell in enumerate(row.cells) if c not in hidden] for row in sample]
    narrow = [replace(row, cells=tuple(c)) for row, c in zip(sample, kept, strict=True) if any(c)]
    layouts = find_layout(sample, options.metric), _costs(sheet, narrow, iter(()), options)
    return any(found and not (isinstance(found, Layout) and found.ambiguous) for found in layouts)


def _points(sheet: Sheet, sample: list[Row], rest: Iterator[Row], options: Options) -> PointLayout:
    options.check_fits_points()
    header, start = find_header(sheet, sample, options.columns)
    listing = Listing(sheet, header, sample, start, rest)
    rows = [row.cells for row in listing.first]
    named, wanted = columns.split_constraints(options.columns)
    hidden = list(columns.positions(named, header, listing.width).values())
    if named and not wanted and _has_costs(sheet, sample, options, hidden):
        seems = "this seems to be a matrix or edges (if it has points, add X,Y to --columns)"
        raise columns.no_rows_error(named, seems)
    hidden += timetable_columns(header or ())
    chosen = columns.choose(header, rows, wanted, hidden)
    shown = header and columns.blanked(header, hidden)
    chosen = surface.place(shown, rows[:SAMPLE_ROWS], chosen, options._replace(columns=wanted))
    if chosen.warning:
        sheet.stream.warn(chosen.warning, listing.first[0].line)
    metric = options.metric or ("haversine" if chosen.spherical else "euclidean")
    return PointLayout(listing, chosen, metric, named)
