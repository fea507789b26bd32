"""Cities as the networks see them: points in the unit square."""

import numpy as np

from tsptools.kernels.core.distance import embed
from tsptools.model.arrays import Floats
from tsptools.model.errors import DataError
from tsptools.model.instance import Instance
from tsptools.model.metrics import METRICS

SYMMETRIES = 8
"""The rotations and reflections of a square."""


def unit_points(instance: Instance) -> Floats:
    """The cities scaled to fill the square in one direction, and centred in the other."""
    coords, metric = instance.coords, METRICS[instance.metric]
    if coords is None or instance.metric == "matrix":
        raise DataError("the networks read points, and this is a matrix: use tsp-solve")
    if metric.spherical:
        coords = _projected(embed(metric.formula, coords))
    elif coords.shape[1] == 3 and np.ptp(coords[:, 2]):
        raise DataError("the networks read points in a plane, and these are 3-D: use tsp-solve")
    points = coords[:, :2] - coords[:, :2].min(axis=0)
    points /= points.max() or 1
    centred: Floats = points + (1 - points.max(axis=0)) / 2
    return centred


def transformed(points: Floats, symmetry: int) -> Floats:
    """Points of the square after one of its symmetries. Symmetry 0 changes nothing."""
    flipped = np.where([symmetry & 1, symmetry & 2], 1 - points, points)
    return np.ascontiguousarray(flipped[:, ::-1]) if symmetry & 4 else flipped


def _projected(globe: Floats) -> Floats:
    """The stereographic projection centred on the cities. It preserves local shapes."""
    x, y, z = globe.sum(axis=0)
    longitude, latitude = np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))
    east = np.array([-np.sin(longitude), np.cos(longitude), 0])
    up = np.array([east[1] * np.cos(latitude), -east[0] * np.cos(latitude), np.sin(latitude)])
    height = np.maximum(1 + globe @ up, 1e-3)  # The antipode would lie at infinity.
    flat: Floats = globe @ np.column_stack([east, np.cross(up, east)]) / height[:, None]
    return flat
