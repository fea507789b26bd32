"""The ways to measure an edge."""

from typing import NamedTuple

import numpy as np

from tsptools.kernels.core.distance import Formula
from tsptools.model.arrays import Floats
from tsptools.model.errors import DataError


class Metric(NamedTuple):
    """How a metric measures, and which coordinates it needs."""

    formula: Formula
    dimensions: tuple[int, ...]
    rounded: bool = True
    """Lengths are whole numbers, as TSPLIB defines them."""
    spherical: bool = False
    """Coordinates are latitude and longitude."""


METRICS = {
    "euclidean": Metric(Formula.EUCLIDEAN, (2, 3), rounded=False),
    "haversine": Metric(Formula.HAVERSINE, (2,), rounded=False, spherical=True),
    "matrix": Metric(Formula.LOOKUP, (2, 3), rounded=False),
    "EUC_2D": Metric(Formula.ROUNDED, (2,)),
    "EUC_3D": Metric(Formula.ROUNDED, (3,)),
    "CEIL_2D": Metric(Formula.CEILING, (2,)),
    "CEIL_3D": Metric(Formula.CEILING, (3,)),
    "EXACT_2D": Metric(Formula.THOUSANDTHS, (2,)),
    "EXACT_3D": Metric(Formula.THOUSANDTHS, (3,)),
    "MAN_2D": Metric(Formula.MANHATTAN, (2,)),
    "MAN_3D": Metric(Formula.MANHATTAN, (3,)),
    "MAX_2D": Metric(Formula.MAXIMUM, (2,)),
    "MAX_3D": Metric(Formula.MAXIMUM, (3,)),
    "ATT": Metric(Formula.ATT, (2,)),
    "GEO": Metric(Formula.GEO, (2,), spherical=True),
    "GEOM": Metric(Formula.GEOM, (2,), spherical=True),
}

SHORTEST_PATH = "shortest-path"
"""No instance has this metric: it turns one matrix into another (see `model.network`)."""

METRIC_NAMES = (*METRICS, SHORTEST_PATH)

_SPELLINGS = {name.lower(): name for name in METRIC_NAMES} | {"explicit": "matrix"}


def metric_name(spelling: str) -> str:
    """The entry of METRIC_NAMES for a name in any letter case."""
    try:
        return _SPELLINGS[spelling.strip().lower()]
    except KeyError:
        known = ", ".join(METRIC_NAMES)
        raise DataError(f"unknown metric {spelling!r}; use one of {known}") from None


def decimal_degrees(coords: Floats, metric: str) -> Floats:
    """A spherical metric's coordinates in decimal degrees. GEO writes them as degrees.minutes."""
    if metric != "GEO":
        return coords
    whole: Floats = np.trunc(coords)
    return whole + (coords - whole) * 5 / 3
