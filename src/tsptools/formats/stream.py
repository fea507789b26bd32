"""The buffered input that parsers read. It counts lines, and reads only when asked to.

To fetch is to read from the file into the buffer. To take is to remove text from the buffer.
"""

import io
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from os import PathLike, fspath
from pathlib import Path
from typing import IO, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tsptools.formats import limits
from tsptools.formats.text import (
    BINARY,
    CHUNK_BYTES,
    decode_line,
    excerpt,
    first_non_number,
    plain_chunks,
    unpacked,
)
from tsptools.model.arrays import Floats
from tsptools.model.errors import DataError, Source, warn

File = str | PathLike[str] | IO[bytes]
"""A path, ``-`` for standard input or output, or an open binary file."""

BOM = b"\xef\xbb\xbf"

_IF_GARBLED = "if names look wrong, use --encoding or save the file as UTF-8"

# Byte-order marks and DOS end-of-file marks occur between files that were concatenated.
_BLANK = re.compile(rb"(?:[\s\x1a]++|\xef\xbb\xbf)*+")


class Numbers(NamedTuple):
    """A run of lines that hold only numbers."""

    values: Floats
    widths: NDArray[np.int32]
    """How many numbers are on each line, blank lines included."""
    first_line: int

    def line_of(self, index: int) -> int:
        """The line that holds ``values[index]``."""
        return self.first_line + int(np.searchsorted(np.cumsum(self.widths), index, side="right"))


class Stream:
    """Plain text (see `plain_chunks`) from a file. It fetches only when a parser needs more."""

    def __init__(self, file: IO[Any], name: str, encoding: str | None = None) -> None:
        self.name = name
        self.line = 1
        """The number of the line that comes next."""
        self.buffer = bytearray()
        """What has been fetched and not yet taken."""
        self.failed = False
        """Nothing more can be read, for example because the gzip data is damaged."""
        self.needs_bom = False
        """The input had a byte-order mark or a code page. Excel writes these, and needs a BOM."""
        self.encoding = "utf-8" if isinstance(file, io.TextIOBase) else encoding
        """What the text is converted from, if that was given or detected."""
        self._file = file
        self._warned: set[str] = set()

    @cached_property
    def stem(self) -> str:
        """The default name for records."""
        path = Path(self.name.strip("<>"))
        return Path(path.stem).stem if path.suffix.lower() == ".gz" else path.stem

    @cached_property
    def _bytes(self) -> tuple[bytes, Iterator[bytes]]:
        return unpacked(_chunks(self._file))

    @cached_property
    def _chunks(self) -> Iterator[bytes]:
        return plain_chunks(*self._bytes, self.encoding, self._guessed)

    def _guessed(self, encoding: str) -> None:
        self.encoding = encoding
        self.warn(f"read as {encoding}; {_IF_GARBLED}")

    @property
    def is_binary(self) -> bool:
        """Whether the input is a workbook, a zip archive or a NumPy file."""
        return self._bytes[0].startswith(BINARY)

    def take_binary(self) -> bytes | None:
        """The whole input if it is binary. Call it first."""
        if not self.is_binary:
            return None
        whole = io.BytesIO()
        for chunk in self._bytes[1]:
            if whole.write(chunk) and whole.tell() > limits.MAX_BINARY_BYTES:
                raise DataError(f"the file is over the limit of {limits.MAX_BINARY_BYTES:,} bytes")
        return whole.getvalue()

    def part(self, text: bytes, encoding: str | None) -> "Stream":
        """A stream of text that was unpacked from this one."""
        return Stream(io.BytesIO(text), self.name, encoding)

    def source(self, line: int | None) -> Source:
        return Source(self.name, line)

    def error(self, cause: str, line: int | None = None) -> DataError:
        return DataError(cause, self.source(line or self.line))

    def warn(self, cause: str, line: int | None = None) -> None:
        """Warns once for each cause, however long the stream."""
        if cause not in self._warned:
            self._warned.add(cause)
            warn(cause, self.source(line))

    def decode(self, text: bytes, line: int) -> str:
        """Decodes text that begins at ``line`` and may hold names. Warns if it is not UTF-8."""
        try:
            return text.decode()
        except UnicodeDecodeError as error:
            line += text.count(b"\n", 0, error.start)
            self.warn(f"read as Windows-1252; {_IF_GARBLED}", line)
            self.needs_bom = True
            return decode_line(text)

    def fetch(self) -> bool:
        """Waits for more text; False at the end of the input."""
        try:
            chunk = next(self._chunks, b"")
        except DataError as error:
            raise self.fail(error.cause) from None
        if self.encoding not in (None, "utf-8") and not chunk.isascii():
            self.needs_bom = True
        self.buffer += chunk
        return bool(chunk)

    def fail(self, cause: str) -> DataError:
        """An error after which nothing more can be read."""
        self.failed = True
        return self.error(cause, self.line + self.buffer.count(b"\n"))

    def take(self, size: int) -> bytes:
        with memoryview(self.buffer) as view:
            text = bytes(view[:size])
        self.drop(size)
        return text

    def drop(self, size: int) -> None:
        self.line += self.buffer.count(b"\n", 0, size)
        del self.buffer[:size]

    def skip_blank(self) -> bool:
        """Moves to the next character that is not blank; False if there is none."""
        while True:
            blank = _BLANK.match(self.buffer)
            self.drop(blank.end() if blank else 0)
            if self.buffer and not BOM.startswith(self.buffer[: len(BOM)]):
                return True
            if not self.fetch():
                return bool(self.buffer)

    def line_end(self, start: int = 0) -> int:
        """Fetches the whole line that begins at ``start`` in the buffer, and returns its end."""
        searched = start
        while (end := self.buffer.find(b"\n", searched)) < 0:
            searched = len(self.buffer)
            if searched - start > limits.MAX_LINE_BYTES:
                raise self.fail(f"the line is over the limit of {limits.MAX_LINE_BYTES:,} bytes")
            if not self.fetch():
                return searched
        return end + 1

    def peek_line(self) -> bytes:
        return bytes(self.buffer[: self.line_end()])

    def peek_lines(self) -> Iterator[bytes]:
        """The lines that come next, stripped, without blank lines and # comments. Takes nothing."""
        start = 0
        while (end := self.line_end(start)) > start:
            line = bytes(self.buffer[start:end]).removeprefix(BOM).strip(b" \t\n\x1a")
            if line and not line.startswith(b"#"):
                yield line
            start = end

    def skip_comments(self) -> bool:
        """As `skip_blank`, but also skips lines that begin with #."""
        while self.skip_blank() and self.buffer.startswith(b"#"):
            self.take_line()
        return bool(self.buffer)

    def take_line(self) -> bytes:
        """The next line with its line feed; empty at the end of the input."""
        return self.take(self.line_end())

    def take_row(self, count: int, what: str) -> Floats:
        """Takes the next line that is not blank or a comment. It must hold ``count`` numbers."""
        from tsptools.kernels.io.float_parser import read_lines

        self.skip_comments()
        line, text = self.line, self.take_line().strip()
        values, _, used = read_lines(text + b"\n")
        if not used:
            raise self.error(f"expected {what}, not {excerpt(first_non_number(text))}", line)
        if len(values) != count:
            found = f"the line has {len(values)}" if text else "the input ends"
            raise self.error(f"expected {what}, but {found}", line)
        return values.copy()

    def take_numbers(self, most: int) -> Numbers:
        """Takes lines while they hold only numbers. Stops soon after more than ``most`` numbers."""
        from tsptools.kernels.io.float_parser import read_lines

        first_line = self.line
        values, widths = bytearray(), bytearray()  # These grow in place, unlike arrays.
        window = 1 << 10  # Starts small, so that a short section costs little in a long buffer.
        while len(values) <= 8 * most and (end := self.line_end()):
            end = max(end, self.buffer.rfind(b"\n", 0, window) + 1)
            window = min(4 * window, CHUNK_BYTES)
            text = bytes(self.buffer[:end])
            new_values, new_widths, used = read_lines(text.removesuffix(b"\n") + b"\n")
            values += new_values.data
            widths += new_widths.data
            self.line += len(new_widths) - (used > end)  # The input's last line may have no end.
            del self.buffer[:used]
            if used < end:
                break
        return Numbers(np.frombuffer(values), np.frombuffer(widths, np.int32), first_line)


@contextmanager
def open_stream(source: File, encoding: str | None = None) -> Iterator[Stream]:
    if source == "-":
        # Unbuffered, so that a thread waiting here holds no lock that would hinder Python's exit.
        yield Stream(getattr(sys.stdin.buffer, "raw", sys.stdin.buffer), "<stdin>", encoding)
    elif isinstance(source, str | PathLike):
        with Path(source).open("rb", buffering=0) as file:
            yield Stream(file, fspath(source), encoding)
    else:
        name = getattr(source, "name", None)
        yield Stream(source, name if isinstance(name, str) else "<input>", encoding)


def _chunks(file: IO[Any]) -> Iterator[bytes]:
    """Whatever the file has ready, without waiting for a chunk to fill."""
    if isinstance(file, io.TextIOBase):
        return (line.encode(errors="replace") for line in file)
    read = getattr(file, "read1", file.read)
    return iter(lambda: read(CHUNK_BYTES), b"")
