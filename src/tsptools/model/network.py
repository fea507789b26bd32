"""Networks in which a city may be passed again, so that a leg costs its shortest path.

Such a problem is an ordinary matrix: the metric closure of the network. The record's ``network``
field keeps each city's neighbours, and the matrix still holds the costs of those edges.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from tsptools.model import validation
from tsptools.model.arrays import Cities, Floats
from tsptools.model.errors import DataError
from tsptools.model.metrics import SHORTEST_PATH
from tsptools.model.record import Record, with_instance
from tsptools.model.tours import stops

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from tsptools.kernels.core.shortest_paths import Dijkstra

_FIELD = "network"
_SUM_TOLERANCE = 1e-9  # Relative. Covers adding a path's edges in another order.


def with_metric(record: Record, metric: str) -> Record:
    """The record measured by one of METRIC_NAMES. Fields that become untrue are dropped."""
    if metric == SHORTEST_PATH and record.instance.matrix is not None:
        return _with_shortest_paths(record, record.instance.matrix)
    return with_instance(record, record.instance.replace(metric=metric))


def _with_shortest_paths(record: Record, matrix: Floats) -> Record:
    """The record in which each leg costs its shortest path. Applying it again changes nothing."""
    instance = record.instance
    if record.extra.get(_FIELD) is not None and not _has_network(record.extra):
        raise DataError(f"metric {SHORTEST_PATH} would overwrite the field {_FIELD}: rename it")
    if (kept := kept_neighbours(record)) and all(
        np.allclose(lengths, row, rtol=_SUM_TOLERANCE, atol=0)
        for lengths, row in zip(_closure_rows(matrix, kept), matrix, strict=True)
    ):
        return record

    neighbours = neighbours_in(matrix)
    closure = np.empty_like(matrix)
    for city, lengths in enumerate(_closure_rows(matrix, neighbours)):
        closure[city] = lengths
        if instance.symmetric:  # The two directions of a path may be rounded differently.
            closure[city, :city] = closure[:city, city]
    if record.routing and record.routing.durations is not None:
        shortened = closure < matrix * (1 - _SUM_TOLERANCE)
        np.fill_diagonal(shortened, False)
        if shortened.any():
            raise DataError(
                f"metric {SHORTEST_PATH} would replace edges by paths, for which routing has no "
                "durations: remove the durations and give --speed, or leave out the metric"
            )
    for a, b in instance.fixed_edges:
        if closure[a, b] < matrix[a, b] * (1 - _SUM_TOLERANCE):
            raise DataError(
                f"metric {SHORTEST_PATH} would bypass the fixed edge from city {a + 1} to city "
                f"{b + 1}, which is not a shortest path"
            )
    # No shortest path uses an edge that has a shorter detour.
    used = [(b[matrix[a, b] <= closure[a, b]] + 1).tolist() for a, b in enumerate(neighbours)]
    changed = with_instance(record, instance.replace(matrix=closure, metric="matrix"))
    network = {"metric": SHORTEST_PATH, "neighbours": used}
    return replace(changed, extra={**record.extra, _FIELD: network})


def passed_cities(
    record: Record, origins: ArrayLike, destinations: ArrayLike
) -> list[list[int]] | None:
    """The cities passed on each leg, in order and without the leg's ends.

    None if the record is not a shortest-path problem, or its matrix no longer fits its network.
    """
    instance = record.instance
    if instance.matrix is None or not (neighbours := kept_neighbours(record)):
        return None
    search = dijkstra(neighbours, (instance.matrix[a, b] for a, b in enumerate(neighbours)))
    costs = instance.distances(origins, destinations)
    passed = []
    for a, b, cost in zip(np.ravel(origins), np.ravel(destinations), costs, strict=True):
        length, cities = search.path(a, b)
        if not math.isclose(length, cost, rel_tol=_SUM_TOLERANCE):
            return None
        passed.append(cities)
    return passed


def with_legs(record: Record) -> Mapping[str, Any]:
    """The record's ``extra`` for writing. Its network gets the path of each leg of the solution."""
    instance, extra = record.instance, without_legs(record.extra)
    if not _has_network(extra):
        return extra
    orders = record.routes or (() if record.tour is None else (record.tour,))
    if not orders or not all(((order >= 0) & (order < instance.n)).all() for order in orders):
        return extra
    trips = (stops(instance, order) for order in orders)
    ends = np.concatenate([np.column_stack([trip[:-1], trip[1:]]) for trip in trips])
    is_finite = np.isfinite(instance.distances(*ends.T)).all()
    if (passed := passed_cities(record, *ends.T)) is None or not is_finite:
        return extra
    paths = ([a, *cities, b] for (a, b), cities in zip(ends.tolist(), passed, strict=True))
    legs = [[city + 1 for city in path] for path in paths]
    return {**extra, _FIELD: {**extra[_FIELD], "legs": legs}}


def without_legs(extra: Mapping[str, Any]) -> Mapping[str, Any]:
    """The fields without what `with_legs` adds, since that belongs to one solution."""
    if not _has_network(extra):
        return extra
    return {**extra, _FIELD: {key: value for key, value in extra[_FIELD].items() if key != "legs"}}


def kept_neighbours(record: Record) -> list[Cities] | None:
    """Each city's neighbours in the ``network`` field, if that is ours and fits the instance."""
    instance = record.instance
    if instance.metric != "matrix" or not _has_network(record.extra):
        return None
    try:
        lists = [validation.city_numbers(row, _FIELD) for row in record.extra[_FIELD]["neighbours"]]
        neighbours = [validation.cities(row.ravel(), instance.n) for row in lists]
    except (DataError, KeyError, TypeError):
        return None
    fits = len(neighbours) == instance.n and all(
        (instance.distances(a, b) >= 0).all() for a, b in enumerate(neighbours)
    )
    return neighbours if fits else None


def has_detours(matrix: Floats) -> bool:
    """Whether some edges are forbidden, and yet a path leads from every city to every other."""
    complete = np.count_nonzero(matrix == np.inf) == np.count_nonzero(matrix.diagonal() == np.inf)
    return not complete and all(reachable(each, 0).all() for each in (matrix, matrix.T))


def reachable(
    matrix: Floats, origin: int, stopped: Callable[[], object] = lambda: False
) -> NDArray[np.bool_]:
    """The cities to which a path leads. If the search is stopped, only those found so far."""
    reached = np.zeros(len(matrix), np.bool_)
    reached[origin] = True
    found = [origin]
    for city in found:
        if len(found) == len(matrix) or stopped():
            break
        fresh = np.flatnonzero((matrix[city] != np.inf) & ~reached)
        reached[fresh] = True
        found.extend(fresh.tolist())
    return reached


def edge_matrix(
    n: int, pairs: NDArray[np.integer[Any]], costs: Floats | float, *, directed: bool
) -> Floats:
    """Only these edges are allowed. Of parallel edges the cheapest counts; loops are ignored."""
    matrix = np.full((n, n), np.inf)
    for a, b in [pairs.T] if directed else [pairs.T, pairs.T[::-1]]:
        np.minimum.at(matrix, (a, b), costs)
    np.fill_diagonal(matrix, 0)
    return matrix


def neighbours_in(matrix: Floats) -> list[Cities]:
    """For each city, the others to which it has an edge that is not forbidden."""
    rows = (np.flatnonzero(row < np.inf).astype(np.int32) for row in matrix)
    return [row[row != city] for city, row in enumerate(rows)]


def dijkstra(neighbours: Sequence[Cities], costs: Iterable[Floats]) -> Dijkstra:
    """A search for shortest paths. Each city has an array of neighbours and one of their costs."""
    from tsptools.kernels.core.shortest_paths import Dijkstra

    firsts = np.cumsum([0, *map(len, neighbours)], dtype=np.int64)
    heads, weights = np.concatenate(neighbours), np.concatenate(list(costs))
    for edge in np.flatnonzero(weights < 0)[:1]:
        origin = int(np.searchsorted(firsts, edge, side="right"))
        raise DataError(
            f"the cost from city {origin} to city {heads[edge] + 1} is {weights[edge]:g}, but "
            f"metric {SHORTEST_PATH} needs costs of 0 or more; write inf where there is no edge"
        )
    return Dijkstra(firsts, heads, weights)


def _closure_rows(matrix: Floats, neighbours: Sequence[Cities]) -> Iterable[Floats]:
    search = dijkstra(neighbours, (matrix[a, b] for a, b in enumerate(neighbours)))
    return map(search.lengths_from, range(len(matrix)))


def _has_network(extra: Mapping[str, Any]) -> bool:
    """Whether the field is ours. Older records may have a user's own field of this name."""
    field = extra.get(_FIELD)
    return isinstance(field, dict) and field.get("metric") == SHORTEST_PATH
