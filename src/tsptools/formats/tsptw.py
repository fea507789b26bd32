"""Reads single tours with time windows: n, a matrix of travel times, and a window for each city.

The times in the matrix include service, and the first city is the depot.
"""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from tsptools.formats.options import Options
from tsptools.formats.stream import Stream
from tsptools.formats.vrplib_in import scan_each, with_least_total
from tsptools.model import validation
from tsptools.model.errors import DataError, Source
from tsptools.model.instance import Instance
from tsptools.model.record import Record
from tsptools.model.routing import RoutingConstraints


def scan(stream: Stream, options: Options) -> Iterator[Record | DataError]:
    return scan_each(stream, options, _record)


def _record(stream: Stream, source: Source) -> Record:
    (count,) = stream.take_row(1, "only the number of cities").tolist()
    if not count.is_integer() or count < 1:
        raise DataError(f"{count:g} is not a number of cities")
    n = int(count)
    validation.check_size(n, matrix=True)
    matrix = np.array([stream.take_row(n, f"{n} travel times") for _ in range(n)])
    windows = [stream.take_row(2, f"two times for city {city + 1}") for city in range(n)]
    if (following := next(stream.peek_lines(), b"")) and not following.isdigit():
        stream.skip_comments()
        raise stream.error(f"there is more than the windows of {n} cities")
    # In names such as rc201.2, the number is no ending.
    whole = Path(stream.name).name.removesuffix(".gz")
    name = whole if Path(whole).suffix[1:].isdigit() else stream.stem
    routing = RoutingConstraints(salesmen=1, windows=np.array(windows))
    return with_least_total(Record(Instance(matrix=matrix, name=name), source=source), routing)
