"""TSPLIB's EDGE_DATA_SECTION, which lists the only edges that a tour may use."""

import numpy as np

from tsptools.formats.stream import Numbers, Stream
from tsptools.model import validation
from tsptools.model.arrays import Cities, Floats
from tsptools.model.errors import DataError
from tsptools.model.instance import Instance
from tsptools.model.network import edge_matrix

_END = -1


def listed_edges(
    stream: Stream, numbers: Numbers, n: int, layout: str
) -> tuple[Cities, Floats | None]:
    """The pairs of cities, and their costs if each line of an EDGE_LIST has a third number."""
    values, costs = numbers.values, None
    values = values[: np.flatnonzero(values != _END).max(initial=-1) + 1]
    ends = np.flatnonzero(values == _END)
    layout = layout or ("ADJ_LIST" if len(ends) else "EDGE_LIST")
    widths = numbers.widths[numbers.widths > 0]
    places = np.arange(len(values))  # Of each city in ``values``.
    if layout == "ADJ_LIST":
        firsts = np.append(0, ends + 1)
        owners = firsts[np.searchsorted(ends, places)]
        places = np.column_stack([owners, places])[(owners != places) & (values != _END)]
    elif layout != "EDGE_LIST":
        raise DataError(f"EDGE_DATA_FORMAT must be EDGE_LIST or ADJ_LIST, not {layout[:40]}")
    elif len(values) % 3 == 0 and (widths[: len(values) // 3] == 3).all():
        places, costs = places.reshape(-1, 3)[:, :2], values[2::3]
    else:
        line_ends = np.minimum(np.cumsum(widths), len(values))
        for end in line_ends[line_ends % 2 == 1][:1]:
            cause = "expected the two cities of an edge, with a cost on every line or on none"
            raise stream.error(cause, numbers.line_of(end - 1))
    ids = values[places.reshape(-1, 2)]

    first = 0 if (ids == 0).any() and not (ids == n).any() else 1
    for place in places.ravel()[~np.isin(ids.ravel(), np.arange(first, first + n))][:1]:
        cause = f"id {values[place]:.15g} is not one of {first} to {first + n - 1}"
        raise stream.error(cause, numbers.line_of(place))
    pairs = validation.city_numbers(ids, "an edge", first)
    if n > 1 and len(alone := np.setdiff1d(np.arange(n), pairs)):
        cause = f"no tour exists: DIMENSION is {n}, but no edge has id {alone[0] + first}"
        raise stream.error(cause, numbers.first_line)
    return pairs, costs


def restricted(instance: Instance, pairs: Cities, *, directed: bool) -> Instance:
    """The instance as a matrix in which only these edges are allowed."""
    edges = pairs if directed else np.vstack([pairs, pairs[:, ::-1]])
    matrix = edge_matrix(instance.n, edges, instance.distances(*edges.T), directed=True)
    return instance.replace(coords=None, matrix=matrix, metric="matrix")
