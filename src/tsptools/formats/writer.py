"""Writes a stream of records in any format."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from importlib import import_module
from os import PathLike
from pathlib import Path
from typing import IO, Any

from tsptools.formats.atomic import atomic_file
from tsptools.formats.stream import File
from tsptools.model.errors import DataError, warn
from tsptools.model.instance import Instance
from tsptools.model.record import Record
from tsptools.model.references import several_vehicles

# Each module has `pieces(record)`, which yields the record's bytes. If it refuses a record, it
# raises before the first piece. A module may also have OPENING, BETWEEN and CLOSING: the bytes
# before, between and after the records. A format that can only be written whole has a class
# `Workbook` instead. A module is imported only when needed.
_ENCODERS = {
    "json": "jsonl",
    "tsplib": "tsplib_out",
    "tour": "tours",
    "sol": "sol",
    "csv": "sheets.csv_out",
    "xlsx": "sheets.xlsx_out",
    "geojson": "maps.geojson_out",
    "gpx": "maps.gpx_out",
    "ml4co": "ml4co",
}
_SHEETS_AND_MAPS = ("csv", "xlsx", "geojson", "gpx")
_ENDINGS = {f".{name}": name for name in _ENCODERS}
_ENDINGS |= dict.fromkeys((".tsp", ".atsp", ".vrp"), "tsplib")
_UNSUPPORTED_ENDINGS = {
    **dict.fromkeys((".xls", ".xlsm", ".xlsb", ".ods", ".tsv"), "write .xlsx or .csv"),
    **dict.fromkeys((".png", ".svg", ".pdf"), "pipe the records into tsp-render"),
    **dict.fromkeys((".kml", ".kmz"), "write .gpx or .geojson, which map viewers open"),
}

OUTPUT_FORMATS = tuple(_ENCODERS)


class Writer:
    """Writes and flushes each record at once, or a workbook at the end. See `open_writer`."""

    def __init__(self, file: IO[bytes], format: str, *, gzip: bool = False) -> None:
        if format not in _ENCODERS:
            raise ValueError(f"unknown format {format!r}; use one of {', '.join(_ENCODERS)}")
        self._encoder = import_module(f"tsptools.formats.{_ENCODERS[format]}")
        self._book = self._encoder.Workbook() if format == "xlsx" else None
        if self._book and file.isatty():
            raise DataError("a terminal cannot show a workbook: give -o FILE.xlsx")
        self._file = file
        self._format = format
        self._begun = False
        self._warned: set[str] = set()
        self._compressor = None
        if gzip:
            import zlib

            self._compressor = zlib.compressobj(wbits=31)

    def write(self, record: Record) -> None:
        """Raises DataError, with nothing written, if the format cannot hold the record."""
        try:
            if self._book:
                self._book.add(record)
            else:
                pieces: Iterator[bytes] = self._encoder.pieces(record)
                first = next(pieces)
        except DataError as error:
            raise DataError(error.cause, error.source or record.source) from None
        if (lost := _lost_constraints(record, self._format)) and lost not in self._warned:
            self._warned.add(lost)
            cause = f"{self._format} does not keep these constraints: {lost}; JSON keeps them"
            warn(cause)
        if self._book:
            return
        self._put(self._frame("BETWEEN" if self._begun else "OPENING") + first)
        self._begun = True
        for piece in pieces:
            self._put(piece)
        self._file.flush()

    def finish(self) -> None:
        for piece in self._book.pieces() if self._book else ():
            self._put(piece)
        self._put((b"" if self._begun else self._frame("OPENING")) + self._frame("CLOSING"))
        if self._compressor:
            self._file.write(self._compressor.flush())
        self._file.flush()

    def _frame(self, part: str) -> bytes:
        return getattr(self._encoder, part, b"")

    def _put(self, data: bytes) -> None:
        rest = memoryview(self._compressor.compress(data) if self._compressor else data)
        while rest:  # An unbuffered file may take only a part.
            taken: int | None = self._file.write(rest)
            rest = rest[len(rest) if taken is None else taken :]


def _lost_constraints(record: Record, format: str) -> str:
    """The fields of the problem that the format leaves out, for a message.

    A sheet or a map of a solved record shows the solution, and is not meant to hold the problem.
    """
    solved = record.tour is not None or record.routes is not None
    if format != "ml4co" and (solved or format not in _SHEETS_AND_MAPS):
        return ""
    instance = record.instance
    stated = {
        **{key: key != "clock" for key in (record.routing.stated() if record.routing else ())},
        "vehicles": several_vehicles(record),
        "open": instance.open,
        "fixed_edges": len(instance.fixed_edges),
    }
    return ", ".join(key for key in stated if stated[key])


def format_for(path: str | PathLike[str]) -> str:
    """The format that a file's ending asks for, ``.gz`` aside; ``json`` for an unknown ending."""
    ending = Path(Path(path).name.lower().removesuffix(".gz")).suffix
    if ending in _UNSUPPORTED_ENDINGS:
        raise DataError(f"cannot write {ending} files: {_UNSUPPORTED_ENDINGS[ending]}")
    return _ENDINGS.get(ending, "json")


@contextmanager
def open_writer(target: File, format: str | None = None) -> Iterator[Writer]:
    """A writer to ``target``. A path is replaced only when the block ends without an exception."""
    with ExitStack() as stack:
        if target != "-" and isinstance(target, str | PathLike):
            file = stack.enter_context(atomic_file(target))
            gzip = Path(target).suffix.lower() == ".gz"
            writer = Writer(file, format or format_for(target), gzip=gzip)
        else:
            given: Any = sys.stdout if target == "-" else target
            if hasattr(given, "buffer"):  # A text file.
                given.flush()
            writer = Writer(getattr(given, "buffer", given), format or "json")
        yield writer
        writer.finish()


def write(
    records: Record | Instance | Iterable[Record | Instance],
    target: File,
    format: str | None = None,
) -> None:
    """Writes one record or instance, or any number of them.

    Args:
        records: Taken one at a time, so a generator may be endless.
        target: A path, ``-`` for standard output, or an open binary file. A path is replaced
            atomically, and gzipped if it ends in ``.gz``.
        format: ``json``, ``tsplib``, ``tour``, ``sol``, ``csv``, ``xlsx``, ``geojson``, ``gpx`` or
            ``ml4co``. By default the path's ending decides. Without a known one, it is JSON Lines.

    Raises:
        DataError: If the format cannot hold a record.
    """
    with open_writer(target, format) as writer:
        for item in records if isinstance(records, Iterable) else [records]:
            if not isinstance(item, Record | Instance):
                raise TypeError(
                    f"cannot write {type(item).__name__}: "
                    "give Instance(points), or Record(instance, tour=solution.tour)"
                )
            writer.write(Record(item) if isinstance(item, Instance) else item)
