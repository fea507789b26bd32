"""Reads a stream of records in any format."""

from collections.abc import Callable, Iterator, Sequence
from importlib import import_module

from tsptools.formats.options import Options
from tsptools.formats.rounding import rounding_distorts
from tsptools.formats.sniff import sniff
from tsptools.formats.stream import File, Stream, open_stream
from tsptools.formats.text import codec_name
from tsptools.model.errors import DataError, Source
from tsptools.model.metrics import metric_name
from tsptools.model.record import Record, with_routing

# Each module has `scan(stream, options)`, and is imported only when its format is needed.
_PARSERS = {
    "json": "json_in",
    "tsplib": "tsplib_in",
    "solomon": "solomon",
    "tsptw": "tsptw",
    "csv": "sheets.csv_in",
    "ml4co": "ml4co",
    "gpx": "maps.gpx_in",
    "kml": "maps.kml_in",
}

INPUT_FORMATS = tuple(_PARSERS)


def read(
    source: File,
    *,
    format: str | None = None,
    metric: str | None = None,
    columns: str | Sequence[str] | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
) -> Iterator[Record]:
    """The records in a file, each as soon as it has arrived.

    Args:
        source: A path, ``-`` for standard input, or an open binary file; gzipped or not.
        format: Of text: ``json``, ``tsplib``, ``solomon``, ``tsptw``, ``csv``, ``ml4co``, ``gpx``
            or ``kml``. By default it is detected. Workbooks, KMZ and NumPy files always are.
        metric: Measures distances this way, whatever the file says.
        columns: A spreadsheet's coordinate columns, by name or by number from 1:
            ``"east,north"``, ``"2,3"``, or with roles, ``"lat=3,lon=2,label=Town"``.
        encoding: Of text, such as ``"cp932"``. By default it is detected.
        sheet: A workbook's sheet, or an array of a .npz: by name, or by number from 1.

    Raises:
        DataError: At the first bad record, with the file, the line and the cause.
    """
    for item in scan(
        source, format=format, metric=metric, columns=columns, encoding=encoding, sheet=sheet
    ):
        if isinstance(item, DataError):
            raise item
        yield _with_constraints(item, columns) if columns else item


def _with_constraints(record: Record, columns: str | Sequence[str]) -> Record:
    """Reads the columns of constraints, which the parser of a JSON record does not."""
    from tsptools.formats.sheets.columns import split_constraints
    from tsptools.formats.sheets.constraints import table_routing

    named, _ = split_constraints(_entries(columns))
    return with_routing(record, table_routing(record, named)) if named else record


def _entries(columns: str | Sequence[str] | None) -> list[str]:
    return columns.split(",") if isinstance(columns, str) else list(map(str, columns or ()))


def scan(
    source: File,
    *,
    format: str | None = None,
    metric: str | None = None,
    columns: str | Sequence[str] | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
    scan_sheet: Callable[[Stream, Options], Iterator[Record | DataError]] | None = None,
) -> Iterator[Record | DataError]:
    """As `read`, but yields an error in place of each bad record and goes on where it can."""
    if format is not None and format not in _PARSERS:
        raise ValueError(f"unknown format {format!r}; use one of {', '.join(_PARSERS)}")
    options = Options(
        metric and metric_name(metric),
        _entries(columns),
        encoding=encoding and codec_name(encoding),
        sheet=None if sheet is None else str(sheet),
        scan_sheet=scan_sheet,
    )
    with open_stream(source, options.encoding) as stream:
        try:
            yield from _scan(stream, format, options)
        except DataError as error:
            yield error if error.source else DataError(error.cause, Source(stream.name))


def _parsed(stream: Stream, format: str | None, options: Options) -> Iterator[Record | DataError]:
    if data := stream.take_binary():
        from tsptools.formats import binary

        yield from binary.scan(stream, data, options)
        return
    format = format or sniff(stream)
    if options.sheet and format not in ("gpx", "kml"):
        stream.warn("--sheet is ignored, because this is not a workbook")
    if format is None:
        raise DataError("the input is empty: there are no cities")
    if format == "csv" and options.scan_sheet:
        yield from options.scan_sheet(stream, options)
        return
    yield from import_module(f"tsptools.formats.{_PARSERS[format]}").scan(stream, options)


def _scan(stream: Stream, format: str | None, options: Options) -> Iterator[Record | DataError]:
    for item in _parsed(stream, format, options):
        # If the record has passed a solver, that stage of the pipeline already gave this warning.
        if (
            isinstance(item, Record)
            and (options.metric or not item.steps)
            and rounding_distorts(item.instance)
        ):
            stream.warn(
                f"{item.instance.metric} rounds to whole numbers, which swamps the distances "
                "between these points: use --metric euclidean",
                item.source.line if item.source else None,
            )
        yield item
        if stream.failed:
            return
