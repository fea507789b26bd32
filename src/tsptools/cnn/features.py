"""The graph network's input features for each edge, in units of the local spacing of cities.

Stored models were trained on exactly these numbers, so other features need another model format.
"""

import numpy as np

from tsptools.cnn.candidates import nearest, pairs_of
from tsptools.cnn.plane import transformed
from tsptools.kernels.papers.tree_frequencies import tree_frequencies
from tsptools.model.arrays import Cities, Floats, Singles

FEATURES = 16

_TINY = 1e-12  # Stands in for the distance between two cities in one place.
_FAR = 6.0  # Lengths are clipped to this many spacings, except in the logarithmic feature.


class EdgeFeatures:
    """The features of the candidate edges. Each has a spread of about 1."""

    def __init__(self, points: Floats, neighbours: int) -> None:
        self._points = points
        self._places = points.view(np.complex128)[:, 0]
        self._table = nearest(points, neighbours)
        self._neighbour_lengths = np.abs(self._places[self._table] - self._places[:, None])
        self.pairs = pairs_of(self._table)

        a, b = self.pairs.T
        spacing = self._spacing()
        unit = np.sqrt(spacing[a] * spacing[b])
        length = np.maximum(np.abs(self._places[a] - self._places[b]), _TINY)
        detour = np.minimum(self._shortest_detour(a, b), self._shortest_detour(b, a)) - length
        frequencies, penalties = tree_frequencies(self.pairs, length, spacing)
        self._relative_length = np.minimum(length / unit, _FAR)
        self._undirected = [
            2 * self._relative_length - 2,
            1.5 * np.clip(np.log(length / unit), -4, 4),
            3 * np.sqrt(np.clip(detour / unit, 0, _FAR)) - 1,
            3 * np.sqrt(np.clip(detour / length, 0, 1)) - 1,
            2 * np.clip((length + penalties[a] + penalties[b]) / unit, -_FAR, _FAR) - 2,
            *(3 * frequencies - 0.6),
        ]
        self._spacing_ratio = 4 * np.clip(np.log(spacing[a] / spacing[b]), -2, 2)
        self._ranks = np.array([self._rank(a, length), self._rank(b, length)])

    def for_symmetry(self, symmetry: int) -> tuple[Singles, Cities]:
        """Each pair's features, and its ends from left to right, after a symmetry of the square."""
        points = transformed(self._points, symmetry)
        x, y = (points[self.pairs[:, 1]] - points[self.pairs[:, 0]]).T
        sign = np.where((x > 0) | ((x == 0) & (y >= 0)), 1, -1)
        x, y = np.array([x, y]) * sign / np.maximum(np.hypot(x, y), _TINY)
        columns = [
            *self._undirected,
            sign * self._spacing_ratio,
            *np.where(sign > 0, self._ranks, self._ranks[::-1]),
            *(3 * x - 2, 1.5 * y, 3 * x * y),
            *(2 * x * self._relative_length - 1, 1.5 * y * self._relative_length),
        ]
        ends = np.where(sign[:, None] > 0, self.pairs, self.pairs[:, ::-1])
        return np.stack(columns, axis=1, dtype=np.float32), ends

    def _spacing(self) -> Floats:
        """Each point's median distance to its neighbours, averaged with their own medians."""
        width = self._table.shape[1]
        own = np.sort(self._neighbour_lengths, axis=1)[:, width // 2]
        spacing: Floats = np.maximum((own + own[self._table].sum(axis=1)) / (1 + width), _TINY)
        return spacing

    def _shortest_detour(self, a: Cities, b: Cities) -> Floats:
        """The length of the shortest path a, c, b, where c is another neighbour of a."""
        shortest = np.full(len(a), np.inf)
        goals = self._places[b]
        for column, lengths in zip(self._table.T, self._neighbour_lengths.T, strict=True):
            others = column[a]
            ways = lengths[a] + np.abs(self._places[others] - goals)
            np.minimum(shortest, ways, out=shortest, where=others != b)
        return shortest

    def _rank(self, a: Cities, length: Floats) -> Floats:
        """High where few of a's neighbours are nearer than `length`."""
        nearer = (self._neighbour_lengths[a] < length[:, None] * (1 - 1e-9)).sum(axis=1)
        rank: Floats = 3 / (1 + nearer) - 1
        return rank
