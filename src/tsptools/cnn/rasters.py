"""The paper's images of the cities and of a tour. They are indexed [y, x], and hold 0 to 1."""

import numpy as np

from tsptools.cnn.plane import unit_points
from tsptools.kernels.io import rasteriser
from tsptools.model.arrays import Cities, Floats, Singles
from tsptools.model.instance import Instance

SIDE = 192
_RADIUS = 1.5
_MARGIN = 3  # In pixels. It keeps every disc inside the image.


def pixels(instance: Instance) -> Floats:
    """Where the cities lie in the image."""
    return placed(unit_points(instance))


def placed(points: Floats) -> Floats:
    """Where points of the unit square lie in the image."""
    return _MARGIN + points * (SIDE - 1 - 2 * _MARGIN)


def city_image(pixels: Floats) -> Singles:
    return rasteriser.discs(pixels, _RADIUS, SIDE)


def tour_image(pixels: Floats, tour: Cities, closed: bool = True) -> Singles:
    pairs = np.column_stack([tour, np.roll(tour, -1)]).astype(np.int32)
    return rasteriser.lines(pixels, pairs if closed else pairs[:-1], SIDE)
