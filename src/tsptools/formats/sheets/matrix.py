"""Reads a spreadsheet of distances, with or without labels around it."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain

import numpy as np

from tsptools.formats.doubts import warn_of_placeholders
from tsptools.formats.sheets.cells import Notation, number, plain_cell
from tsptools.formats.sheets.delimited import SAMPLE_CELLS, Row, Sheet
from tsptools.formats.sheets.matrix_layout import NO_EDGE, Layout
from tsptools.formats.text import excerpt
from tsptools.model import validation
from tsptools.model.arrays import Floats
from tsptools.model.errors import DataError, Source
from tsptools.model.instance import Instance
from tsptools.model.record import Record


def read(sheet: Sheet, layout: Layout, sample: list[Row], rest: Iterator[Row]) -> Record:
    stream, first = sheet.stream, layout.first_column
    if layout.ambiguous:
        stream.warn(
            "read as a matrix; --metric matrix or --columns X,Y settles it", layout.first_line
        )
    body = [row for row in sample if row.line >= layout.first_line]
    if layout.kept_columns:
        body = [_cut(row, layout.kept_columns) for row in body]
        rest = (_cut(row, layout.kept_columns) for row in rest)
    spelled = (cell for row in body for cell in row.cells[first : first + SAMPLE_CELLS])
    notation = Notation(spelled, sheet.separator, stream.warn)
    validation.check_size(max(1, len(layout.header or ()), body[0].width - first), matrix=True)
    column_of = _columns_by_label(layout, body)

    values = bytearray()  # Grows in place, unlike an array.
    lines: list[int] = []
    labels, lengths = [], []
    for row in chain(body, rest):
        if row.is_comment:
            continue
        label = row.cell(first - 1) if layout.row_labels else ""
        diagonal = column_of.get(label.casefold(), len(lines))
        values += _costs(sheet, row, first, diagonal, notation).data
        lines.append(row.line)
        labels.append(label)
        lengths.append(max(0, len(row.cells) - first))
        validation.check_size(len(lines), matrix=True)
    matrix = _square(sheet, layout, np.frombuffer(values), lengths, lines)

    if column_of:
        order = _order_of_columns(sheet, column_of, labels, lines)
        matrix = matrix if order == sorted(order) else matrix[:, order]
    elif layout.row_labels and layout.header and not _correspond(layout.header, labels):
        stream.warn("rows and columns have different labels: they are paired in order", lines[0])
    padded = _fill_empty_cells(sheet, matrix)
    names = [plain_cell(name) for name in (labels if layout.row_labels else layout.header or ())]
    numbered = all(name == str(i) for i, name in enumerate(names, 1))
    try:
        instance = Instance(matrix=matrix, name=stream.stem, labels=None if numbered else names)
    except DataError as error:
        raise stream.error(error.cause, lines[error.city or 0]) from None
    warn_of_placeholders(stream, matrix, zeros_too=not padded)
    return Record(instance, source=Source(stream.name, sample[0].line))


def _cut(row: Row, kept: Sequence[int]) -> Row:
    return row if row.is_comment else replace(row, cells=tuple(map(row.cell, kept)))


def _correspond(header: Sequence[str], labels: list[str]) -> bool:
    """Whether the headings are the labels as R rewrites them (X1, New.York), or V1, V2, ..."""

    def key(name: str) -> str:
        return re.sub(r"^[XV](?=\d)|[\W_]", "", name)

    keys = list(map(key, header))
    return keys in (list(map(key, labels)), [str(i + 1) for i in range(len(keys))])


def _columns_by_label(layout: Layout, body: list[Row]) -> dict[str, int]:
    """The column of each label. Empty if rows cannot be matched to columns by their labels."""
    if not (layout.row_labels and layout.header):
        return {}
    column_of = {label.casefold(): i for i, label in enumerate(layout.header)}
    labels = [row.cell(layout.first_column - 1).casefold() for row in body if not row.is_comment]
    shuffled = any(column_of.get(label, i) != i for i, label in enumerate(labels))
    matched = shuffled or all(label in column_of for label in labels)
    return column_of if matched and len(column_of) == len(layout.header) else {}


def _costs(sheet: Sheet, row: Row, first: int, diagonal: int, notation: Notation) -> Floats:
    """A row's costs, with NaN for an empty cell."""
    cells = row.cells[first:]
    costs = notation.floats([cell or "nan" for cell in cells] if "" in cells else cells)
    if costs is None:
        costs = np.array([number(cell, notation.mark) for cell in cells], dtype=np.float64)
    for column in np.flatnonzero(np.isnan(costs)).tolist():
        if (cell := cells[column]) and column != diagonal:
            if cell.lower() not in NO_EDGE:
                cause = (
                    f"column {first + column + 1} holds {excerpt(cell)}, not a cost: "
                    "to forbid the edge, write inf or leave the cell empty"
                )
                raise sheet.stream.error(cause, row.line)
            costs[column] = np.inf
    return costs


def _square(
    sheet: Sheet, layout: Layout, values: Floats, lengths: list[int], lines: list[int]
) -> Floats:
    """The rows as a matrix. Short rows mean a lower triangle, or a file cut short."""
    n = len(lengths)
    if layout.header and len(layout.header) != n:
        cause = f"the matrix is not square: {n} rows of {len(layout.header)}"
        raise sheet.stream.error(cause, lines[min(n - 1, len(layout.header))])
    if set(lengths) == {n}:
        return values.reshape(n, n)
    rows = np.split(values, np.cumsum(lengths[:-1]))
    triangle = n > 2 and all(length - i in (0, 1) for i, length in enumerate(lengths))
    open_ended = np.isnan(rows[0][:1]).all()  # Then the last row may omit its diagonal cell.
    for i, row in enumerate(rows):
        if (len(row) < n - int(open_ended and i == n - 1) and not triangle) or not np.isnan(
            row[n:]
        ).all():
            cause = f"the matrix is not square: it has {n} rows, and this one has {len(row)} costs"
            raise sheet.stream.error(cause, lines[i])
    matrix = np.full((n, n), np.nan)
    for i, row in enumerate(rows):
        matrix[i, : len(row)] = row[:n]
    return matrix


def _order_of_columns(
    sheet: Sheet, column_of: dict[str, int], labels: list[str], lines: list[int]
) -> list[int]:
    free = dict(column_of)
    for label, line in zip(labels, lines, strict=True):
        if free.pop(label.casefold(), None) is None:
            fault = "is repeated" if label.casefold() in column_of else "has no column of that name"
            raise sheet.stream.error(f"row {excerpt(label)} {fault}", line)
    return [column_of[label.casefold()] for label in labels]


def _fill_empty_cells(sheet: Sheet, matrix: Floats) -> bool:
    """An empty cell forbids its edge, unless a whole triangle is empty and the other is not.

    Returns whether a triangle is padded with one value instead.
    """
    n, padded = len(matrix), False
    for half, other in ((matrix, matrix.T), (matrix.T, matrix)):
        empty = all(np.isnan(half[i, i + 1 :]).all() for i in range(n))
        if n > 2 and empty and not all(np.isnan(other[i, i + 1 :]).all() for i in range(n)):
            sheet.stream.warn("half of the matrix is empty: it is read as symmetric")
            for i in range(n):
                half[i, i + 1 :] = other[i, i + 1 :]
            break
        if n > 2 and _is_padding(half) and not _is_padding(other):
            padded = True
            sheet.stream.warn(
                "half of the matrix is all 0 or all forbidden, and is taken at its word: "
                "leave those cells empty to have the other half mirrored"
            )
    for i, row in enumerate(matrix):
        row[i] = 0 if np.isnan(row[i]) else row[i]
        row[np.isnan(row)] = np.inf
    return padded


def _is_padding(matrix: Floats) -> bool:
    """Whether the cells above the diagonal are all 0, or all forbidden."""
    filler = matrix[0, 1]
    return filler in (0, np.inf) and all(
        (row[i + 1 :] == filler).all() for i, row in enumerate(matrix)
    )
