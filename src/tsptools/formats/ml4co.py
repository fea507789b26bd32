"""The line format of neural solvers' data sets: ``x1 y1 ... xn yn output t1 ... tn t1``.

Their asymmetric sets have the n x n costs in place of the coordinates.
"""

import math
import re
from collections.abc import Iterator

import numpy as np

from tsptools.formats.numbers import blocks, number_lines
from tsptools.formats.options import Options
from tsptools.formats.stream import Stream
from tsptools.formats.text import excerpt, first_non_number
from tsptools.formats.tours import counted_from_zero
from tsptools.kernels.io.float_parser import read_lines
from tsptools.model.arrays import Floats
from tsptools.model.errors import DataError, Source
from tsptools.model.instance import Instance
from tsptools.model.record import Record, refuse_routing
from tsptools.model.tours import permutation_fault, tour_fault
from tsptools.model.validation import city_numbers

_OUTPUT = re.compile(rb"output", re.IGNORECASE)


def scan(stream: Stream, options: Options) -> Iterator[Record | DataError]:
    while stream.skip_blank():
        source = Source(stream.name, stream.line)
        line = stream.take_line()
        if line.startswith(b"#"):
            continue
        try:
            yield options.remeasured(_record(stream, line, source, options))
        except DataError as error:
            yield DataError(error.cause, source)


def pieces(record: Record) -> Iterator[bytes]:
    refuse_routing(record, "ml4co", "write JSON")
    instance = record.instance
    table = instance.matrix if instance.metric == "matrix" else instance.coords
    assert table is not None
    if instance.open or len(instance.fixed_edges):
        raise DataError("ml4co has no open paths and no fixed edges: write JSON")
    if instance.metric not in ("euclidean", "EUC_2D", "matrix") or (
        instance.metric != "matrix" and table.shape[1] != 2
    ):
        raise DataError(
            f"ml4co holds Euclidean points in the plane, not {table.shape[1]}-D {instance.metric}: "
            "write JSON, or use --metric euclidean"
        )
    if record.routes is not None:
        raise DataError("ml4co cannot hold several routes: write JSON or CSV")
    tour = record.reference_tour if record.tour is None else record.tour
    if instance.metric == "matrix" and (tour is None or instance.n == 2):
        raise DataError("ml4co tells a matrix from points only by a tour of three cities or more")
    if tour is not None and (fault := permutation_fault(instance.n, tour)):
        raise DataError(f"the tour is invalid: {fault}")
    for _, rows in blocks(table):
        yield number_lines(rows).replace(b"\n", b" ")
    stops = [] if tour is None else (np.append(tour, tour[0]) + 1).tolist()
    yield " ".join(["output", *map(str, stops)]).encode() + b"\n"


def _record(stream: Stream, line: bytes, source: Source, options: Options) -> Record:
    problem, *answer = _OUTPUT.split(line.rstrip(), maxsplit=1)
    values = _numbers(problem)
    listed = _numbers(answer[0]) if answer else values[:0]
    tour = counted_from_zero(city_numbers(listed, "the tour", first=0)) if len(listed) else None

    side = math.isqrt(len(values))
    if side * side == len(values) and (
        options.wants_matrix or (tour is not None and len(tour) == side != 2)
    ):
        instance = Instance(matrix=values.reshape(side, side), name=stream.stem)
    elif len(values) % 2:
        raise DataError(f"expected pairs of coordinates, but there are {len(values)} numbers")
    else:
        instance = Instance(values.reshape(-1, 2), name=stream.stem)

    optimum = None
    if tour is not None:
        if tour_fault(instance, tour):
            stream.warn("a tour after 'output' is invalid, and gives no optimum")
        else:
            optimum = instance.length(tour)
    return Record(instance, reference_tour=tour, optimum=optimum, source=source)


def _numbers(text: bytes) -> Floats:
    values, _, used = read_lines(text + b"\n")
    if not used:
        raise DataError(f"{excerpt(first_non_number(text))} is not a number")
    return values.copy()
