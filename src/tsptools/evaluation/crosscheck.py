"""Checks the length of every edge of a tour against tsplib95, which shares no code with us."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

from tsplib95 import distances, utils

from tsptools.model.arrays import Cities
from tsptools.model.instance import Instance
from tsptools.model.metrics import METRICS
from tsptools.model.tours import stops

_LARGEST_MATRIX = 4000  # tsplib95 keeps a Python object for each cost: a gigabyte at this size.
_TSPLIB_PI = 3.141592
_EARTH_METRES = {"haversine": 6371008.8, "GEOM": 6378388.0}
_ROUNDINGS: dict[str, Callable[[float], float]] = {
    "euclidean": float,
    "CEIL_3D": math.ceil,
    "EXACT_2D": lambda length: utils.nint(1000 * length),
    "EXACT_3D": lambda length: utils.nint(1000 * length),
}
"""Metrics that tsplib95 lacks. Each is its Euclidean distance with another rounding."""

_ABSOLUTE_TOLERANCE = {"haversine": 0.0015, "GEOM": 1.0}
"""On the globe, tsplib95 gives whole metres, and its arc cosine is inexact for short edges."""

Weight = Callable[[int, int], float]


def disagreement(instance: Instance, tour: Cities) -> str | None:
    """Why tsplib95 does not confirm each edge of a valid tour, or None if it does."""
    if instance.n == 1:
        return None
    if instance.metric == "matrix" and instance.n > _LARGEST_MATRIX:
        return f"a matrix of over {_LARGEST_MATRIX:,} cities is too large to cross-check"
    cities = stops(instance, tour)
    ours = instance.distances(cities[:-1], cities[1:]).tolist()
    weight = _weight(instance)
    slack = _ABSOLUTE_TOLERANCE.get(instance.metric, 0.0)
    tolerance = 0.0 if METRICS[instance.metric].rounded else 1e-12
    for a, b, length in zip(cities[:-1].tolist(), cities[1:].tolist(), ours, strict=True):
        try:
            theirs = weight(a, b)
        except (OverflowError, ValueError):
            theirs = math.nan
        if not math.isclose(length, theirs, rel_tol=tolerance, abs_tol=slack):
            return (
                f"the edge from city {a + 1} to city {b + 1} has length {length:.15g}, "
                f"but tsplib95 makes it {theirs:.15g}"
            )
    return None


def _weight(instance: Instance) -> Weight:
    """How tsplib95 measures the edge between two cities, counted from 0.

    For points, its formulas are called directly. `to_tsplib95` would attach our own kernel for a
    metric that tsplib95 lacks, and then the check would not be independent.
    """
    metric = instance.metric
    if metric == "matrix":
        problem = Instance(matrix=instance.matrix).to_tsplib95()  # tsplib95 has no open paths.
        first = min(problem.get_nodes())
        return lambda a, b: float(problem.get_weight(a + first, b + first))

    assert instance.coords is not None
    points = instance.coords.tolist()
    measure: Callable[[Any, Any], float]
    if metric in _ROUNDINGS:
        measure = partial(distances.euclidean, round=_ROUNDINGS[metric])
    elif metric in _EARTH_METRES:
        points = [list(map(_with_minutes, point)) for point in points]
        measure = partial(distances.geographical, radius=_EARTH_METRES[metric])
    else:
        measure = distances.TYPES[metric]
    if metric == "GEO":
        points = [list(map(_for_true_pi, point)) for point in points]
    if metric == "haversine":  # From metres, rounded up.
        return lambda a, b: (measure(points[a], points[b]) - 0.5) / 1000
    return lambda a, b: measure(points[a], points[b])


def _for_true_pi(coordinate: float) -> float:
    """Corrects an angle for tsplib95, which uses the true pi where TSPLIB prescribes 3.141592."""
    return _with_minutes(utils.parse_degrees(coordinate) * _TSPLIB_PI / math.pi)


def _with_minutes(degrees: float) -> float:
    """Decimal degrees as GEO writes them, with the minutes as decimals."""
    fraction, whole = math.modf(degrees)
    return whole + 0.6 * fraction
