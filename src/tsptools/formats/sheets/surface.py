"""The evidence on whether points lie on a plane or on the globe, and which is the latitude."""

import re
from collections.abc import Sequence

import numpy as np

from tsptools.formats.doubts import is_region
from tsptools.formats.options import Options
from tsptools.formats.sheets import angles
from tsptools.formats.sheets.cells import number
from tsptools.formats.sheets.columns import Columns
from tsptools.formats.sheets.headings import HEMISPHERES, Cells, names_coordinates, words
from tsptools.model.arrays import Floats
from tsptools.model.errors import DataError
from tsptools.model.metrics import METRICS

_SIDES = ({"n", "s", "north", "south"}, {"e", "w", "east", "west"})
_FINE = re.compile(r"[.,]\d{3}")  # TSPLIB's points in the range of degrees have two decimals.
_OWN_HEADERS = (("city", "x", "y"), ("city", "label", "x"))


def place(
    header: Cells | None, rows: Sequence[Cells], chosen: Columns, options: Options
) -> Columns:
    """The columns with latitude first and their hemispheres, if the points are on the globe."""
    planar = options.metric is not None and not METRICS[options.metric].spherical
    if len(chosen.coordinates) > 2 or (planar and not chosen.spherical):
        return chosen
    sides = _hemisphere_columns(header, rows, chosen)
    if chosen.spherical:
        return chosen._replace(hemispheres=sides)

    cells = [chosen.cells(row) for row in rows]
    first, second = ({angles.axis_of(pair[axis]) for pair in cells} for axis in (0, 1))
    if None not in sides:
        in_order = (sides[0] or 0) < (sides[1] or 0)
        return _on_globe(chosen, swap=not in_order)._replace(hemispheres=sides)
    if "lat" in first | second and "lon" in first | second:
        return _on_globe(chosen, swap="lat" not in first)

    named_x_y = bool(header and names_coordinates(header))
    wkt = bool(angles.WKT_POINT.fullmatch(rows[0][chosen.coordinates[0]]))
    if options.metric:
        if options.metric == "haversine" and named_x_y and not options.columns:
            raise DataError("which of x and y is the latitude? Say so with --columns lat=y,lon=x")
        return _on_globe(chosen, swap=True) if wkt else chosen

    values = np.array([[number(cell) for cell in pair] for pair in cells], np.float64)
    values = values[np.isfinite(values).all(axis=1)]
    reach = np.abs(values).max(axis=0, initial=0)
    swap = wkt or named_x_y or reach[0] > 90
    if reach[int(swap)] > 90 or reach.max() > 180 or (chosen.paired and options.columns):
        return chosen
    lat, lon = (column + 1 for column in chosen.coordinates[:: -1 if swap else 1])
    flag = f"--columns lon={lon},lat={lat}" if swap else f"--columns lat={lat},lon={lon}"
    order = "longitude, latitude" if swap else "latitude, longitude"
    if chosen.paired or "degrees" in first & second:
        warning = f"read as {order}; {flag} settles it, or --metric euclidean for a plane"
        return _on_globe(chosen, swap=swap)._replace(warning=warning)
    own = header is not None and tuple(header[:3]) in _OWN_HEADERS and rows[0][0].isdecimal()
    if not own and _look_like_degrees(cells, values):
        warning = (
            f"these look like degrees ({order}), but are measured on a plane: use "
            f"{flag if swap else '--metric haversine'} for km, or --metric euclidean if it is one"
        )
        return chosen._replace(warning="; ".join(filter(None, [chosen.warning, warning])))
    return chosen


def _on_globe(chosen: Columns, *, swap: bool) -> Columns:
    coordinates = chosen.coordinates[:: -1 if swap else 1]
    return chosen._replace(coordinates=coordinates, spherical=True, swapped=swap, warning=None)


def _look_like_degrees(cells: list[list[str]], values: Floats) -> bool:
    """Whether the points have many decimals, and lie in a region away from the origin."""
    fine = sum(bool(_FINE.search(cell)) for pair in cells for cell in pair)
    return fine > len(cells) and is_region(values)


def _hemisphere_columns(
    header: Cells | None, rows: Sequence[Cells], chosen: Columns
) -> tuple[int | None, int | None]:
    """The column of N and S, and that of E and W.

    One alone might be the wing of a building, so it needs a heading that says what it is.
    """
    found: list[int | None] = []
    headed: list[int | None] = []
    for sides in _SIDES:
        lettered = [
            column
            for column, cells in enumerate(zip(*rows, strict=True))
            if any(cells) and sides.issuperset(cell.lower() for cell in cells if cell)
        ]
        steps = (-1, 1, 2, chosen.fractions + 1)
        beside = (c for c in lettered if any(c - step in chosen.coordinates for step in steps))
        found.append(next(beside, None))
        titles = {c: words(header[c]) for c in lettered} if header else {}
        headed.append(next((c for c, t in titles.items() if HEMISPHERES & {*t, "".join(t)}), None))
    north, east = headed if None in found or None not in headed else found
    return north, east
