"""Notices points that lie too close together for TSPLIB's whole-number distances."""

import numpy as np

from tsptools.kernels.core.distance import edge_lengths
from tsptools.model.instance import Instance
from tsptools.model.metrics import METRICS

_PROBES = 8
_NEIGHBOURS = 3
_MOST_POINTS = 50_000  # More are thinned out, which keeps the check to a few milliseconds.
_ZOOM = 2.0**30  # Magnified this much, points are measured practically without rounding.
_TOLERATED_ERROR = 0.1


def rounding_swamps(instance: Instance) -> bool:
    """Whether rounding changes the edges from a few cities to their neighbours by over a tenth."""
    metric = METRICS[instance.metric]
    if not metric.rounded or metric.spherical or instance.coords is None:
        return False
    points = np.ascontiguousarray(instance.coords[:: 1 + instance.n // _MOST_POINTS])
    zoomed = points * _ZOOM
    everyone = np.arange(len(points), dtype=np.int32)
    error = total = 0.0
    for probe in everyone[:: 1 + len(points) // _PROBES]:
        origins = np.full_like(everyone, probe)
        exact = edge_lengths(metric.formula, zoomed, origins, everyone) / _ZOOM
        near = np.argpartition(exact, min(_NEIGHBOURS, len(points) - 1))[: _NEIGHBOURS + 1]
        rounded = edge_lengths(metric.formula, points, origins[near], everyone[near])
        error += np.abs(rounded - exact[near]).sum()
        total += exact[near].sum()
    return error > _TOLERATED_ERROR * total
