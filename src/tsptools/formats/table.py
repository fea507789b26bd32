"""A record's ``table`` field: the rows of the sheet or map from which its cities were read."""

from collections.abc import Sequence
from typing import Any

from tsptools.model.record import Record


def header_and_rows(record: Record) -> tuple[Sequence[Any], Sequence[Sequence[Any]]] | None:
    """None unless the table still has a whole row for each city. A cell may be any JSON value."""
    match record.extra.get("table"):
        case {"header": [*header], "rows": [*rows]} if len(rows) == record.instance.n and all(
            isinstance(row, list | tuple) and len(row) == len(header) for row in rows
        ):
            return header, rows
    return None
