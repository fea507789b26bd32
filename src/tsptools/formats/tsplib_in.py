"""Reads TSPLIB problems (Reinelt, "TSPLIB 95"), one or several in a row."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from tsptools.formats import tsplib_sections as sections
from tsptools.formats.options import Options
from tsptools.formats.stream import Numbers, Stream
from tsptools.formats.text import decode_line, excerpt, first_non_number
from tsptools.model import validation
from tsptools.model.arrays import MAX_MATRIX_SIDE, MAX_POINTS, Floats
from tsptools.model.errors import DataError, Source
from tsptools.model.instance import Instance
from tsptools.model.metrics import METRICS, metric_name
from tsptools.model.record import Record, with_tour

FORBIDDEN_NOTE = "weight {} marks a forbidden edge"
"""Written in a COMMENT, because TSPLIB itself cannot mark a forbidden edge."""

_ENTRY = re.compile(rb"([A-Za-z]\w*)[ \t]*([:=]?)[ \t]*")
_KEYS = ("NAME", "TYPE", "DIMENSION", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT")
_POINTS, _WEIGHTS = "NODE_COORD_SECTION", "EDGE_WEIGHT_SECTION"
_DISPLAY, _FIXED, _TOUR = "DISPLAY_DATA_SECTION", "FIXED_EDGES_SECTION", "TOUR_SECTION"
_OTHER_TYPES = {
    "CVRP": "a vehicle routing problem",
    "SOP": "a sequential ordering problem",
    "HCP": "a Hamiltonian cycle problem",
}


@dataclass
class _Problem:
    """One problem's entries and sections, before they are converted to a record."""

    first_line: int
    values: dict[str, str] = field(default_factory=dict)
    lines: dict[str, int] = field(default_factory=dict)
    comments: list[str] = field(default_factory=list)
    sections: dict[str, Numbers] = field(default_factory=dict)
    n: int | None = None

    def word(self, key: str) -> str:
        """The first word of an entry, in capitals: some files add remarks."""
        match = re.match(r"\w+", self.values.get(key, ""))
        return match[0].upper() if match else ""


def scan(stream: Stream, options: Options) -> Iterator[Record | DataError]:
    while stream.skip_blank():
        problem = _Problem(stream.line)
        try:
            _take(stream, problem)
        except DataError as error:
            yield error
            _skip_to_next_problem(stream)
            continue
        if problem.values or problem.sections:
            try:
                yield _record(stream, problem, options)
            except DataError as error:
                yield _located(error, stream, problem)


def _take(stream: Stream, problem: _Problem) -> None:
    """Takes entries up to EOF, or up to where the next problem evidently begins."""
    while stream.skip_blank():
        line = stream.line
        text = stream.peek_line()
        entry = _ENTRY.match(text)
        key = entry[1].decode().upper() if entry else ""
        if key in problem.values and (key == "NAME" or problem.sections):
            return
        if entry and (key.endswith("_SECTION") or key == "FIXED_EDGES"):
            stream.drop(entry.end())
            _take_section(stream, problem, _FIXED if key == "FIXED_EDGES" else key)
            continue
        stream.drop(len(text))
        if key == "EOF":
            return
        value = decode_line(text[entry.end() :]).strip() if entry else ""
        if key in _KEYS:
            if problem.values.setdefault(key, value) != value:
                raise stream.error(f"{key} is given twice", line)
            problem.lines[key] = line
            _check_entry(stream, problem, key)
        elif key == "COMMENT":
            problem.comments.append(" ".join(value.split()))
        elif not _is_ignorable(text, entry, problem):
            raise stream.error(f"expected KEYWORD : value, not {excerpt(text)}", line)


def _is_ignorable(text: bytes, entry: re.Match[bytes] | None, problem: _Problem) -> bool:
    """Whether a line can be skipped: a comment, an unknown key, or prose above the data."""
    return text.startswith(b"#") or bool(entry and (entry[2] or not problem.sections))


def _check_entry(stream: Stream, problem: _Problem, key: str) -> None:
    """Refuses an unsupported TYPE or a bad DIMENSION early, before the data is read."""
    line = problem.lines[key]
    word = problem.word(key)
    if key == "TYPE" and word == "TOUR":
        raise stream.error(
            "TYPE TOUR is a tour without its cities: give it to tsp-eval --tour", line
        )
    if key == "TYPE" and word not in ("TSP", "ATSP", "STSP", ""):
        what = _OTHER_TYPES.get(word, "another kind of problem")
        raise stream.error(f"TYPE {word[:40]} is {what}: only TSP and ATSP can be read", line)
    if key == "DIMENSION":
        if not (digits := re.match(r"\+?([0-9]{1,30})(\.0*)?(\s|$)", problem.values[key])):
            found = excerpt(problem.values[key])
            raise stream.error(f"DIMENSION must be the number of cities, not {found}", line)
        problem.n = int(digits[1])
        _check_size(stream, problem, matrix=False)


def _check_size(stream: Stream, problem: _Problem, *, matrix: bool) -> None:
    try:
        if problem.n is not None:
            validation.check_size(problem.n, matrix=matrix)
    except DataError as error:
        raise stream.error(error.cause, problem.lines["DIMENSION"]) from None


def _take_section(stream: Stream, problem: _Problem, key: str) -> None:
    if key in problem.sections:
        raise stream.error(f"{key} is given twice")
    if key == "EDGE_DATA_SECTION":
        raise stream.error(f"{key} cannot be read: give a matrix, with inf for the missing edges")
    if key == _WEIGHTS:
        _check_size(stream, problem, matrix=True)
        most = (problem.n or MAX_MATRIX_SIDE) ** 2
    else:
        most = 4 * (problem.n or MAX_POINTS) + 2
    numbers = stream.take_numbers(most)
    if key in (_POINTS, _WEIGHTS, _DISPLAY, _FIXED, _TOUR):
        problem.sections[key] = numbers
    else:
        stream.warn("a section that is no part of a TSP is ignored", numbers.first_line)
    if len(numbers.values) > most:
        # The numbers taken so far are enough to find the first extra line.
        if problem.n and key in (_POINTS, _DISPLAY):
            sections.points(stream, numbers, problem.n)
        cities = f"DIMENSION {problem.n}" if problem.n else "the limit on cities"
        raise stream.error(f"{key} has too many numbers for {cities}", numbers.line_of(most))
    text = stream.peek_line().strip()
    entry = _ENTRY.match(text)
    if text and not text.startswith((b"#", b"\x1a", b"\xef")) and not _ends_section(entry):
        raise stream.error(f"{excerpt(first_non_number(text))} in {key} is not a number")


def _ends_section(entry: re.Match[bytes] | None) -> bool:
    if entry is None:
        return False
    key = entry[1].decode().upper()
    return bool(entry[2]) or key in (*_KEYS, "EOF", "COMMENT") or key.endswith("_SECTION")


def _skip_to_next_problem(stream: Stream) -> None:
    while stream.skip_blank():
        entry = _ENTRY.match(stream.peek_line())
        key = entry[1].upper() if entry else b""
        if key == b"NAME":
            return
        stream.take_line()
        if key == b"EOF":
            return


def _record(stream: Stream, problem: _Problem, options: Options) -> Record:
    found = problem.sections
    if _POINTS not in found and _WEIGHTS not in found:
        raise DataError(f"there are no cities: the file has no {_POINTS} or {_WEIGHTS}")
    coords = matrix = display = None
    first_id = 1
    if _POINTS in found:
        coords, first_id = sections.points(stream, found[_POINTS], problem.n)
    if _WEIGHTS in found:
        matrix = _matrix(stream, problem)
    if _DISPLAY in found:
        n = len(coords) if coords is not None else problem.n
        display = validation.points(sections.points(stream, found[_DISPLAY], n)[0], "euclidean")
    instance = Instance(
        coords,
        matrix=matrix,
        metric="matrix" if options.wants_matrix else options.metric or _metric(stream, problem),
        name=problem.values.get("NAME") or stream.stem,
        fixed_edges=sections.edges(stream, found[_FIXED], first_id) if _FIXED in found else (),
    )
    if problem.word("TYPE") == "TSP" and not instance.symmetric:
        cause = "TYPE is TSP but the matrix is asymmetric: it is read as asymmetric"
        stream.warn(cause, problem.lines["TYPE"])
    if problem.word("EDGE_WEIGHT_TYPE") == "GEO" and instance.metric in ("haversine", "GEOM"):
        stream.warn(f"GEO has degrees.minutes, which {instance.metric} reads as decimal degrees")
    comment = "\n".join(filter(None, problem.comments))
    record = Record(
        instance,
        display=display,
        extra={"comment": comment} if comment else {},
        source=Source(stream.name, problem.first_line),
    )
    if _TOUR in found:
        record = with_tour(record, sections.cities(stream, found[_TOUR], first_id))
    return options.remeasured(record)


def _metric(stream: Stream, problem: _Problem) -> str:
    key = "EDGE_WEIGHT_TYPE"
    word = problem.word(key) or ("EXPLICIT" if _WEIGHTS in problem.sections else "")
    if not word:
        raise DataError(f"there is no {key}: add one, or use --metric")
    try:
        return metric_name(word)
    except DataError:
        known = ", ".join(name for name in METRICS if name.isupper())
        cause = f"{key} {word[:40]} cannot be measured: use EXPLICIT, {known}, or --metric"
        raise stream.error(cause, problem.lines[key]) from None


def _matrix(stream: Stream, problem: _Problem) -> Floats:
    key = "EDGE_WEIGHT_FORMAT"
    numbers = problem.sections[_WEIGHTS]
    if problem.n is None:
        raise stream.error(f"{_WEIGHTS} needs a DIMENSION", numbers.first_line)
    _check_size(stream, problem, matrix=True)
    full = len(numbers.values) == problem.n**2
    layout = problem.word(key) or ("FULL_MATRIX" if full else "")
    if layout not in sections.LAYOUTS:
        cause = f"{key} must be one of {', '.join(sections.LAYOUTS)}"
        raise stream.error(cause, problem.lines.get(key, numbers.first_line))
    matrix = sections.matrix(stream, numbers, problem.n, layout)
    if note := re.search(FORBIDDEN_NOTE.format("([0-9]{1,15})"), " ".join(problem.comments)):
        matrix[matrix == int(note[1])] = np.inf
    return matrix


def _located(error: DataError, stream: Stream, problem: _Problem) -> DataError:
    """The error with the line of the city at fault, or else of the problem."""
    if error.source:
        return error
    line = problem.first_line
    numbers = problem.sections.get(_POINTS)
    if error.city is not None and numbers is not None:
        line = sections.line_of_city(numbers, error.city)
    return stream.error(error.cause, line)
