"""Greedy point-label placement, with eight positions per label. For figures and the terminal."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tsptools.model.arrays import Floats
from tsptools.render.panel import Label

MOST_LABELS = 400
"""No picture has room for more."""

LONGEST_LABEL = 32

_ENOUGH = 0.75  # If a smaller share of the labels fits, those that do would look arbitrary.
_SIDES = np.array([(1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1)])


class LabelArea(NamedTuple):
    """The space that labels share. Any unit will do."""

    size: tuple[float, float]
    gap: tuple[float, float]
    """From a point to its label, in x and in y."""
    cities: Floats
    """Points that no label may cover."""
    line_points: Floats
    """Points along lines, which a label avoids if it can."""


def place(
    labels: Sequence[Label], points: Floats, sizes: Floats, area: LabelArea
) -> dict[int, Floats]:
    """The corner nearest to the origin for each label that is shown, by its index."""
    essential = [i for i, label in enumerate(labels) if label.essential]
    others = [i for i, label in enumerate(labels) if not label.essential]
    corners: dict[int, Floats] = {}
    taken = np.empty((0, 4))
    for i in essential + others:
        low = points[i] + _SIDES * np.array(area.gap) + (_SIDES - 1) / 2 * sizes[i]
        high = low + sizes[i]
        overlaps = (low[:, None] < taken[:, 2:]) & (high[:, None] > taken[:, :2])
        free = ~overlaps.all(axis=2).any(axis=1) & ((low >= 0) & (high <= area.size)).all(axis=1)
        hidden = _covered(area.cities, low, high)
        if not labels[i].essential:
            free &= hidden == 0
        if free.any():
            penalties = 100 * hidden + _covered(area.line_points, low, high)
            best = np.where(free, penalties, np.inf).argmin()
            corners[i] = low[best]
            spacing = np.array([area.gap[0], 0])
            taken = np.vstack([taken, [*(low[best] - spacing), *(high[best] + spacing)]])
    if len(corners) < _ENOUGH * len(labels):
        return {i: corners[i] for i in essential if i in corners}
    return corners


def _covered(points: Floats, low: Floats, high: Floats) -> Floats:
    """How many points lie in each of some rectangles."""
    near = points[((points >= low.min(axis=0)) & (points <= high.max(axis=0))).all(axis=1)]
    inside = ((near >= low[:, None]) & (near <= high[:, None])).all(axis=2)
    return np.asarray(inside.sum(axis=1), dtype=np.float64)
