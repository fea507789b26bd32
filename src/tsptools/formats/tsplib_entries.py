"""Takes the entries and sections of one TSPLIB problem from a stream."""

import re
from dataclasses import dataclass, field

from tsptools.formats import tsplib_sections as sections
from tsptools.formats.stream import Numbers, Stream
from tsptools.formats.text import decode_line, excerpt, first_non_number
from tsptools.model import validation
from tsptools.model.arrays import MAX_MATRIX_SIDE, MAX_POINTS
from tsptools.model.errors import DataError

_ENTRY = re.compile(rb"([A-Za-z]\w*)[ \t]*([:=]?)[ \t]*")
_KEYS = ("NAME", "TYPE", "DIMENSION", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "EDGE_DATA_FORMAT")
POINTS, WEIGHTS, EDGES = "NODE_COORD_SECTION", "EDGE_WEIGHT_SECTION", "EDGE_DATA_SECTION"
DISPLAY, FIXED, TOUR = "DISPLAY_DATA_SECTION", "FIXED_EDGES_SECTION", "TOUR_SECTION"
_SECTIONS = (POINTS, WEIGHTS, EDGES, DISPLAY, FIXED, TOUR)
_ROUTING_TYPE = re.compile(r"A?((MD)?D?C?VRP(TW)?|TSPTW)")

REMARK = re.compile(
    r"((KNOWN|RANDOM|CREATION|FILE|INSTANCE)_)?"
    r"(OPT(IMUM|IMAL)?|BEST(KNOWN)?|BKS|(LOWER|UPPER)_?BOUND"
    r"|SEED|DATE|YEAR|VERSION|SOURCE|AUTHORS?|COMMENTS?)\d*(_\w+)?"
    r"|ID|NODE_COORD_TYPE|DISPLAY_DATA_TYPE"
)
"""The keys that we do not read, and that do not change the problem."""

_NUMBERS = re.compile(r"([-+.,\s]*+\d++(e[-+]?\d++)?)++\.?(\s.*)?", re.IGNORECASE)
_VEHICLES = re.compile(r"((NUM|NUMBER|NO)_(OF_)?)?(VEHICLES|SALESMEN)")


@dataclass
class Problem:
    """One problem's entries and sections, before they are converted to a record."""

    first_line: int
    values: dict[str, str] = field(default_factory=dict)
    lines: dict[str, int] = field(default_factory=dict)
    comments: list[str] = field(default_factory=list)
    sections: dict[str, Numbers] = field(default_factory=dict)
    n: int | None = None
    vehicles: int | None = None
    others: list[tuple[str, str | Numbers, int]] = field(default_factory=list)
    """The key, value and line of all that a plain TSP does not have. Prose has no key."""

    @property
    def is_vrplib(self) -> bool:
        return bool(_ROUTING_TYPE.fullmatch(self.word("TYPE")))

    @property
    def is_hcp(self) -> bool:
        return self.word("TYPE") == "HCP"

    def word(self, key: str) -> str:
        """The first word of an entry, in capitals: some files add remarks."""
        match = re.match(r"\w+", self.values.get(key, ""))
        return match[0].upper() if match else ""


def take_entries(stream: Stream, problem: Problem) -> None:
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
            _take_section(stream, problem, FIXED if key == "FIXED_EDGES" else key)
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
        elif entry and (entry[2] or " " not in value):  # Else it is prose.
            _take_other_key(stream, problem, key, value, line)
        elif entry and re.search(r"[:=]|\s[\d.]+$", value):  # Such as "MAX. LENGTH : 210".
            problem.others.append(("", decode_line(text).strip(), line))


def _take_other_key(stream: Stream, problem: Problem, key: str, value: str, line: int) -> None:
    """Keeps the number of vehicles. What any other key means depends on the TYPE."""
    count = re.match(r"\+?0*([1-9][0-9]{0,8})(\.0*)?(\s|$)", value)
    if count and _VEHICLES.fullmatch(key):
        if problem.vehicles not in (None, int(count[1])):
            raise stream.error(f"{key} is {count[1]}, but was given as {problem.vehicles}", line)
        problem.vehicles = int(count[1])
    else:
        problem.others.append((key, value, line))


def warn_of_others(stream: Stream, problem: Problem) -> None:
    """Warns of each key and section that may change a plain TSP, but is not read."""
    flags = {"DEPOT": "--depot", "DISTANCE": "--max-length", "VEHICLES": "--salesmen"}
    for key, value, line in () if problem.is_vrplib else problem.others:
        if (
            isinstance(value, Numbers)
            or _VEHICLES.fullmatch(key)
            or (_NUMBERS.fullmatch(value) and not REMARK.fullmatch(key))
        ):
            flag = flags.get(key.removesuffix("_SECTION"))
            advice = f"tsp-mtsp has {flag} for it" if flag else "delete it if that is what you want"
            if key in ("DEMAND_SECTION", "TIME_WINDOW_SECTION") and not problem.word("TYPE"):
                advice = "add TYPE : VRP to have it read"
            stream.warn(f"{key[:40]} is ignored, so the problem is read without it: {advice}", line)


def _is_ignorable(text: bytes, entry: re.Match[bytes] | None, problem: Problem) -> bool:
    """Whether a line can be skipped: a comment, an unknown key, or prose above the data."""
    return text.startswith(b"#") or bool(entry and (entry[2] or not problem.sections))


def _check_entry(stream: Stream, problem: Problem, key: str) -> None:
    """Refuses an unsupported TYPE or a bad DIMENSION early, before the data is read."""
    line = problem.lines[key]
    word = problem.word(key)
    if key == "TYPE" and word == "TOUR":
        raise stream.error(
            "TYPE TOUR is a tour without its cities: give it to tsp-eval --tour", line
        )
    if key == "TYPE" and word not in ("TSP", "ATSP", "STSP", "HCP", "") and not problem.is_vrplib:
        what = "a sequential ordering problem" if word == "SOP" else "another kind of problem"
        known = "TSP, ATSP, HCP, TSPTW, CVRP, DCVRP, VRPTW and MDVRP"
        raise stream.error(f"TYPE {word[:40]} is {what}: only {known} can be read", line)
    if key == "DIMENSION":
        if not (digits := re.match(r"\+?([0-9]{1,30})(\.0*)?(\s|$)", problem.values[key])):
            found = excerpt(problem.values[key])
            raise stream.error(f"DIMENSION must be the number of cities, not {found}", line)
        problem.n = int(digits[1])
        check_size(stream, problem, matrix=False)


def check_size(stream: Stream, problem: Problem, *, matrix: bool) -> None:
    try:
        if problem.n is not None:
            validation.check_size(problem.n, matrix=matrix)
    except DataError as error:
        raise stream.error(error.cause, problem.lines["DIMENSION"]) from None


def _take_section(stream: Stream, problem: Problem, key: str) -> None:
    if key in problem.sections:
        raise stream.error(f"{key} is given twice")
    if key in (WEIGHTS, EDGES):
        check_size(stream, problem, matrix=True)
        most = (problem.n or MAX_MATRIX_SIDE) ** 2
        most = most if key == WEIGHTS else 3 * most + 2
    elif problem.is_vrplib and key not in _SECTIONS:  # It may have a line for each vehicle.
        most = 4 * MAX_POINTS
    else:
        most = 4 * (problem.n or MAX_POINTS) + 2
    numbers = stream.take_numbers(most)
    if key in _SECTIONS:
        problem.sections[key] = numbers
    else:
        problem.others.append((key, numbers, numbers.first_line))
    if len(numbers.values) > most:
        # The numbers taken so far are enough to find the first extra line.
        if problem.n and key in (POINTS, DISPLAY):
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


def skip_to_next_problem(stream: Stream) -> None:
    while stream.skip_blank():
        entry = _ENTRY.match(stream.peek_line())
        key = entry[1].upper() if entry else b""
        if key == b"NAME":
            return
        stream.take_line()
        if key == b"EOF":
            return
