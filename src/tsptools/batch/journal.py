"""The file in which a resumable run keeps its finished results: the target's name + ``.resume``.

Users store it, so every version must stay readable. Version 1 is text, and is only appended to:

    {"tsptools_resume": 1, "run": {...}}
    CHECK NUMBER DIGEST RECORD

`run` holds the options that decide the results. Each further line is a finished job, in any order:
its place in the output from 0, the digest of its input, and its result as JSON. CHECK is the CRC-32
of the rest of the line, as 8 hexadecimal digits. A line with a wrong CHECK is ignored.
"""

import fcntl
import json
import os
import time
import zlib
from array import array
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from tsptools.model.errors import DataError, Source

VERSION = 1

_MARK = "tsptools_resume"
_OPENING = f'{{"{_MARK}": '.encode()
_SYNC_SECONDS = 5.0  # A longer interval means fewer waits, but more is lost if the machine crashes.
_ABSENT = 0  # No entry can have this offset, because the header is there.


class Entry(NamedTuple):
    digest: str
    result: bytes


class Journal:
    """An open journal, which no other process may use. It keeps 8 bytes per entry in memory."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.run: dict[str, Any] = {}
        self.entries = 0
        self._offsets = array("q")
        self._synced = time.monotonic()
        self._file = path.open("ab", buffering=0)  # So `close` cannot fail on a full disk.
        self._reader = path.open("rb")
        try:
            self._lock()
            self._load()
        except BaseException:
            self.close(discard=False)
            raise

    def begin(self, run: dict[str, Any]) -> None:
        """Starts an empty journal."""
        self._file.truncate(0)
        self.run = run
        self._append(json.dumps({_MARK: VERSION, "run": run}).encode() + b"\n")

    def find(self, number: int) -> Entry | None:
        """The entry that an earlier process added for a job, if any."""
        if number >= len(self._offsets) or self._offsets[number] == _ABSENT:
            return None
        self._reader.seek(self._offsets[number])
        _, _, digest, result = self._reader.readline().split(b" ", 3)
        return Entry(digest.decode(), result)

    def add(self, number: int, entry: Entry) -> None:
        body = b"%d %b %b" % (number, entry.digest.encode(), entry.result)
        self._append(_check(body) + b" " + body)
        self.entries += 1
        if time.monotonic() - self._synced > _SYNC_SECONDS:
            os.fsync(self._file.fileno())
            self._synced = time.monotonic()

    def close(self, *, discard: bool) -> None:
        if discard:
            self.path.unlink(missing_ok=True)
        self._reader.close()
        self._file.close()

    def _lock(self) -> None:
        with suppress(OSError):  # Some cluster file systems have no locks.
            try:
                fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                cause = "another process is using it"
                raise DataError(cause, Source(str(self.path))) from None

    def _load(self) -> None:
        header = self._reader.readline()
        if not header.endswith(b"\n") and _OPENING.startswith(header[: len(_OPENING)]):
            return  # The file is new, or was cut off within its header.
        self.run = self._read_header(header)
        offset = valid_end = len(header)
        for line in self._reader:
            check, _, body = line.partition(b" ")
            if body.endswith(b"\n") and check == _check(body):
                self._index(int(body[: body.index(b" ")]), offset)
                valid_end = offset + len(line)
            offset += len(line)
        self._file.truncate(valid_end)

    def _read_header(self, line: bytes) -> dict[str, Any]:
        try:
            header = json.loads(line)
        except ValueError:
            header = None
        match header:
            case {"tsptools_resume": int(version)} if version > VERSION:
                cause = f"version {version} of the resume state needs a newer tsptools"
            case {"tsptools_resume": 1, "run": dict(run)}:
                return run
            case _:
                cause = "this is not the resume state of tsptools: move it away"
        raise DataError(cause, Source(str(self.path)))

    def _index(self, number: int, offset: int) -> None:
        self._offsets.extend([_ABSENT] * (number + 1 - len(self._offsets)))
        self.entries += self._offsets[number] == _ABSENT
        self._offsets[number] = offset

    def _append(self, line: bytes) -> None:
        rest = memoryview(line)
        try:
            while rest:
                rest = rest[self._file.write(rest) :]
        except OSError as error:
            error.filename = str(self.path)
            raise


def _check(body: bytes) -> bytes:
    return b"%08x" % zlib.crc32(body)
