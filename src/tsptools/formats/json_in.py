"""Reads JSON objects, one after another or in arrays. An object may span several lines.

An object with ``coords`` or ``matrix`` is a record. Others may be GeoJSON or a service's reply.
"""

import re
from collections.abc import Iterator
from itertools import chain
from typing import Any

import numpy as np
import orjson

from tsptools.formats import limits
from tsptools.formats.fields import from_fields
from tsptools.formats.options import Options
from tsptools.formats.stream import Stream
from tsptools.formats.text import excerpt
from tsptools.kernels.io.json_scanner import JsonScanner, ScanStatus
from tsptools.model import validation
from tsptools.model.arrays import Floats
from tsptools.model.errors import DataError, Source
from tsptools.model.record import Record, with_routing

# Parsing a whole table takes ten times the memory of its array. So a table of more than this many
# bytes is parsed in slices.
_SLICE_BYTES = 1 << 18
_TABLE_KEY = re.compile(rb'[{,]\s*"(coords|matrix)"\s*:\s*$')
_NEXT_ROW = re.compile(rb"\]\s*,(?=\s*\[)")
# Long fields, which are not searched for integers past 64 bits: rounding does no harm there.
_BULK_FIELDS = {"coords", "matrix", "display", "tour", "reference_tour", "edges", "labels", "table"}
_SEPARATOR = b"\x1e"  # Before each object of a JSON text sequence (RFC 7464).

_Object = tuple[dict[str, Any], int]
"""The fields, and the line on which they begin."""


class _SyntaxError(DataError):
    """The text is not a JSON object, and has not been taken from the stream."""


def scan(stream: Stream, options: Options) -> Iterator[Record | DataError]:
    parts: list[_Object] = []  # Features or matrix elements in a row, which make one problem.
    kind, whole = "", True
    for item in chain(_objects(stream), [None]):
        if isinstance(item, DataError):
            whole = False  # With a part missing, the rest would be a different problem.
            yield item
            continue
        previous, kind = kind, _kind(item[0]) if item else ""
        if parts and kind != previous:
            yield from _records(stream, options, previous, parts) if whole else ()
            parts = []
        if item and kind in ("feature", "element"):
            parts.append(item)
            continue
        whole = True
        if item:
            yield from _records(stream, options, kind, [item])


def take_record(stream: Stream) -> Record:
    """Takes the object that comes next, as a record."""
    source = Source(stream.name, stream.line)
    try:
        return from_fields(take_fields(stream), stream.stem, source)
    except DataError as error:
        raise type(error)(error.cause, error.source or source) from None


def take_fields(stream: Stream) -> dict[str, Any]:
    """Takes the object that comes next."""
    scanner = _fetch_object(stream)
    try:
        return _parse(stream, scanner)
    finally:
        stream.drop(scanner.size)


def _kind(fields: dict[str, Any]) -> str:
    if fields.get("coords") is not None or fields.get("matrix") is not None:
        return "record"
    from tsptools.formats.maps import geojson_in, replies

    if fields.get("type") in geojson_in.TYPES:
        return "collection" if fields["type"] == "FeatureCollection" else "feature"
    if replies.is_element(fields):
        return "element"
    return "reply" if replies.is_reply(fields) else "record"


def _records(
    stream: Stream, options: Options, kind: str, objects: list[_Object]
) -> Iterator[Record | DataError]:
    fields, line = objects[0]
    try:
        if kind == "record":
            record = options.remeasured(from_fields(fields, stream.stem, Source(stream.name, line)))
            if options.columns and options.json_constraints:
                record = _with_constraints(record, options)
            yield record
            return
        from tsptools.formats.maps import geojson_in, replies

        if kind in ("collection", "feature"):
            yield from geojson_in.records(stream, options, objects)
        else:
            yield replies.to_record(stream, options, [part for part, _ in objects], line)
    except DataError as error:
        yield error if error.source else stream.error(error.cause, line)


def _with_constraints(record: Record, options: Options) -> Record:
    from tsptools.formats.sheets.columns import split_constraints
    from tsptools.formats.sheets.constraints import table_routing

    named, _ = split_constraints(options.columns)
    return with_routing(record, table_routing(record, named)) if named else record


def _objects(stream: Stream) -> Iterator[_Object | DataError | None]:
    """Each object, or the error in its place. None marks the end of an array."""
    while stream.skip_blank():
        if stream.buffer.startswith(_SEPARATOR):
            stream.drop(1)
        elif stream.buffer.startswith(b"["):
            yield from _array(stream)
            yield None
        else:
            yield (item := _take_object(stream))
            if isinstance(item, _SyntaxError):
                _skip_to_next_record(stream)


def _take_object(stream: Stream) -> _Object | DataError:
    line = stream.line
    try:
        return take_fields(stream), line
    except DataError as error:
        return type(error)(error.cause, error.source or Source(stream.name, line))


def _array(stream: Stream) -> Iterator[_Object | DataError]:
    stream.drop(1)
    if stream.skip_blank() and stream.buffer.startswith(b"]"):
        stream.drop(1)
        return
    while stream.skip_blank():
        if isinstance(item := _take_object(stream), _SyntaxError):
            raise item
        yield item
        if not stream.skip_blank():
            break
        if (mark := stream.take(1)) == b"]":
            return
        if mark != b",":
            raise stream.error(f"expected , or ] after a record, not {excerpt(mark)}")
    raise stream.error("the JSON array is cut short")


def _fetch_object(stream: Stream) -> JsonScanner:
    """Fetches one whole object into the stream's buffer. The scanner then has its size."""
    source = Source(stream.name, stream.line)
    if not stream.buffer.startswith(b"{"):
        found = excerpt(bytes(stream.buffer[:80]).partition(b"\n")[0])
        raise _SyntaxError(f'expected a record such as {{"coords": [...]}}, not {found}', source)
    scanner = JsonScanner(limits.MAX_NESTING, _SLICE_BYTES)
    while True:
        with memoryview(stream.buffer) as text:
            status = scanner.scan(text)
        if status == ScanStatus.COMPLETE:
            return scanner
        if status == ScanStatus.TOO_DEEP:
            raise _SyntaxError(f"the JSON is nested over {limits.MAX_NESTING} deep", source)
        if scanner.size > limits.MAX_JSON_BYTES:
            raise stream.fail(f"the record is over the limit of {limits.MAX_JSON_BYTES:,} bytes")
        if status == ScanStatus.BROKEN or not stream.fetch():
            cause = "the record is cut short, or lacks a comma, a quote or a bracket"
            raise _SyntaxError(cause, source)


def _skip_to_next_record(stream: Stream) -> None:
    stream.take_line()
    while (stream.buffer or stream.fetch()) and not stream.buffer.startswith(b"{"):
        stream.take_line()


def _parse(stream: Stream, scanner: JsonScanner) -> dict[str, Any]:
    """The object's fields, with large tables already as arrays."""
    buffer = stream.buffer
    tables, parts, done = {}, [], 0
    for start, stop in scanner.large_arrays:
        if key := _TABLE_KEY.search(buffer[max(0, start - 100) : start]):
            name = key[1].decode()
            tables[name] = _table(stream, start, stop, name)
            parts += [
                buffer[done:start],
                bytearray(b"0" + b"\n" * buffer.count(b"\n", start, stop)),
            ]
            done = stop
    text = b"".join([*parts, buffer[done : scanner.size]])
    fields: dict[str, Any] = _loads(text, stream)
    if any(_may_be_rounded(fields[key]) for key in fields if key not in _BULK_FIELDS):
        fields = _loads_leniently(text, stream, 0)
    return fields | tables


def _table(stream: Stream, start: int, stop: int, name: str) -> Floats:
    buffer = stream.buffer
    matrix = name == "matrix"
    n = buffer.count(b"[", start + 1, stop)
    if n:
        validation.check_size(n, matrix=matrix)
    values = bytearray()
    widths = set()
    start += 1
    while start < stop:
        cut = _NEXT_ROW.search(buffer, start + _SLICE_BYTES, stop)
        end = cut.end() if cut else stop
        text = b"[" + buffer[start : end - 1] + b"]"
        rows = validation.table(_loads(text, stream, start), name, matrix=matrix)
        widths.add(rows.shape[1])
        values += rows.tobytes()
        start = end
    if len(widths) > 1:
        raise DataError(f"{name} must be rows of numbers, all of one length")
    return np.frombuffer(values).reshape(n, widths.pop())


def _loads(text: bytes, stream: Stream, offset: int = 0) -> Any:
    """Parses text that begins at ``offset`` in the stream's buffer."""
    try:
        return orjson.loads(text)
    except orjson.JSONDecodeError:
        return _loads_leniently(text, stream, offset)


def _loads_leniently(text: bytes, stream: Stream, offset: int) -> Any:
    """The slower parser, which also takes Infinity, NaN and integers of any size."""
    import json

    try:
        return json.loads(stream.decode(text, stream.line))
    except json.JSONDecodeError as error:
        line = stream.line + stream.buffer.count(b"\n", 0, offset) + error.lineno - 1
        near = excerpt(error.doc[error.pos : error.pos + 20].partition("\n")[0])
        raise stream.error(
            f"invalid JSON: {error.msg.removesuffix(' at')} at {near}", line
        ) from None
    except ValueError:
        raise DataError("invalid JSON: a number has too many digits") from None


def _may_be_rounded(value: Any) -> bool:
    """Whether there is a float that was perhaps written as an integer past 64 bits."""
    if type(value) is float:
        return abs(value) >= 2.0**63
    if type(value) is dict:
        return any(map(_may_be_rounded, value.values()))
    return type(value) is list and any(map(_may_be_rounded, value))
