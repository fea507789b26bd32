"""Verdicts and their summaries as a person reads them."""

import io
import shutil
import sys
from collections.abc import Iterable, Iterator, Sequence

from rich import box
from rich.cells import cell_len
from rich.console import Console, RenderableType
from rich.table import Table
from rich.text import Text

from tsptools.cli.messages import printable
from tsptools.cli.summary import number
from tsptools.evaluate.report import Row
from tsptools.evaluate.summary import STATISTICS

Columns = dict[str, list[str]]
"""Each column's cells, by its title."""

_UNKNOWN = "-"
_WIDTHS = {"name": 14, "n": 7, "length": 11, "optimum": 11, "gap": 8, "seconds": 7}
_ROUTE_TITLES = ("name", "n", "total", "longest", "f2", "seconds")  # In the same columns.
_WORST_GAP = "worst\ngap"  # The column that gives way on a narrow terminal.
_UNLIMITED = 1000  # Columns. A file has no right edge.


def rendered(content: RenderableType, *, terminal: bool, least_width: int = 0) -> bytes:
    """What rich would print, with colours only for a terminal."""
    file = io.StringIO()
    width = max(shutil.get_terminal_size().columns, least_width) if terminal else _UNLIMITED
    console = Console(file=file, width=width, force_terminal=terminal, highlight=False)
    console.print(content, soft_wrap=isinstance(content, Text))
    return file.getvalue().encode(sys.stdout.encoding if terminal else "utf-8", "replace")


def verdict_lines(rows: Iterable[Row], *, terminal: bool) -> Iterator[bytes]:
    """A line for each row as it comes, so the columns have fixed widths."""
    shown = None
    for row in rows:
        titles = _ROUTE_TITLES if "salesmen" in row else tuple(_WIDTHS)
        if titles != shown:
            yield rendered(_line([*titles, "method"], "bold"), terminal=terminal)
            shown = titles
        optimum, gap = _length(row["optimum"]), _percent(row["gap"])
        if row["optimum"] is None and row["bound_gap"] is not None:
            optimum, gap = f"≥{_length(row['lower_bound'])}", f"≤{_percent(row['bound_gap'])}"
        if "salesmen" in row:
            optimum, gap = _length(row["longest"]), _fraction(row["f2"])
        length = _length(row["length"]) if row["valid"] else "invalid"
        cells = [row["name"], f"{row['n']:,}", length, optimum, gap, _seconds(row["seconds"])]
        line = _line([*cells, row["method"] or _UNKNOWN], "" if row["valid"] else "red")
        yield rendered(line, terminal=terminal)


def summary_lines(given: Iterable[Row], *, terminal: bool) -> Iterator[bytes]:
    """One table, without the columns that no row fills."""
    if not (rows := list(given)):
        return
    headings = {
        printable(key): [_UNKNOWN if row[key] is None else printable(str(row[key])) for row in rows]
        for key in rows[0]
        if key not in STATISTICS
    }
    figures = _summary_columns(rows)
    if terminal and _least_width(headings, figures) > shutil.get_terminal_size().columns:
        figures.pop(_WORST_GAP, None)
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    for title, cells in headings.items():
        table.add_column(Text(title), overflow="fold", no_wrap=not any(" " in c for c in cells))
    for title in figures:
        table.add_column(title, justify="right", no_wrap=True)
    for texts in zip(*headings.values(), *figures.values(), strict=True):
        table.add_row(*map(Text, texts))
    yield rendered(table, terminal=terminal, least_width=_least_width(headings, figures))
    if any(0 < row["gap_count"] < row["count"] - row["invalid"] for row in rows):
        note = "Gaps cover only the instances whose optimum is known."
        yield rendered(Text(note, "dim"), terminal=terminal)


def _summary_columns(rows: Sequence[Row]) -> Columns:
    """Where gaps are known the spread is theirs, since they compare across instances."""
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


def _least_width(headings: Columns, figures: Columns) -> int:
    """Below this, rich would break words and cut figures short."""
    words = [" ".join([title, *cells]).split() for title, cells in headings.items()]
    lines = [[*title.splitlines(), *cells] for title, cells in figures.items()]
    return sum(max(map(cell_len, column), default=0) + 2 for column in words + lines) - 2


def _line(cells: Sequence[str], style: str) -> Text:
    name, *figures, method = cells
    width, *widths = _WIDTHS.values()
    line = Text(printable(name), style)
    line.pad_right(width - line.cell_len)
    return line.append(f" {' '.join(map(str.rjust, figures, widths))}  {printable(method)}")


def _length(value: float | None) -> str:
    return _UNKNOWN if value is None else number(value)


def _rough(value: float | None) -> str:
    return _length(value and float(f"{value:.3g}"))


def _percent(value: float | None) -> str:
    return _UNKNOWN if value is None else f"{value:,.{3 if abs(value) < 100 else 0}f}%"


def _fraction(value: float | None) -> str:
    return _UNKNOWN if value is None else f"{value:.6f}"


def _seconds(value: float | None) -> str:
    return _UNKNOWN if value is None else f"{value:,.{3 if value < 100 else 0}f}"
