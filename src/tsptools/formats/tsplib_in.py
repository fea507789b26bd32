"""Reads TSPLIB problems (Reinelt, "TSPLIB 95") and VRPLIB's, one or several in a row."""

import re
from collections.abc import Iterator

import numpy as np

from tsptools.formats import tsplib_sections as sections
from tsptools.formats.options import Options
from tsptools.formats.stream import Stream
from tsptools.formats.tsplib_edges import listed_edges, restricted
from tsptools.formats.tsplib_entries import (
    DISPLAY,
    EDGES,
    FIXED,
    POINTS,
    TOUR,
    WEIGHTS,
    Problem,
    check_size,
    skip_to_next_problem,
    take_entries,
    warn_of_others,
)
from tsptools.model import validation
from tsptools.model.arrays import Floats
from tsptools.model.errors import DataError, Source
from tsptools.model.instance import Instance
from tsptools.model.metrics import METRICS, metric_name
from tsptools.model.network import edge_matrix
from tsptools.model.record import Record, with_tour

FORBIDDEN_NOTE = "weight {} marks a forbidden edge"
"""Written in a COMMENT, because TSPLIB itself cannot mark a forbidden edge."""


def scan(stream: Stream, options: Options) -> Iterator[Record | DataError]:
    while stream.skip_blank():
        problem = Problem(stream.line)
        try:
            take_entries(stream, problem)
        except DataError as error:
            warn_of_others(stream, problem)
            yield error
            skip_to_next_problem(stream)
            continue
        warn_of_others(stream, problem)
        if problem.values or problem.sections:
            try:
                yield _record(stream, problem, options)
            except DataError as error:
                yield _located(error, stream, problem)


def _record(stream: Stream, problem: Problem, options: Options) -> Record:
    found = problem.sections
    if not found.keys() & {POINTS, WEIGHTS, EDGES}:
        raise DataError(f"there are no cities: the file has no {POINTS} or {WEIGHTS}")
    coords = display = None
    first_id = 1
    if POINTS in found:
        coords, first_id = sections.points(stream, found[POINTS], problem.n)
        problem.n = problem.n or (len(coords) if EDGES in found else None)
    if DISPLAY in found:
        n = len(coords) if coords is not None else problem.n
        display = validation.points(sections.points(stream, found[DISPLAY], n)[0], "euclidean")
    read = _network if EDGES in found else _complete
    instance = read(stream, problem, coords, options).replace(
        name=problem.values.get("NAME") or stream.stem,
        fixed_edges=sections.edges(stream, found[FIXED], first_id) if FIXED in found else (),
    )
    if display is None and coords is not None and instance.coords is None:
        on_globe = problem.word("EDGE_WEIGHT_TYPE").startswith("GEO")
        display = validation.points(coords[:, ::-1] if on_globe else coords, "euclidean")
    if problem.word("TYPE") == "TSP" and not instance.symmetric:
        cause = "TYPE is TSP but the matrix is asymmetric: it is read as asymmetric"
        stream.warn(cause, problem.lines["TYPE"])
    vehicles = None if problem.is_vrplib else problem.vehicles
    extra = {"comment": "\n".join(filter(None, problem.comments)), "vehicles": vehicles}
    record = Record(
        instance,
        display=display,
        extra={key: value for key, value in extra.items() if value},
        source=Source(stream.name, problem.first_line),
    )
    if TOUR in found:
        record = with_tour(record, sections.cities(stream, found[TOUR], first_id))
    if problem.is_vrplib:
        from tsptools.formats.vrplib_in import with_constraints

        record = with_constraints(stream, problem, record, first_id)
    return options.remeasured(record) if options.wants_matrix else record


def _complete(
    stream: Stream, problem: Problem, coords: Floats | None, options: Options
) -> Instance:
    """The instance with an edge between every two cities."""
    matrix = _matrix(stream, problem) if WEIGHTS in problem.sections else None
    metric = options.metric or _metric(stream, problem)
    if problem.word("EDGE_WEIGHT_TYPE") == "GEO" and metric in ("haversine", "GEOM"):
        stream.warn(f"GEO has degrees.minutes, which {metric} reads as decimal degrees")
    costs = options.wants_matrix and matrix is not None
    return Instance(coords, matrix=matrix, metric="matrix" if costs else metric)


def _network(stream: Stream, problem: Problem, coords: Floats | None, options: Options) -> Instance:
    """The instance with only the listed edges. If nothing measures them, each costs 1."""
    numbers = problem.sections[EDGES]
    if problem.n is None:
        raise stream.error(f"{EDGES} needs a DIMENSION", numbers.first_line)
    validation.check_size(problem.n, matrix=True)
    pairs, costs = listed_edges(stream, numbers, problem.n, problem.word("EDGE_DATA_FORMAT"))
    directed = problem.word("TYPE") == "ATSP"
    if options.wants_matrix:
        options = options._replace(metric=None)
    by_points = coords is not None and (problem.word("EDGE_WEIGHT_TYPE") or not problem.is_hcp)
    if options.metric or (costs is None and (by_points or WEIGHTS in problem.sections)):
        return restricted(_complete(stream, problem, coords, options), pairs, directed=directed)
    if costs is None and not problem.is_hcp:
        stream.warn("the edges have no costs, so each costs 1, as in TYPE HCP", numbers.first_line)
    matrix = edge_matrix(problem.n, pairs, 1 if costs is None else costs, directed=directed)
    return Instance(matrix=matrix)


def _metric(stream: Stream, problem: Problem) -> str:
    key = "EDGE_WEIGHT_TYPE"
    word = problem.word(key) or ("EXPLICIT" if WEIGHTS in problem.sections else "")
    if not word:
        raise DataError(f"there is no {key}: add one, or use --metric")
    try:
        return metric_name(word)
    except DataError:
        known = ", ".join(name for name in METRICS if name.isupper())
        cause = f"{key} {word[:40]} cannot be measured: use EXPLICIT, {known}, or --metric"
        raise stream.error(cause, problem.lines[key]) from None


def _matrix(stream: Stream, problem: Problem) -> Floats:
    key = "EDGE_WEIGHT_FORMAT"
    numbers = problem.sections[WEIGHTS]
    if problem.n is None:
        raise stream.error(f"{WEIGHTS} needs a DIMENSION", numbers.first_line)
    check_size(stream, problem, matrix=True)
    full = len(numbers.values) == problem.n**2
    layout = problem.word(key) or ("FULL_MATRIX" if full else "")
    if layout not in sections.LAYOUTS:
        cause = f"{key} must be one of {', '.join(sections.LAYOUTS)}"
        raise stream.error(cause, problem.lines.get(key, numbers.first_line))
    matrix = sections.matrix(stream, numbers, problem.n, layout)
    if note := re.search(FORBIDDEN_NOTE.format("([0-9]{1,15})"), " ".join(problem.comments)):
        matrix[matrix == int(note[1])] = np.inf
    return matrix


def _located(error: DataError, stream: Stream, problem: Problem) -> DataError:
    """The error with the line of the city at fault, or else of the problem."""
    if error.source:
        return error
    line = problem.first_line
    numbers = problem.sections.get(POINTS)
    if error.city is not None and numbers is not None:
        line = sections.line_of_city(numbers, error.city)
    return stream.error(error.cause, line)
