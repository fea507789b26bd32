"""Reads JSON objects, one after another or in arrays. An object may span several lines."""

import re
from collections.abc import Iterator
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
from tsptools.model.record import Record

# Parsing a whole table takes ten times the memory of its array. So a table of more than this many
# bytes is parsed in slices.
_SLICE_BYTES = 1 << 18
_TABLE_KEY = re.compile(rb'[{,]\s*"(coords|matrix)"\s*:\s*$')
_NEXT_ROW = re.compile(rb"\]\s*,(?=\s*\[)")
# Long fields, which are not searched for integers past 64 bits: rounding does no harm there.
_BULK_FIELDS = {"coords", "matrix", "display", "tour", "reference_tour", "edges", "labels", "table"}


class _SyntaxError(DataError):
    """The text is not a JSON object, and has not been taken from the stream."""


def scan(stream: Stream, options: Options) -> Iterator[Record | DataError]:
    while stream.skip_blank():
        if stream.buffer.startswith(b"["):
            yield from _array(stream, options)
            continue
        try:
            yield take_record(stream, options)
        except DataError as error:
            yield error
            if isinstance(error, _SyntaxError):
                _skip_to_next_record(stream)


def take_record(stream: Stream, options: Options | None = None) -> Record:
    """Takes the object that comes next, as a record."""
    source = Source(stream.name, stream.line)
    try:
        record = from_fields(take_fields(stream), stream.stem, source)
        return options.remeasured(record) if options else record
    except DataError as error:
        raise type(error)(error.cause, error.source or source) from None


def take_fields(stream: Stream) -> dict[str, Any]:
    """Takes the object that comes next."""
    scanner = _fetch_object(stream)
    try:
        return _parse(stream, scanner)
    finally:
        stream.drop(scanner.size)


def _array(stream: Stream, options: Options) -> Iterator[Record | DataError]:
    stream.drop(1)
    if stream.skip_blank() and stream.buffer.startswith(b"]"):
        stream.drop(1)
        return
    while stream.skip_blank():
        try:
            yield take_record(stream, options)
        except _SyntaxError:
            raise
        except DataError as error:
            yield error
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
