"""Writes TSPLIB problems that other solvers read and solve properly.

They compute in 32-bit integers, so real-valued distances are scaled by a power of ten and
forbidden edges get a weight that no good tour can afford. The COMMENT states both.
"""

import math
import re
from collections.abc import Iterator, Sequence

import numpy as np

from tsptools.formats.numbers import all_whole, blocks, numeral
from tsptools.formats.tsplib_in import FORBIDDEN_NOTE
from tsptools.model.arrays import Floats
from tsptools.model.errors import DataError
from tsptools.model.instance import Instance
from tsptools.model.record import Record

# LKH multiplies weights by 100 and adds penalties, all within 2^31.
_SCALED_SIZE = 1e6
_LARGEST_WEIGHT = 1e7
# Up to here great circles are written as a matrix, which every program reads; GEOM is compact.
_MOST_CITIES_TABULATED = 2000
_LONGEST_TEXT = 230  # Concorde reads a line in pieces of 254 bytes.
# tsplib95 finds its keywords anywhere in a line.
_KEYWORD = re.compile(r"EOF|NAME|COMMENT|TYPE|DIMENSION|CAPACITY|_SECTION|_FORMAT")


def pieces(record: Record) -> Iterator[bytes]:
    instance = record.instance
    if instance.open:
        raise DataError("TSPLIB has no open paths: write JSON, or the path alone with --to tour")
    comment = record.extra.get("comment")
    notes = [comment] if isinstance(comment, str) else []
    display = record.display
    if instance.metric == "matrix":
        assert instance.matrix is not None
        display = instance.coords if display is None else display
        yield from _matrix_problem(instance, instance.matrix, notes, display is not None)
    elif instance.metric == "haversine" and instance.n <= _MOST_CITIES_TABULATED:
        assert instance.coords is not None
        display = instance.coords[:, ::-1] if display is None else display
        cities = np.arange(instance.n)
        kilometres = instance.distances(cities[:, None], cities)
        yield from _matrix_problem(instance, kilometres, ["great circles in km", *notes], True)
    else:
        yield from _point_problem(instance, notes, display is not None)
    if display is not None:
        yield b"DISPLAY_DATA_SECTION\n"
        yield from _point_lines(display[:, :2])
    yield b"EOF\n"


def header(instance: Instance, kind: str, notes: Sequence[str], **entries: str) -> bytes:
    """The lines above a file's sections."""
    lines = {
        "NAME": _one_line(instance.name) or "unnamed",
        "COMMENT": _one_line("; ".join(notes)),
        "TYPE": kind,
        "DIMENSION": str(instance.n),
        **entries,
    }
    return "".join(f"{key} : {value}\n" for key, value in lines.items() if value).encode()


def _one_line(text: str) -> str:
    printable = "".join(c if c.isprintable() else " " for c in text[:_LONGEST_TEXT])
    harmless = _KEYWORD.sub(lambda keyword: keyword[0].lower(), printable)
    return harmless.encode()[:_LONGEST_TEXT].decode(errors="ignore").strip()


def _point_problem(instance: Instance, notes: list[str], display: bool) -> Iterator[bytes]:
    assert instance.coords is not None
    coords, metric = instance.coords, instance.metric
    if metric == "haversine":
        metric = "GEOM"
        notes = ["great circles in metres, on a radius of 6378388 instead of 6371008.8", *notes]
    elif metric == "euclidean":
        metric = f"EUC_{coords.shape[1]}D"
        power = _power_to_fit(float(np.ptp(coords, axis=0).max()), _SCALED_SIZE)
        coords = _scaled(coords, power)
        notes = [_scale_note(power), *notes]
    entries = {"EDGE_WEIGHT_TYPE": metric}
    if coords.shape[1] == 3:
        entries["NODE_COORD_TYPE"] = "THREED_COORDS"
    if display:
        entries["DISPLAY_DATA_TYPE"] = "TWOD_DISPLAY"
    yield header(instance, "TSP", notes, **entries)
    yield _fixed_edges(instance) + b"NODE_COORD_SECTION\n"
    yield from _point_lines(coords)


def _matrix_problem(
    instance: Instance, matrix: Floats, notes: list[str], display: bool
) -> Iterator[bytes]:
    largest, spread, has_forbidden = _survey(matrix)
    # Any tour with an edge of this weight is longer than every tour without one.
    prohibitive = largest + spread if has_forbidden else 0
    power = 0
    if not all_whole(matrix) or max(largest, prohibitive) > _LARGEST_WEIGHT:
        power = min(
            _power_to_fit(largest, _LARGEST_WEIGHT if all_whole(matrix) else _SCALED_SIZE),
            _power_to_fit(prohibitive or largest, _LARGEST_WEIGHT),
        )
        notes = [_scale_note(power), *notes]
    # Rounding may add one to each edge of a tour.
    forbidden = math.ceil(_scaled(np.array(prohibitive), power)) + instance.n + 1
    if has_forbidden:
        notes = [FORBIDDEN_NOTE.format(forbidden), *notes]

    yield header(
        instance,
        "TSP" if instance.symmetric else "ATSP",
        notes,
        EDGE_WEIGHT_TYPE="EXPLICIT",
        EDGE_WEIGHT_FORMAT="FULL_MATRIX",
        DISPLAY_DATA_TYPE="TWOD_DISPLAY" if display else "",
    )
    yield _fixed_edges(instance) + b"EDGE_WEIGHT_SECTION\n"
    for first, rows in blocks(matrix):
        costs = rows.copy()
        np.fill_diagonal(costs[:, first:], 0)
        weights = np.where(np.isinf(costs), forbidden, np.rint(_scaled(costs, power)))
        lines = weights.astype(np.int64).tolist()
        yield "".join(" ".join(map(str, line)) + "\n" for line in lines).encode()


def _survey(matrix: Floats) -> tuple[float, float, bool]:
    """The largest size of a cost, a bound on how much tours differ, and if edges are forbidden."""
    largest = spread = 0.0
    has_forbidden = False
    for first, rows in blocks(matrix):
        costs = rows.copy()
        np.fill_diagonal(costs[:, first:], 0)
        forbidden = np.isinf(costs)
        has_forbidden |= bool(forbidden.any())
        costs[forbidden] = 0
        largest = max(largest, np.abs(costs).max())
        spread += np.ptp(costs, axis=1).sum()
    return largest, spread, has_forbidden


def _power_to_fit(size: float, room: float) -> int:
    """The highest power of ten by which ``size`` can be multiplied and stay within ``room``."""
    return min(300, math.floor(math.log10(room) - math.log10(size))) if size else 0


def _scaled(values: Floats, power: int) -> Floats:
    with np.errstate(over="ignore"):
        return values * 10.0**power if power >= 0 else values / 10.0**-power


def _scale_note(power: int) -> str:
    return f"scale 1e{power}: divide lengths by this to get the original's"


def _fixed_edges(instance: Instance) -> bytes:
    """The section, to stand above the data: Concorde refuses it there, and overlooks it below."""
    lines = "".join(f"{a} {b}\n" for a, b in (instance.fixed_edges + 1).tolist())
    return f"FIXED_EDGES_SECTION\n{lines}-1\n".encode() if lines else b""


def _point_lines(coords: Floats) -> Iterator[bytes]:
    for first, rows in blocks(coords):
        numbered = enumerate(rows.tolist(), first + 1)
        yield "".join(f"{i} {' '.join(map(numeral, row))}\n" for i, row in numbered).encode()
