"""What the graph network is told of each edge, all in units of the local spacing of cities.

Stored models were trained on exactly these numbers, so other features need another model format.
"""

import numpy as np

from tsptools.cnn.candidates import nearest, pairs_of
from tsptools.cnn.plane import turned
from tsptools.kernels.papers.tree_frequencies import tree_votes
from tsptools.model.arrays import Cities, Floats, Singles

FEATURES = 16

_TINY = 1e-12  # Stands in for the distance between two cities in one place.
_FAR = 6.0  # Longer edges all look this long, but for their logarithm.


class EdgeFeatures:
    """Of the edges from each point to its neighbours. Each feature has a spread of about 1."""

    def __init__(self, points: Floats, neighbours: int) -> None:
        self._points = points
        self._places = points.view(np.complex128)[:, 0]
        self._table = nearest(points, neighbours)
        self._around = np.abs(self._places[self._table] - self._places[:, None])
        self.pairs = pairs_of(self._table)

        a, b = self.pairs.T
        spacing = self._spacing()
        scale = np.sqrt(spacing[a] * spacing[b])
        length = np.maximum(np.abs(self._places[a] - self._places[b]), _TINY)
        detour = np.minimum(self._way_round(a, b), self._way_round(b, a)) - length
        votes, charges = tree_votes(self.pairs, length, spacing)
        self._size = np.minimum(length / scale, _FAR)
        self._either_way = [
            2 * self._size - 2,
            1.5 * np.clip(np.log(length / scale), -4, 4),
            3 * np.sqrt(np.clip(detour / scale, 0, _FAR)) - 1,
            3 * np.sqrt(np.clip(detour / length, 0, 1)) - 1,
            2 * np.clip((length + charges[a] + charges[b]) / scale, -_FAR, _FAR) - 2,
            *(3 * votes - 0.6),
        ]
        self._sparser = 4 * np.clip(np.log(spacing[a] / spacing[b]), -2, 2)
        self._ranks = np.array([self._rank(a, length), self._rank(b, length)])

    def seen(self, symmetry: int) -> tuple[Singles, Cities]:
        """The features of each pair and its two ends, from left to right, after a flip or turn."""
        points = turned(self._points, symmetry)
        x, y = (points[self.pairs[:, 1]] - points[self.pairs[:, 0]]).T
        sign = np.where((x > 0) | ((x == 0) & (y >= 0)), 1, -1)
        x, y = np.array([x, y]) * sign / np.maximum(np.hypot(x, y), _TINY)
        columns = [
            *self._either_way,
            sign * self._sparser,
            *np.where(sign > 0, self._ranks, self._ranks[::-1]),
            *(3 * x - 2, 1.5 * y, 3 * x * y, 2 * x * self._size - 1, 1.5 * y * self._size),
        ]
        ends = np.where(sign[:, None] > 0, self.pairs, self.pairs[:, ::-1])
        return np.stack(columns, axis=1, dtype=np.float32), ends

    def _spacing(self) -> Floats:
        """The middling distance to a point's neighbours, averaged with theirs."""
        width = self._table.shape[1]
        own = np.sort(self._around, axis=1)[:, width // 2]
        spacing: Floats = np.maximum((own + own[self._table].sum(axis=1)) / (1 + width), _TINY)
        return spacing

    def _way_round(self, a: Cities, b: Cities) -> Floats:
        """The shortest way from a to b through another of a's neighbours."""
        shortest = np.full(len(a), np.inf)
        goals = self._places[b]
        for column, lengths in zip(self._table.T, self._around.T, strict=True):
            others = column[a]
            ways = lengths[a] + np.abs(self._places[others] - goals)
            np.minimum(shortest, ways, out=shortest, where=others != b)
        return shortest

    def _rank(self, a: Cities, length: Floats) -> Floats:
        """High where few of a's neighbours are nearer than that."""
        nearer = (self._around[a] < length[:, None] * (1 - 1e-9)).sum(axis=1)
        rank: Floats = 3 / (1 + nearer) - 1
        return rank
