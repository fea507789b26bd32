"""Reads a stream of records in any format."""

from collections.abc import Callable, Iterator, Sequence
from importlib import import_module
from typing import Any

from tsptools.formats.options import Options
from tsptools.formats.rounding import rounding_distorts
from tsptools.formats.sniff import sniff
from tsptools.formats.stream import File, Stream, open_stream
from tsptools.formats.text import codec_name
from tsptools.model.errors import DataError, Source
from tsptools.model.metrics import metric_name
from tsptools.model.record import Record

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
_WITHOUT_TABLES = ("tsplib", "solomon", "tsptw", "ml4co")

INPUT_FORMATS = tuple(_PARSERS)


def read(
    source: File | Any,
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
            Or a pandas DataFrame, which is read like a sheet, or a networkx graph.
        format: Of text: ``json``, ``tsplib``, ``solomon``, ``tsptw``, ``csv``, ``ml4co``, ``gpx``
            or ``kml``. By default it is detected. Workbooks, KMZ and NumPy files always are.
        metric: Measures distances this way, whatever the file says.
        columns: A spreadsheet's coordinate columns, by name or by number from 1:
            ``"east,north"``, ``"2,3"``, or with roles, ``"lat=3,lon=2,label=Town"``.
            For a graph, the edges' attribute, if it is not ``weight``: ``"cost=length"``.
        encoding: Of text, such as ``"cp932"``. By default it is detected.
        sheet: A workbook's sheet, or an array of a .npz: by name, or by number from 1.

    Raises:
        DataError: At the first bad record, with the file, the line and the cause.
    """
    from tsptools.formats.objects import is_frame, is_graph

    options = _options(metric, columns, encoding, sheet)
    if is_frame(source) or is_graph(source):
        if format or encoding or sheet is not None:
            raise ValueError("format, encoding and sheet are for files, not for a frame or a graph")
        yield _read_object(source, options)
        return
    for item in _scan(source, format, options):
        if isinstance(item, DataError):
            raise item
        yield item


def _read_object(source: Any, options: Options) -> Record:
    from tsptools.formats.graph_in import GraphStream
    from tsptools.formats.objects import is_frame
    from tsptools.formats.sheets.frame_in import FrameStream

    stream = FrameStream(source) if is_frame(source) else GraphStream(source)
    try:
        record = stream.record(options)
    except DataError as error:
        raise DataError(error.cause, error.source or Source(stream.name)) from None
    _warn_of_rounding(stream, record, options)
    return record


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
    """As `read`, but yields an error in place of each bad record and goes on where it can.

    The caller reads the columns of constraints in a JSON record, since its flags bear on them.
    """
    options = _options(metric, columns, encoding, sheet)
    yield from _scan(
        source, format, options._replace(scan_sheet=scan_sheet, json_constraints=False)
    )


def _options(
    metric: str | None,
    columns: str | Sequence[str] | None,
    encoding: str | None,
    sheet: str | int | None,
) -> Options:
    return Options(
        metric and metric_name(metric),
        columns.split(",") if isinstance(columns, str) else list(map(str, columns or ())),
        encoding=encoding and codec_name(encoding),
        sheet=None if sheet is None else str(sheet),
    )


def _scan(source: File, format: str | None, options: Options) -> Iterator[Record | DataError]:
    if format is not None and format not in _PARSERS:
        raise ValueError(f"unknown format {format!r}; use one of {', '.join(_PARSERS)}")
    with open_stream(source, options.encoding) as stream:
        try:
            for item in _parsed(stream, format, options):
                if isinstance(item, Record):
                    _warn_of_rounding(stream, item, options)
                yield item
                if stream.failed:
                    return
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
    if options.columns and format in _WITHOUT_TABLES:
        from tsptools.formats.sheets.columns import no_rows_error, split_constraints

        if named := split_constraints(options.columns)[0]:
            raise no_rows_error(named)
    if format == "csv" and options.scan_sheet:
        yield from options.scan_sheet(stream, options)
        return
    yield from import_module(f"tsptools.formats.{_PARSERS[format]}").scan(stream, options)


def _warn_of_rounding(stream: Stream, record: Record, options: Options) -> None:
    # If the record has passed a solver, that stage of the pipeline already gave this warning.
    if (options.metric or not record.steps) and rounding_distorts(record.instance):
        stream.warn(
            f"{record.instance.metric} rounds to whole numbers, which swamps the distances "
            "between these points: use --metric euclidean",
            record.source.line if record.source else None,
        )
