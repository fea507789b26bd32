"""Writes verdicts or summaries, one row at a time, as JSON Lines or CSV."""

import zlib
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from tsptools.formats.jsonl import dumps
from tsptools.formats.sheets.quoting import csv_cell

Row = Mapping[str, Any]


def json_lines(rows: Iterable[Row]) -> Iterator[bytes]:
    return (dumps(row) + b"\n" for row in rows)


def csv_lines(rows: Iterable[Row]) -> Iterator[bytes]:
    """Where the columns change, as from tours to routes, a new table begins after a blank line."""
    columns = None
    for row in rows:
        if list(row) != columns:
            yield b"\n" * (columns is not None) + _csv_line(row.keys())
            columns = list(row)
        yield _csv_line(row.values())


def gzipped(lines: Iterable[bytes]) -> Iterator[bytes]:
    compressor = zlib.compressobj(wbits=31)
    yield from map(compressor.compress, lines)
    yield compressor.flush()


def _csv_line(values: Iterable[Any]) -> bytes:
    return ",".join(map(_cell, values)).encode(errors="replace") + b"\n"


def _cell(value: Any) -> str:
    if isinstance(value, str):
        return csv_cell(value)
    return "" if value is None else csv_cell(dumps(value).decode())
