"""The evidence that a sheet is a list of edges, and which columns hold the ends and the cost."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from tsptools.formats.sheets import angles, columns, headings
from tsptools.formats.sheets.cells import is_number, number
from tsptools.formats.sheets.delimited import SAMPLE_ROWS, Row, Sheet
from tsptools.formats.sheets.header import Listing, is_count_line, is_numbered_header, known_header
from tsptools.formats.sheets.headings import Cells
from tsptools.formats.sheets.matrix_layout import is_cost
from tsptools.model.errors import DataError

_ROLES = {"from", "to", "cost"}
_USAGE = "for a list of edges, --columns takes from=A,to=B,cost=C: names, or numbers from 1"
_NEARLY_ALL = 0.9


class EdgeLayout(NamedTuple):
    """A list of edges. Columns count from 0."""

    listing: Listing
    origin: int
    destination: int
    cost: int | None
    """None if every edge costs 1."""


def is_wanted(wanted: Sequence[str]) -> bool:
    return any(role in _ROLES for role, _ in map(columns.role_and_name, wanted))


def from_flag(
    sheet: Sheet, sample: list[Row], rest: Iterator[Row], wanted: Sequence[str]
) -> EdgeLayout:
    names = dict(map(columns.role_and_name, wanted))
    if len(names) < len(wanted) or not {"from", "to"} <= set(names) <= _ROLES:
        raise DataError(_USAGE)
    header: Cells | None
    for i, row in enumerate(sample):
        if columns.has_wanted_names(_headings(row), wanted):
            header, start = _headings(row), i + 1
            break
    else:
        header, start = _top(sheet, sample)
    listing = Listing(sheet, header, sample, start, rest, one_label=False)
    found = {role: columns.find(name, header, listing.width) for role, name in names.items()}
    if len(set(found.values())) < len(found):
        raise DataError(f"one column cannot have two roles: {_USAGE}")
    if "cost" in found:
        return EdgeLayout(listing, found["from"], found["to"], found["cost"])
    return _with_cost(listing, (found["from"], found["to"]))


def from_headings(sheet: Sheet, sample: list[Row], rest: Iterator[Row]) -> EdgeLayout | None:
    """The layout if the header names the ends, and gives no single position for each row."""
    header, start = _top(sheet, sample)
    if not header or not (ends := headings.edge_ends(header)) or _has_position(header, sample):
        return None
    if any(row.cell(0) in (header[ends[0]], header[ends[1]]) for row in sample[start : start + 2]):
        return None  # A matrix whose cities have such names.
    return _with_cost(Listing(sheet, header, sample, start, rest, one_label=False), ends)


def from_values(
    sheet: Sheet, sample: list[Row], rest: Iterator[Row], *, expected: bool
) -> tuple[EdgeLayout | None, str | None]:
    """The layout if the rows look like edges. Otherwise a warning, if they still might be.

    ``expected`` means that the user's metric needs costs, so points are ruled out.
    """
    header, start = _top(sheet, sample)
    rows = [row for row in sample[start:] if not row.is_comment]
    if not rows or _has_position(header or (), sample):
        return None, None
    ends = headings.edge_ends(header or (), weak=True)
    width = max(row.width for row in rows)
    firsts = [row.cell(0) for row in rows]
    # A row number, or a letter as in DIMACS's `a 1 2 5`, may come before the ends.
    skip = width > 3 and (columns.counts_up(firsts) or set(firsts) in ({"a"}, {"e"}))
    a, b = ends or (int(skip), skip + 1)
    pairs = [(node(row.cell(a)), node(row.cell(b))) for row in rows]
    headed = headings.named(header or (), headings.COSTS)
    costs = [row.cell([*headed, width - 1][0] if ends else b + 1) for row in rows]
    numeric = sum(is_number(cell) for column in range(width) if (cell := rows[0].cell(column)))
    sure, possible = _likeness(pairs, costs, numeric, complete=len(sample) < SAMPLE_ROWS)
    flag = f"--columns from={a + 1},to={b + 1}" + f",cost={b + 2}" * (width > b + 1)
    if sheet.is_graph or sure or (possible and (expected or ends or firsts[0] in ("a", "e"))):
        listing = Listing(sheet, header, sample, start, rest, one_label=False)
        return _with_cost(listing, (a, b), guessed=not (sheet.is_graph or ends)), None
    doubt = f"read as points, but may be a list of edges; {flag} or --metric euclidean settles it"
    return None, doubt if possible else None


def node(cell: str) -> str:
    """A city's name. Programs write the id 7 also as 7.0 or 7.000e+00."""
    value = number(cell) if ".0" in cell or "e+" in cell else None
    return str(int(value)) if value is not None and value.is_integer() else " ".join(cell.split())


def _likeness(
    pairs: list[tuple[str, str]], costs: list[str], numeric: int, *, complete: bool
) -> tuple[bool, bool]:
    """Whether the pairs are surely edges, and whether they possibly are.

    ``numeric`` counts the columns of numbers. With fewer than two, the rows cannot be points.
    """
    edges = [pair for pair in pairs if pair[0] != pair[1]]
    degrees = Counter(city for pair in edges for city in pair)
    if len(edges) < 2 or 2 * len(edges) < len(pairs) or "" in degrees:
        return False, False
    origins, destinations = map(set, zip(*edges, strict=True))
    shared = 2 * len(origins & destinations) >= min(len(origins), len(destinations))
    star = len(origins) == 1
    if 2 * sum(map(is_number, degrees)) < len(degrees):
        sure = (shared or (star and numeric == 1)) and (numeric > 0 or not any(costs))
        return sure, sure
    if not all(map(str.isdecimal, degrees)) or not any(map(number, costs)) or len(edges) < 3:
        return False, False
    dense = columns.counts_up(list(degrees))
    free_loops = not any(number(c) for (a, b), c in zip(pairs, costs, strict=True) if a == b)
    distinct = len(set(edges)) / len(edges)
    on_cycles = sum(count > 1 for count in degrees.values()) >= _NEARLY_ALL * len(degrees)
    if len(origins) == len(edges):  # As in `id x y`, or in a ring or a path.
        return False, len(destinations) == len(pairs) and len(origins - destinations) < 2
    long_ids = min(map(len, degrees)) > 6  # As in OpenStreetMap. Such coordinates seldom recur.
    sure = (dense or (shared and (on_cycles or long_ids))) and free_loops and distinct == 1
    sorted_ids = not complete and [int(a) for a, _ in edges] == sorted(int(a) for a, _ in edges)
    repeats = len(origins) < _NEARLY_ALL * len(edges)
    return sure, sure or ((dense or shared or (sorted_ids and repeats)) and distinct > 0.7)


def _with_cost(listing: Listing, ends: tuple[int, int], *, guessed: bool = False) -> EdgeLayout:
    """Chooses the cost: the first column of numbers with a heading such as "km", else the first."""
    header, rows = listing.header, listing.first[:SAMPLE_ROWS]
    if max(ends) >= listing.width:
        raise DataError("this seems to be a list of edges, but its rows do not name two cities")
    titles = [set(headings.words(cell)) for cell in header or [""] * listing.width]
    others = [c for c in range(listing.width) if c not in ends and "reverse" not in titles[c]]
    numeric = [
        c
        for c in others
        if any(is_number(row.cells[c]) for row in rows)
        and 2 * sum(is_cost(row.cells[c]) for row in rows) > len(rows)
        and (titles[c] or c > max(ends))
        and not titles[c] & headings.NOT_COSTS
    ]
    named = [c for c in others if titles[c] & headings.COSTS]
    costs = [c for c in named if c in numeric] or named or numeric
    cost = costs[0] if costs else None
    flag = f"--columns from={ends[0] + 1},to={ends[1] + 1},cost={'C' if cost is None else cost + 1}"
    guesses = ["read as a list of edges"] * guessed
    if cost is None:
        guesses.append("no column has costs, so every edge costs 1")
    elif len(costs) > 1 or (header and not named):
        guesses.append(f"column {columns.describe(header, [cost])} is taken as the cost")
    if guesses:
        points = ", or --columns X,Y for points" * guessed
        warning = f"{', and '.join(guesses)}; {flag} settles it{points}"
        listing.sheet.stream.warn(warning, rows[0].line)
    return EdgeLayout(listing, *ends, cost)


def _top(sheet: Sheet, sample: list[Row]) -> tuple[Cells | None, int]:
    """The header, if there is one, and the index of the first edge's row."""
    if sheet.has_header is not None:
        return known_header(sheet, sample)
    for i, row in enumerate(sample[:-1]):
        header = _headings(row)
        if row.numbers > 1:
            break
        fits = len(header) >= sample[i + 1].width and not sample[i + 1].is_comment
        if fits and not row.numbers and headings.edge_ends(header):
            return header, i + 1
    rows = [(i, row) for i, row in enumerate(sample) if not row.is_comment]
    width = Counter(row.width for _, row in rows[::-1]).most_common(1)[0][0] if rows else 0
    numbered = (i for i, row in rows if row.numbers and row.width >= min(width, 3))
    start = next(numbered, rows[0][0] if rows else 0)
    top, below = sample[start].cells, (row.cells[:2] for row in sample[start + 1 :])
    by_pandas = top[:3] == ("", "0", "1") or (top == ("0", "1", "2") and top[:2] in below)
    if by_pandas or is_numbered_header(sample[start:]):
        return None, start + 1
    above = sample[start - 1]
    if start and not is_count_line(above) and len(_headings(above)) >= width > 1:
        return (None if above.is_comment else above.cells[: max(width, above.width)]), start
    return None, start


def _headings(row: Row) -> Cells:
    """The cells, without the # that makes a header a comment."""
    cells = row.cells[: row.width]
    return cells[1:] if cells[0] == "#" and row.is_comment else cells


def _has_position(header: Cells, sample: list[Row]) -> bool:
    """Whether each row has one position. An edge has none, or one for each end."""
    if headings.names_coordinates(header):
        return any(len(headings.named(header, headings.AXES[axis])) == 1 for axis in ("x", "lat"))
    pairs = [c for c, cell in enumerate(sample[-1].cells[:SAMPLE_ROWS]) if angles.is_pair(cell)]
    ids = headings.named(header, {"osmid"})  # OSMnx lists the ids of the ways that it joins.
    return len(set(pairs).difference(ids)) == 1
