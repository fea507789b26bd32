"""Samples points along lines, and counts them per pixel."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from tsptools.model.arrays import Floats

_POINTS_AT_ONCE = 1 << 16  # Fits the cache, and bounds the memory however long the line is.


def along(line: Floats) -> Iterator[Floats]:
    """Batches of points on a line, at most one unit apart in each direction."""
    legs = np.diff(line, axis=0)
    drawn = ~np.isnan(legs[:, 0])
    starts, legs = line[:-1][drawn], legs[drawn]
    steps = np.ceil(np.abs(legs).max(axis=1)).clip(1).astype(np.intp)
    # Legs that take equally many steps are sampled together.
    order = np.argsort(steps, kind="stable")
    for group in np.split(order, np.flatnonzero(np.diff(steps[order])) + 1) if len(order) else ():
        shares = np.linspace(0, 1, steps[group[0]] + 1)
        for batch in np.array_split(group, 1 + len(group) * len(shares) // _POINTS_AT_ONCE):
            xy = starts[batch].T[:, :, None] + legs[batch].T[:, :, None] * shares
            yield xy.reshape(2, -1).T


def passes(line: Floats, columns: int, rows: int) -> NDArray[np.intp]:
    """How often a line passes through each pixel, as [y, x]. The line's unit is a pixel."""
    counts = np.zeros((rows + 2, columns + 2), dtype=np.intp)  # A border catches outside points.
    for batch in along(line + 1):
        x, y = batch.T.astype(np.intp)
        np.add.at(counts.ravel(), y.clip(0, rows + 1) * (columns + 2) + x.clip(0, columns + 1), 1)
    return counts[1:-1, 1:-1]
