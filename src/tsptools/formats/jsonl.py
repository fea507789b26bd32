"""One record as one line of strict JSON, and back."""

import io
import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import orjson

from tsptools.formats.fields import to_fields
from tsptools.formats.numbers import all_whole, blocks
from tsptools.formats.stream import Stream
from tsptools.model.arrays import Floats
from tsptools.model.errors import Source
from tsptools.model.network import with_legs
from tsptools.model.record import Record

_TABLES = ("coords", "matrix", "display")


def encode(record: Record) -> bytes:
    """The record's line, with its line feed."""
    return b"".join(pieces(record))


def decode(line: bytes | str, source: Source | None = None) -> Record:
    """The record that a line holds. ``source`` says where the line is, for messages."""
    from tsptools.formats.json_in import take_record

    file = io.StringIO(line) if isinstance(line, str) else io.BytesIO(line)
    stream = Stream(file, source.file if source else "<input>")
    stream.line = (source and source.line) or 1
    stream.skip_blank()
    record = take_record(stream)
    if stream.skip_blank():
        raise stream.error("there is more after the record")
    return record


def pieces(record: Record) -> Iterator[bytes]:
    """The line in pieces, so that a large matrix is never in memory as text."""
    fields = to_fields(replace(record, extra=with_legs(record)))
    head = dumps({key: fields.pop(key) for key in ("schema", "name", "metric")})
    tables = {key: fields.pop(key) for key in _TABLES if key in fields}
    tail = b"," + dumps(fields)[1:] if fields else b"}"
    text = head[:-1]
    for key, table in tables.items():
        whole = all_whole(table)
        for first, rows in blocks(table):
            if first:
                yield text
            text = (b"," if first else text + b',"%b":[' % key.encode()) + _rows(rows, whole)
        text += b"]"
    yield text + tail + b"\n"


def dumps(value: Any) -> bytes:
    """Strict JSON for any value. NaN and infinity become null."""
    try:
        return orjson.dumps(value, option=orjson.OPT_SERIALIZE_NUMPY)
    except TypeError:  # Integers past 64 bits, lone surrogates, non-contiguous arrays.
        import json

        return json.dumps(_plain(value), separators=(",", ":"), allow_nan=False).encode()


def _rows(rows: Floats, whole: bool) -> bytes:
    if not whole:
        return dumps(np.ascontiguousarray(rows))[1:-1]
    # Adding zero turns -0.0 into 0.0: integers have only one zero.
    return dumps(rows + 0.0)[1:-1].replace(b".0,", b",").replace(b".0]", b"]")


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
