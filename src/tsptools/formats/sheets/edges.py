"""Reads a spreadsheet that has a row for each edge. Pairs that are not listed are forbidden."""

import unicodedata
from itertools import chain
from operator import itemgetter

import numpy as np
from numpy.typing import NDArray

from tsptools.formats.doubts import warn_of_placeholders
from tsptools.formats.sheets import columns, headings
from tsptools.formats.sheets.cells import Notation, number, plain_cell
from tsptools.formats.sheets.edge_layout import EdgeLayout, node
from tsptools.formats.sheets.header import Batch, Listing
from tsptools.formats.sheets.matrix_layout import NO_EDGE
from tsptools.formats.stream import Stream
from tsptools.formats.text import excerpt
from tsptools.model import validation
from tsptools.model.arrays import MAX_MAGNITUDE, Floats
from tsptools.model.errors import Source
from tsptools.model.instance import Instance
from tsptools.model.network import edge_matrix
from tsptools.model.record import Record

Pairs = NDArray[np.int64]

_ONE_WAY = {"directed", "oneway", "one-way", "one way"}
_TWO_WAY = {"undirected", "twoway", "two-way", "two way", "both", "bidirectional"}
_YES = {"yes", "y", "true", "1"}
_NO = {"no", "n", "false", "0", ""}
# Headings, then the further cells that mean one-way and two-way there.
_DIRECTIONS: tuple[tuple[set[str], set[str], set[str]], ...] = (
    ({"oneway", "directed"}, _YES, _NO),
    ({"twoway", "bidirectional", "bothways"}, _NO, _YES),
    ({"type", "direction"}, set(), set()),
)
_LONGEST_ID = 30


def read(layout: EdgeLayout) -> Record:
    listing = layout.listing
    sheet, stream = listing.sheet, listing.sheet.stream
    spelled = [] if layout.cost is None else [row.cells[layout.cost] for row in listing.first]
    notation = Notation(spelled, sheet.separator, stream.warn)
    cities: dict[str, int] = {}
    pairs, costs, back = [], [], []
    for batch in listing.batches():
        pairs.append(_ends(layout, batch, cities))
        costs.append(_costs(listing, batch, layout.cost, notation))
        back.append(_costs_back(layout, batch, costs[-1], notation))
    ends, cost = np.concatenate(pairs), np.concatenate(costs)
    listing.check_count(len(ends), "edge")

    names = list(cities)
    if all(name.isdecimal() and len(name) < _LONGEST_ID for name in names):
        names.sort(key=int)
        ends = np.argsort([cities[name] for name in names])[ends]
    _warn_of_similar_names(stream, names)
    matrix = _matrix(stream, len(names), ends, cost, np.concatenate(back))
    warn_of_placeholders(stream, matrix, zeros_too=False)
    numbered = all(name == str(i) for i, name in enumerate(names, 1))
    labels = None if numbered else list(map(plain_cell, names))
    instance = Instance(matrix=matrix, name=stream.stem, labels=labels)
    return Record(instance, source=Source(stream.name, listing.line))


def _warn_of_similar_names(stream: Stream, names: list[str]) -> None:
    seen: dict[str, str] = {}
    for name in names:
        key = unicodedata.normalize("NFKC", name).casefold().replace(" ", "").rstrip(".,")
        if (other := seen.setdefault(key.lstrip("0"), name)) != name:
            cities = f"{excerpt(other)} and {excerpt(name)} are read as two cities"
            stream.warn(f"{cities}: if they are one, spell them alike")
            return


def _ends(layout: EdgeLayout, batch: Batch, cities: dict[str, int]) -> Pairs:
    """The two cities of each row. New ones are added to ``cities``."""
    cells = list(
        chain.from_iterable(map(itemgetter(layout.origin, layout.destination), batch.rows))
    )
    if "" in cells:
        cause = "this is a list of edges, but the row does not name two cities"
        raise layout.listing.sheet.stream.error(cause, batch.line(cells.index("") // 2))
    city_of = {cell: cities.setdefault(node(cell), len(cities)) for cell in dict.fromkeys(cells)}
    validation.check_size(len(cities), matrix=True)
    return np.array([city_of[cell] for cell in cells]).reshape(-1, 2)


def _costs(listing: Listing, batch: Batch, column: int | None, notation: Notation) -> Floats:
    if column is None:
        return np.ones(len(batch.rows))
    cells = [row[column] for row in batch.rows]
    costs = notation.floats(cells)
    if costs is None:
        costs = np.array([number(cell, notation.mark) for cell in cells], np.float64)
    stream, name = listing.sheet.stream, columns.describe(listing.header, [column])
    for i in np.flatnonzero(~(np.abs(costs) <= MAX_MAGNITUDE) & (costs != np.inf)).tolist():
        if not cells[i]:
            stream.warn(f"an edge is forbidden where column {name} is empty", batch.line(i))
        elif cells[i].lower() not in NO_EDGE:
            cause = (
                f"this is a list of edges, but column {name} holds {excerpt(cells[i])}: "
                "write a cost, or inf to forbid the edge"
            )
            raise stream.error(cause, batch.line(i))
        costs[i] = np.inf
    return costs


def _costs_back(layout: EdgeLayout, batch: Batch, costs: Floats, notation: Notation) -> Floats:
    """The cost of each edge in reverse, or NaN where the sheet does not give it."""
    header = layout.listing.header or ()
    for column in headings.named(header, {"reversecost"}):
        if column != layout.cost:  # As in pgRouting, a negative cost closes that direction.
            back = _costs(layout.listing, batch, column, notation)
            costs[costs < 0] = back[back < 0] = np.inf
            return back
    for names, one, two in _DIRECTIONS:
        one_way = dict.fromkeys(_ONE_WAY | one, True) | dict.fromkeys(_TWO_WAY | two, False)
        for column in headings.named(header, names):
            stated = [one_way.get(row[column].lower()) for row in batch.rows]
            if None not in stated:
                return np.where(np.array(stated), np.inf, costs)
            if one:
                name = excerpt(header[column])
                cause = f"column {name} of this list of edges must hold yes or no"
                raise layout.listing.sheet.stream.error(cause, batch.line(stated.index(None)))
    return np.full(len(costs), np.nan)


def _matrix(stream: Stream, n: int, ends: Pairs, costs: Floats, back: Floats) -> Floats:
    """Loops are left out. Of parallel edges, the cheapest counts."""
    proper = ends[:, 0] != ends[:, 1]
    (a, b), costs, back = ends[proper].T, costs[proper], back[proper]
    matrix = edge_matrix(n, ends[proper], costs, directed=True)
    if (matrix[a, b] != costs).any():
        stream.warn("some edges are listed again with another cost: the lowest is used")
    if np.isnan(back).any() and _is_two_way(stream, matrix, a, b):
        back = costs
    np.fmin.at(matrix, (b, a), back)
    return matrix


def _is_two_way(stream: Stream, matrix: Floats, a: Pairs, b: Pairs) -> bool:
    """Whether an edge that is listed in one direction may be used in the other too."""
    n = len(matrix)
    both = np.isin(b * n + a, a * n + b)
    if both.all():
        return False
    # A few edges that come again in reverse, at the same cost, are only repeats.
    two_way = bool(2 * both.sum() < len(a) and (matrix[a, b] == matrix[b, a])[both].all())
    # With one-way edges, a city that cannot be entered or left would rule out any tour.
    dead_end = min(len(np.unique(a)), len(np.unique(b))) < n
    if both.any() or not (dead_end or 2 * len(a) == n * (n - 1)):
        stream.warn(
            f"edges listed in one direction are read as {'two' if two_way else 'one'}-way: "
            'a column "oneway" with yes or no settles it'
        )
    return two_way
