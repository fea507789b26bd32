"""Passes a file that is not text to its reader: a workbook, a KMZ or NumPy's arrays."""

from collections.abc import Iterator
from importlib import import_module

from tsptools.formats import npy
from tsptools.formats.archive import Archive
from tsptools.formats.options import Options
from tsptools.formats.sheets import workbook
from tsptools.formats.stream import Stream
from tsptools.formats.text import NPY, XLS, excerpt, listing
from tsptools.model.errors import DataError
from tsptools.model.record import Record

_WORKBOOK_PARTS = ("workbook.xml", "workbook.bin", "content.xml")  # xlsx, xlsb and ods


def scan(stream: Stream, data: bytes, options: Options) -> Iterator[Record | DataError]:
    if data.startswith(NPY):
        return npy.scan(stream, npy.load(data), options)
    if data.startswith(XLS):
        return workbook.scan(stream, data, options)
    archive = Archive(data)
    if archive.ending_in(*_WORKBOOK_PARTS):
        return workbook.scan(stream, workbook.repacked(stream, archive), options)
    if archive.ending_in(".npy"):
        return npy.scan_archive(stream, archive, options)
    if maps := archive.ending_in(".kml"):
        return _kmz(stream, archive, maps, options)
    if archive.ending_in("/data.pkl"):
        raise DataError(
            "this is a PyTorch file, which can run code when it is read. Convert it: python -c "
            "\"import numpy, torch; numpy.save('out.npy', torch.load('FILE', 'cpu', "
            'weights_only=True))"'
        )
    raise DataError(
        f"this is a zip archive of {listing(archive.names) or 'nothing'}, not a workbook, "
        "KMZ or .npz: unpack it, or save the sheet as CSV"
    )


def _kmz(
    stream: Stream, archive: Archive, maps: list[str], options: Options
) -> Iterator[Record | DataError]:
    main = min(maps, key=lambda name: (name.count("/"), name.lower() != "doc.kml"))
    if maps[1:]:
        stream.warn(f"read only {excerpt(main)} of {len(maps)} KML files; unzip it to read another")
    kml_in = import_module("tsptools.formats.maps.kml_in")
    yield from kml_in.scan(stream.part(archive.read(main), options.encoding), options)
