"""Writes TSPLIB problems that other solvers read and solve properly.

Real-valued distances are scaled, and forbidden edges get a heavy weight. The COMMENT says so.
"""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from tsptools.formats.numbers import blocks, number_lines
from tsptools.formats.scaling import fit_matrix, fit_points, scale_note
from tsptools.formats.tsplib_in import FORBIDDEN_NOTE
from tsptools.model.arrays import Floats
from tsptools.model.errors import DataError
from tsptools.model.instance import Instance
from tsptools.model.record import Record
from tsptools.model.references import several_vehicles

# Up to this size, haversine distances are written as a matrix, which every program reads.
# Larger instances are written as GEOM, which is compact.
MOST_CITIES_AS_MATRIX = 2000
_LONGEST_TEXT = 230  # Concorde reads a line in pieces of 254 bytes.
# tsplib95 finds its keywords anywhere in a line.
_KEYWORD = re.compile(r"EOF|NAME|COMMENT|TYPE|DIMENSION|CAPACITY|_SECTION|_FORMAT")


def pieces(record: Record) -> Iterator[bytes]:
    instance = record.instance
    if instance.open:
        raise DataError("TSPLIB has no open paths: write JSON, or the path alone with --to tour")
    comment = record.extra.get("comment")
    notes = [comment] if isinstance(comment, str) else []
    if record.routing is not None:
        from tsptools.formats import vrplib_out

        yield from vrplib_out.pieces(record, record.routing, notes)
        return
    display = record.display
    if display is None and instance.metric == "matrix":
        display = instance.coords
    entries = {} if display is None else {"DISPLAY_DATA_TYPE": "TWOD_DISPLAY"}
    if vehicles := several_vehicles(record):
        entries["VEHICLES"] = str(vehicles)
    if instance.metric == "matrix":
        assert instance.matrix is not None
        yield from _matrix_problem(instance, instance.matrix, notes, entries)
    elif instance.metric == "haversine" and instance.n <= MOST_CITIES_AS_MATRIX:
        cities = np.arange(instance.n)
        kilometres = instance.distances(cities[:, None], cities)
        yield from _matrix_problem(instance, kilometres, ["great circles in km", *notes], entries)
    else:
        yield from _point_problem(instance, notes, entries)
    if display is not None:
        yield from numbered_section("DISPLAY_DATA_SECTION", display[:, :2])
    yield b"EOF\n"


def header(instance: Instance, kind: str, notes: Sequence[str], **entries: str) -> bytes:
    """The lines above a file's sections."""
    lines = {
        "NAME": _one_line(instance.name) or "unnamed",
        "COMMENT": _one_line("; ".join(notes)),
        "VEHICLES": "",  # Here tsplib95, which lacks this key, takes it for more of the text above.
        "TYPE": kind,
        "DIMENSION": str(instance.n),
        **entries,
    }
    return "".join(f"{key} : {value}\n" for key, value in lines.items() if value).encode()


def _one_line(text: str) -> str:
    printable = "".join(c if c.isprintable() else " " for c in text[:_LONGEST_TEXT])
    harmless = _KEYWORD.sub(lambda keyword: keyword[0].lower(), printable)
    return harmless.encode()[:_LONGEST_TEXT].decode(errors="ignore").strip()


def _point_problem(
    instance: Instance, notes: list[str], entries: dict[str, str]
) -> Iterator[bytes]:
    assert instance.coords is not None
    coords, metric = instance.coords, instance.metric
    if metric == "haversine":
        metric = "GEOM"
        notes = ["great circles in metres, on a radius of 6378388 instead of 6371008.8", *notes]
    elif metric == "euclidean":
        metric = f"EUC_{coords.shape[1]}D"
        coords, changes = fit_points(coords)
        notes = changes + notes
    if coords.shape[1] == 3:
        entries = {"NODE_COORD_TYPE": "THREED_COORDS", **entries}
    yield header(instance, "TSP", notes, EDGE_WEIGHT_TYPE=metric, **entries)
    yield fixed_edges_section(instance)
    yield from numbered_section("NODE_COORD_SECTION", coords)


def _matrix_problem(
    instance: Instance, matrix: Floats, notes: list[str], entries: dict[str, str]
) -> Iterator[bytes]:
    weights = fit_matrix(matrix)
    if weights.power is not None:
        notes = [scale_note(weights.power), *notes]
    if weights.forbidden is not None:
        notes = [FORBIDDEN_NOTE.format(weights.forbidden), *notes]
    yield header(
        instance,
        "TSP" if instance.symmetric else "ATSP",
        notes,
        EDGE_WEIGHT_TYPE="EXPLICIT",
        EDGE_WEIGHT_FORMAT="FULL_MATRIX",
        **entries,
    )
    yield fixed_edges_section(instance) + b"EDGE_WEIGHT_SECTION\n"
    yield from map(number_lines, weights.rows(matrix))


def fixed_edges_section(instance: Instance) -> bytes:
    """The FIXED_EDGES_SECTION, which must come before the data.

    There Concorde refuses it. After the data, Concorde would silently ignore it.
    """
    lines = "".join(f"{a} {b}\n" for a, b in (instance.fixed_edges + 1).tolist())
    return f"FIXED_EDGES_SECTION\n{lines}-1\n".encode() if lines else b""


def numbered_section(name: str, table: Floats) -> Iterator[bytes]:
    yield f"{name}\n".encode()
    for first, rows in blocks(table):
        yield number_lines(np.column_stack([first + 1 + np.arange(len(rows)), rows]))
