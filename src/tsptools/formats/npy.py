"""Reads NumPy's .npy and .npz: points, a matrix, or a batch of either. It never unpickles."""

import io
import math
import re
import warnings
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.lib import format as npy_format
from numpy.typing import NDArray

from tsptools.formats.archive import Archive
from tsptools.formats.doubts import is_region
from tsptools.formats.options import Options
from tsptools.formats.stream import Stream
from tsptools.formats.text import chosen, excerpt, listing
from tsptools.model.arrays import MAX_MATRIX_SIDE, MAX_POINTS, Floats
from tsptools.model.errors import DataError, Source
from tsptools.model.instance import Instance
from tsptools.model.record import Record
from tsptools.model.tours import tour_fault

Array = NDArray[Any]

# The usual names of the arrays in a .npz.
_POINTS = re.compile(r"loc|coord|point|^pos|cities|^nodes?$|^xy$", re.IGNORECASE)
_MATRIX = re.compile(r"dist|matri|cost|weight|duration", re.IGNORECASE)
_TOURS = re.compile(r"((opt|optimal|ref|reference|best|gt)_?)?(tour|sol|solution)s?", re.IGNORECASE)
_DIMENSIONS = (2, 3)
_SHAPES = "points (cities x 2 or 3), a matrix (cities x cities), or a batch of either"


def load(data: bytes) -> Array:
    """The array in a .npy, without a copy. So a false shape in the header reserves no memory."""
    file = io.BytesIO(data)
    try:
        with warnings.catch_warnings(action="ignore"):  # About headers from Python 2.
            if npy_format.read_magic(file) == (1, 0):
                shape, by_columns, dtype = npy_format.read_array_header_1_0(file)
            else:
                shape, by_columns, dtype = npy_format.read_array_header_2_0(file)
    except Exception:  # The header is a Python literal, whose parser raises many kinds of error.
        raise DataError("the header of the NumPy file is damaged") from None
    if dtype.hasobject:
        raise DataError(
            "the array holds pickled objects, which can run code when they are read. If you trust "
            "the file, convert it: python -c \"import numpy; numpy.save('out.npy', "
            "numpy.load('FILE', allow_pickle=True).tolist())\""
        )
    if dtype.kind not in "fiu":
        raise DataError(f"the array holds {dtype}, not plain numbers: save it with astype(float)")
    if min(shape, default=1) < 1:
        raise DataError(f"the array is empty: its shape is {shape}")
    try:
        values = np.frombuffer(data, dtype, offset=file.tell())
        return values.reshape(shape, order="F" if by_columns else "C")
    except (ValueError, TypeError):
        raise DataError(
            f"the NumPy file does not hold just one array of shape {shape}: "
            "it is cut short, or numpy.save wrote to it more than once"
        ) from None


def scan_archive(
    stream: Stream, archive: Archive, options: Options
) -> Iterator[Record | DataError]:
    arrays: dict[str, Array | DataError] = {}
    for member in archive.ending_in(".npy"):
        try:
            arrays[member[:-4]] = load(archive.read(member))
        except DataError as error:
            arrays[member[:-4]] = DataError(f"{excerpt(member[:-4])}: {error.cause}")
    names = list(arrays)
    wanted = _MATRIX if options.wants_matrix else _POINTS

    def merit(name: str) -> tuple[bool, ...]:
        array = arrays[name]
        fits = not isinstance(array, DataError) and _fits(array)
        named = [bool(pattern.search(name)) for pattern in (wanted, _POINTS, _MATRIX)]
        return not _TOURS.fullmatch(name), "depot" not in name, fits, *named

    name = names[chosen(names, options.sheet)] if options.sheet else max(names, key=merit)
    if isinstance(array := arrays.pop(name), DataError):
        raise array
    tours = None
    if key := next(filter(_TOURS.fullmatch, arrays), None):
        tours = _tours(arrays[key], array)
        if tours is not None:
            del arrays[key]
    if arrays and not options.sheet:
        stream.warn(
            f"read the array {excerpt(name)} and ignored {listing(list(arrays))}; "
            "--sheet NAME chooses the array"
        )
    return scan(stream, array, options, name, tours)


def scan(
    stream: Stream, array: Array, options: Options, name: str = "", tours: Array | None = None
) -> Iterator[Record | DataError]:
    if options.columns:
        raise DataError("--columns is for spreadsheets: save only the array's coordinate columns")
    if not _fits(array):
        raise DataError(f"the array has shape {array.shape}, but must be {_SHAPES}")
    batch = array if array.ndim == 3 else array[None]
    is_matrix = _is_matrix(stream, batch, options, name)
    if not is_matrix and batch.shape[2] not in _DIMENSIONS:
        stream.warn(f"shape {array.shape} is read with a city in each column; save it transposed")
        batch = batch.swapaxes(1, 2)
    if batch.shape[1] > (most := MAX_MATRIX_SIDE if is_matrix else MAX_POINTS):
        raise DataError(f"the array is over the limit of {most:,} cities")
    for index, table in enumerate(batch):
        source = Source(stream.name, index + 1 if array.ndim == 3 else None)
        try:
            with np.errstate(all="ignore"):  # Instance reports values that are not finite.
                values = table.astype(np.float64, order="C")
            coords, matrix = (None, values) if is_matrix else (values, None)
            record = Record(Instance(coords, matrix=matrix, name=stream.stem), source=source)
            if not (index or is_matrix or options.metric) and (doubt := _doubt(values)):
                stream.warn(f"{doubt}; --metric euclidean keeps them as they are read")
            if tours is not None:
                record = _with_reference(stream, record, tours[index])
            yield options.remeasured(record)
        except DataError as error:
            yield DataError(error.cause, source)


def _doubt(points: Floats) -> str | None:
    """What else the rows seem to be, if not points in space."""
    n, dimensions = points.shape
    if dimensions == 2:
        in_range = (np.sort(np.abs(points).max(axis=0, initial=0)) <= (90, 180)).all()
        if in_range and is_region(points) and (np.abs(points - points.round(2)) > 1e-4).any():
            return "these look like degrees: for km, put latitude first and use --metric haversine"
    elif n > 3 and not (points[:, 0] % 1).any():
        if points[0, 0] in (0, 1) and (np.diff(points[:, 0]) == 1).all():
            return "the rows are read as 3-D points, but seem to begin with an id: leave it out"
        a, b = points[:, :2].T
        if not (b % 1).any() and (a != b).all() and np.ptp(points[:, :2]) < n:
            return "the rows are read as 3-D points, but may be edges: save those as CSV"
    return None


def _fits(array: Array) -> bool:
    if array.ndim not in (2, 3):
        return False
    rows, columns = array.shape[-2:]
    return bool(rows == columns or columns in _DIMENSIONS or rows == 2)


def _is_matrix(stream: Stream, batch: Array, options: Options, name: str) -> bool:
    _, rows, columns = batch.shape
    if rows != columns or rows not in _DIMENSIONS:
        return bool(rows == columns)
    if options.metric:
        return options.wants_matrix
    if _POINTS.search(name) or _MATRIX.search(name):
        return not _POINTS.search(name)
    is_matrix = not batch.diagonal(axis1=1, axis2=2).any()
    reading, other = ("a matrix", "euclidean") if is_matrix else ("points", "matrix")
    stream.warn(f"{rows} x {rows} numbers are read as {reading}; if wrong, use --metric {other}")
    return is_matrix


def _tours(tours: Array | DataError, problems: Array) -> Array | None:
    """A row for each problem, or None if ``tours`` has another shape."""
    if isinstance(tours, DataError) or not tours.ndim or tours.shape[:-1] != problems.shape[:-2]:
        return None
    return tours.reshape(math.prod(tours.shape[:-1]), -1)


def _with_reference(stream: Stream, record: Record, listed: Array) -> Record:
    """A stored tour counts from 0 or 1, and may repeat its first city at the end."""
    n = record.instance.n
    listed = listed[:-1] if len(listed) == n + 1 and listed[0] == listed[-1] else listed
    for first in (0, 1):
        if np.array_equal(np.sort(listed), np.arange(first, first + n)):
            tour = listed.astype(np.int32) - first
            if not tour_fault(record.instance, tour):
                return replace(record, reference_tour=tour, optimum=record.instance.length(tour))
    stream.warn("a stored tour is invalid, and gives no optimum")
    return record
