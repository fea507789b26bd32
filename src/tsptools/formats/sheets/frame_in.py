"""Reads a pandas DataFrame as the sheet that `to_csv` would save, with a city for each row."""

import io
import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import timedelta
from itertools import islice
from typing import Any

import numpy as np

from tsptools.formats.options import Options
from tsptools.formats.sheets import csv_in, headings
from tsptools.formats.sheets.columns import CONSTRAINTS
from tsptools.formats.sheets.decision import decide
from tsptools.formats.sheets.delimited import SAMPLE_ROWS, Row, Sheet
from tsptools.formats.sheets.edge_layout import EdgeLayout
from tsptools.formats.sheets.headings import AXES, Cells, named, words
from tsptools.formats.stream import Stream
from tsptools.formats.text import excerpt
from tsptools.model import validation
from tsptools.model.errors import DataError, Source, warn
from tsptools.model.metrics import METRICS, metric_name
from tsptools.model.record import Record

_FIRST_LINE = 2  # Of the first row. Line 1 is for the header, even if there is none.
_CELLS_AT_ONCE = 1 << 20  # Keeps the text of a large matrix small.
_NOT_AXES = {*headings.IDS, *headings.LABELS, *CONSTRAINTS}
_SAVED_INDEX = "Unnamed: 0"  # What `read_csv` calls the index that `to_csv` wrote.
_MIDNIGHT = " 00:00:00"


class FrameStream(Stream):
    """It has no text: it names the frame's rows in warnings and errors."""

    def __init__(self, frame: Any) -> None:
        super().__init__(io.BytesIO(), "DataFrame")
        self.frame = frame

    def source(self, line: int | None) -> Source:
        row = (line or 0) - _FIRST_LINE
        return Source(self.name if row < 0 else f"{self.name}.iloc[{row}]")

    def record(self, options: Options) -> Record:
        if self.frame.empty:
            raise DataError("there are no cities")
        sheet = _FrameSheet(self)
        rows = iter(sheet)
        sample = list(islice(rows, SAMPLE_ROWS))
        layout = decide(sheet, sample, rows, options)
        record = csv_in.read(sheet, layout, sample, rows, options)
        if not isinstance(layout, EdgeLayout):
            if record.instance.n != len(self.frame):
                raise DataError(
                    f"the {len(self.frame):,} rows give {record.instance.n:,} cities: "
                    "keep one row for each city, and put the headings in the frame's columns"
                )
            record = _with_index(record, self.frame.index, in_table=sheet.shows_index)
        return replace(record, source=Source(self.name))


class _FrameSheet(Sheet):
    def __init__(self, stream: FrameStream) -> None:
        self.stream, self.separator, self.is_graph = stream, ",", False
        self._frame = frame = stream.frame
        has_labels = _has_matching_labels(frame)
        self.has_header = has_labels or not _is_default(frame.columns)
        # Filtering and sorting leave row numbers, which must not be taken for coordinates or ends.
        named_index = self.has_header and frame.index.name is not None
        self.shows_index = has_labels or named_index or frame.index.dtype.kind not in "iu"

    def __iter__(self) -> Iterator[Row]:
        frame = self._frame
        levels = _levels(frame.index) if self.shows_index else []
        if self.has_header:
            header = tuple(map(_text, [*(level.name for level in levels), *frame.columns]))
            if any(header):
                yield Row(1, header, False, False)
            self.has_header = any(header)
        columns = [*levels, *(column for _, column in frame.items())]
        texts = (cell for column in columns if column.dtype.kind == "O" for cell in column.tolist())
        commas = any(isinstance(cell, str) and re.search(r"\d,\d", cell) for cell in texts)
        step = 1 + _CELLS_AT_ONCE // len(columns)
        for first in range(0, len(frame), step):
            part = [_cells(column.array[first : first + step], commas) for column in columns]
            for line, cells in enumerate(zip(*part, strict=True), first + _FIRST_LINE):
                if not any(cells):
                    raise self.stream.error('the row is empty: use dropna(how="all")', line)
                yield Row(line, cells, False, False)

    def take_run(self, width: int, header: Sequence[str] | None) -> None:
        return None


def _with_index(record: Record, index: Any, *, in_table: bool) -> Record:
    """An index other than 0, 1, 2, ... is in the table, and gives the labels if no column does."""
    if _is_default(index) and index.name is None:
        return record
    names = list(map(_text, index))
    if not record.instance.labels and names != [str(i + 1) for i in range(len(names))]:
        record = replace(record, instance=record.instance.replace(labels=names))
    if in_table or not (table := record.extra.get("table")):
        return record
    rows = [(name, *row) for name, row in zip(names, table["rows"], strict=True)]
    header = (_text(index.name), *table["header"])
    return replace(record, extra={"table": {**table, "header": header, "rows": rows}})


def _levels(index: Any) -> list[Any]:
    return [index.get_level_values(level) for level in range(index.nlevels)]


def _is_default(labels: Any) -> bool:
    return labels.dtype.kind in "iu" and labels.tolist() == list(range(len(labels)))


def _has_matching_labels(frame: Any) -> bool:
    """Whether rows and columns have the same labels, and not just by pandas' numbering."""
    if len(frame.index) != len(frame.columns):
        return False
    if _is_default(frame.columns) and (
        _is_default(frame.index)
        or len(frame) <= 3  # These may be sorted points.
        or _has_constant_diagonal(frame)  # The columns are already in the order of the rows.
    ):
        return False
    return set(map(_text, frame.index)) == set(map(_text, frame.columns))


def _has_constant_diagonal(frame: Any) -> bool:
    return len({_text(cell) for cell in frame.to_numpy().diagonal()}) == 1


def _cells(column: Any, commas: bool) -> list[str]:
    """The text of a column's cells. ``commas`` says that some text seems to have decimal commas."""
    values = zip(column.astype(object), column.isna().tolist(), strict=True)
    cells = ["" if missing else _text(value, commas) for value, missing in values]
    if column.dtype.kind == "M" and all(cell.endswith(_MIDNIGHT) for cell in cells if cell):
        return [cell.removesuffix(_MIDNIGHT) for cell in cells]
    return cells


def _text(value: object, commas: bool = False) -> str:
    if isinstance(value, float | np.floating):
        text = repr(float(value))
        # Beside text with decimal commas, 1.234 would be read as 1234. 1.2340 cannot be.
        return f"{text}0" if commas and text[-4:-3] == "." and "e" not in text else text
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(abs(value).total_seconds()), 60)
        return f"{'-' * (value.days < 0)}{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    text = "" if value is None else str(value)
    return unicodedata.normalize("NFC", re.sub("\r\n?", "\n", text).replace("\0", "")).strip()


def is_plain_array(frame: Any, metric: str | None = None) -> bool:
    """Whether a problem is an array of points or costs, and not a sheet.

    It is if the numbers form such an array, unless the headings show that they mean something
    else: lat,lon or id,x,y or from,to,cost. ``metric`` is the user's, if any.
    """
    try:
        array = validation.numbers(np.asarray(frame), "the frame", none=np.inf)
    except DataError:
        return False
    rows, width = array.shape
    square = rows == width
    empty_on_diagonal = np.isnan(array.diagonal()).sum() if square else 0
    if not (square or width in (2, 3)) or np.isnan(array).sum() > empty_on_diagonal:
        return False
    header = list(map(_text, frame.columns))
    if _has_matching_labels(frame):
        return header == list(map(_text, frame.index))
    if square and width > 2 and _has_constant_diagonal(frame):
        return True  # A matrix, whose cities may have any names.
    if named(header, AXES["lat"]) and named(header, AXES["lon"]):
        formula = METRICS.get(metric_name(metric)) if metric else None
        return width == 2 and formula is not None and not formula.spherical
    if _names_edges([*map(_text, frame.index.names), *header]):
        return False
    if width > 3:
        return not headings.names_coordinates(header)
    return width < 3 or sum(map(_is_no_axis, header)) != 1


def with_headings(record: Record, frame: Any) -> Record:
    """For the record of a plain array: adds the labels, and warns of a doubtful third axis."""
    header = list(map(_text, frame.columns))
    others = [name for name in header if not any(named([name], AXES[axis]) for axis in "xyz")]
    if record.instance.coords is not None and len(header) == 3 and len(others) == 1:
        cause = f"the column {excerpt(others[0])} is taken as a third coordinate"
        warn(f"{cause}: leave it out, or call it z", Source("DataFrame"))
    return _with_index(record, frame.index, in_table=False)


def _names_edges(header: Cells) -> bool:
    weak = headings.edge_ends(header, weak=True) and named(header, headings.COSTS)
    return bool(headings.edge_ends(header) or weak)


def _is_no_axis(heading: str) -> bool:
    return heading == _SAVED_INDEX or bool(_NOT_AXES.intersection(words(heading)[-1:]))
