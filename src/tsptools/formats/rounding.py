"""Notices points that lie too close together for TSPLIB's whole-number distances."""

import numpy as np

from tsptools.kernels.core.distance import edge_lengths
from tsptools.model.instance import Instance
from tsptools.model.metrics import METRICS

_SAMPLE_CITIES = 8
_NEIGHBOURS = 3
_MOST_POINTS = 50_000  # More points are subsampled, so the check takes a few milliseconds.
_ZOOM = 2.0**30  # After the points are multiplied by this, rounding has practically no effect.
_TOLERATED_ERROR = 0.1


def rounding_distorts(instance: Instance) -> bool:
    """Whether rounding changes the edges from a few cities to their neighbours by over a tenth."""
    metric = METRICS[instance.metric]
    if not metric.rounded or metric.spherical or instance.coords is None:
        return False
    points = np.ascontiguousarray(instance.coords[:: 1 + instance.n // _MOST_POINTS])
    zoomed = points * _ZOOM
    cities = np.arange(len(points), dtype=np.int32)
    error = total = 0.0
    for city in cities[:: 1 + len(points) // _SAMPLE_CITIES]:
        origins = np.full_like(cities, city)
        exact = edge_lengths(metric.formula, zoomed, origins, cities) / _ZOOM
        near = np.argpartition(exact, min(_NEIGHBOURS, len(points) - 1))[: _NEIGHBOURS + 1]
        rounded = edge_lengths(metric.formula, points, origins[near], cities[near])
        error += np.abs(rounded - exact[near]).sum()
        total += exact[near].sum()
    return error > _TOLERATED_ERROR * total
