"""Verdicts and their summaries as a person reads them."""

import io
import shutil
import sys
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, repeat

from rich import box
from rich.cells import cell_len
from rich.console import Console, RenderableType
from rich.table import Table
from rich.text import Text

from tsptools.cli.messages import printable
from tsptools.cli.summary import number
from tsptools.evaluation.report import Row
from tsptools.evaluation.summary import STATISTICS

Columns = dict[str, list[str]]
"""Each column's cells, by its title."""

_UNKNOWN = "-"
_WIDTHS = {"name": 16, "n": 7, "length": 11, "optimum": 11, "gap": 8, "seconds": 7}
_ROUTE_TITLES = ("name", "n", "total", "longest", "f2", "seconds")  # In the same columns.
_PEAK_TITLES = {"longest_duration": "duration", "max_load": "load"}  # In further columns.
_PEAK_WIDTH = 8
_WORST_GAP = "worst\ngap"  # This column is dropped on a narrow terminal.
_UNLIMITED = 1000  # Columns. A file has no right edge.


def rendered(content: RenderableType, *, terminal: bool, least_width: int = 0) -> bytes:
    """What rich would print, with colours only for a terminal."""
    file = io.StringIO()
    width = max(_available_width(terminal), least_width)
    console = Console(file=file, width=width, force_terminal=terminal, highlight=False)
    console.print(content, soft_wrap=isinstance(content, Text))
    return file.getvalue().encode(sys.stdout.encoding if terminal else "utf-8", "replace")


def verdict_lines(rows: Iterable[Row], *, terminal: bool) -> Iterator[bytes]:
    """A line for each row as it comes, so the columns have fixed widths."""
    last_titles = last_method = None
    room = _available_width(terminal)
    for row in rows:
        peaks = {title: _length(row[key]) for key, title in _PEAK_TITLES.items() if key in row}
        titles = (*(_ROUTE_TITLES if _shows_balance(row) else _WIDTHS), *peaks)
        if titles != last_titles:
            yield rendered(Text(f"{_aligned(titles)}  method", "bold"), terminal=terminal)
        figures = _aligned([*_verdict_cells(row), *peaks.values()])
        method = printable(row["method"] or _UNKNOWN)
        line = f"{figures}  {method}"
        if cell_len(line) > room:
            repeated = (titles, method) == (last_titles, last_method)
            line = f"{figures}  the same" if repeated else f"{figures}\n{method.rjust(room)}"
        yield rendered(Text(line, "" if row["valid"] else "red"), terminal=terminal)
        last_titles, last_method = titles, method


def summary_lines(given: Iterable[Row], *, terminal: bool) -> Iterator[bytes]:
    """A table, without the columns that no row fills. A narrow terminal gets it in parts."""
    if not (rows := list(given)):
        return
    keys = [key for key in rows[0] if key not in STATISTICS]
    yield from _tables(rows, keys, _summary_columns(rows), terminal)
    if any(0 < row["gap_count"] < row["count"] - row["invalid"] for row in rows):
        note = "Gaps cover only the instances whose optimum is known."
        yield rendered(Text(note, "dim"), terminal=terminal)


def heat_map_lines(given: Iterable[Row], *, terminal: bool) -> Iterator[bytes]:
    """A table of heat maps or of their means. Each figure stands beside its baseline."""
    if not (rows := list(given)):
        return
    columns = {
        "count": ("count", "{:,}".format),
        "edges_per_city": ("edges\na city", _rough),
        "missed": ("missed", _percent),
        "nearest_missed": ("nearest\nmissed", _percent),
        "mean_rank": ("mean\nrank", _rank),
        "nearest_mean_rank": ("nearest\nrank", _rank),
    }
    figures = {
        title: [text(row[key]) for row in rows]
        for key, (title, text) in columns.items()
        if key in rows[0]
    }
    yield from _tables(rows, [key for key in rows[0] if key not in columns], figures, terminal)


def _tables(
    rows: Sequence[Row], keys: Sequence[str], columns: Columns, terminal: bool
) -> Iterator[bytes]:
    """The columns of figures, beside those fields of the rows that ``keys`` names."""
    headings = {
        printable(key): [_UNKNOWN if row[key] is None else printable(str(row[key])) for row in rows]
        for key in keys
    }
    for index, figures in enumerate(_parts(headings, columns, _available_width(terminal))):
        least_width = _least_width(headings, figures)
        table = rendered(_table(headings, figures), terminal=terminal, least_width=least_width)
        yield b"\n" + table if index else table


def _available_width(terminal: bool) -> int:
    return shutil.get_terminal_size().columns if terminal else _UNLIMITED


def _shows_balance(row: Row) -> bool:
    """Routes show their balance in place of the optimum and the gap, unless they have those."""
    return "salesmen" in row and row["optimum"] is None


def _verdict_cells(row: Row) -> list[str]:
    if _shows_balance(row):
        measures = [_length(row["longest"]), _fraction(row["f2"])]
    elif row["optimum"] is None and row["bound_gap"] is not None:
        measures = [f"≥{_length(row['lower_bound'])}", f"≤{_percent(row['bound_gap'])}"]
    else:
        measures = [_length(row["optimum"]), _percent(row["gap"])]
    length = _length(row["length"]) if row["valid"] else "invalid"
    return [printable(row["name"]), f"{row['n']:,}", length, *measures, _seconds(row["seconds"])]


def _aligned(cells: Sequence[str]) -> str:
    """A cell that is too wide uses the padding of the next cells, so that they stay aligned."""
    line, *figures = cells
    edge, *widths = _WIDTHS.values()
    for figure, width in zip(figures, chain(widths, repeat(_PEAK_WIDTH)), strict=False):
        edge += 1 + width
        line += " " + figure.rjust(edge - cell_len(line) - 1)
    return line


def _summary_columns(rows: Sequence[Row]) -> Columns:
    """If gaps are known, the deviations are of gaps, which are comparable across instances."""
    spread, show = ("gap", _percent) if any(r["gap_count"] for r in rows) else ("length", _rough)
    columns = (
        ("count", "count", "{:,}".format),
        ("invalid", "invalid", lambda count: f"{count:,}" if count else _UNKNOWN),
        ("mean\nlength", "mean_length", _length),
        ("mean\nlongest", "mean_longest", _length),
        ("mean\nf2", "mean_f2", _fraction),
        ("mean\ngap", "mean_gap", _percent),
        ("sd of\ninstances", f"{spread}_sd_instances", show),
        ("sd of\nseeds", f"{spread}_sd_seeds", show),
        (_WORST_GAP, "max_gap", _percent),
        ("over\nbound", "mean_bound_gap", _percent),
        ("mean\nseconds", "mean_seconds", _seconds),
    )
    filled = {title: [text(row.get(key)) for row in rows] for title, key, text in columns}
    return {title: cells for title, cells in filled.items() if set(cells) != {_UNKNOWN}}


def _parts(headings: Columns, figures: Columns, room: int) -> Iterator[Columns]:
    """Splits the columns of figures into groups that each fit beside the headings."""
    if _least_width(headings, figures) > room:
        figures = {title: cells for title, cells in figures.items() if title != _WORST_GAP}
    part: Columns = {}
    for title, cells in figures.items():
        if part and _least_width(headings, part | {title: cells}) > room:
            yield part
            part = {}
        part[title] = cells
    yield part


def _table(headings: Columns, figures: Columns) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    for title, cells in headings.items():
        table.add_column(Text(title), overflow="fold", no_wrap=not any(" " in c for c in cells))
    for title in figures:
        table.add_column(title, justify="right", no_wrap=True)
    for texts in zip(*headings.values(), *figures.values(), strict=True):
        table.add_row(*map(Text, texts))
    return table


def _least_width(headings: Columns, figures: Columns) -> int:
    """Below this, rich would break words and cut figures short."""
    words = [" ".join([title, *cells]).split() for title, cells in headings.items()]
    lines = [[*title.splitlines(), *cells] for title, cells in figures.items()]
    return sum(max(map(cell_len, column), default=0) + 2 for column in words + lines) - 2


def _length(value: float | None) -> str:
    return _UNKNOWN if value is None else number(value)


def _rough(value: float | None) -> str:
    return _length(value and float(f"{value:.3g}"))


def _percent(value: float | None) -> str:
    return _UNKNOWN if value is None else f"{value:,.{3 if abs(value) < 100 else 0}f}%"


def _fraction(value: float | None) -> str:
    return _UNKNOWN if value is None else f"{value:.6f}"


def _rank(value: float | None) -> str:
    return _UNKNOWN if value is None else f"{value:.3f}"


def _seconds(value: float | None) -> str:
    return _UNKNOWN if value is None else f"{value:,.{3 if value < 100 else 0}f}"
