"""The features of each edge for graph networks of model format 1.

They are in units of the local spacing of cities. Stored models were trained on exactly these
numbers, so other features need another model format.
"""

import numpy as np

from tsptools.cnn.candidates import nearest, pairs_of
from tsptools.cnn.plane import transformed
from tsptools.kernels.papers.tree_frequencies import tree_frequencies
from tsptools.model.arrays import Cities, Floats, Singles

TINY = 1e-12  # Stands in for the distance between two cities in one place.
FAR = 6.0  # Lengths are clipped to this many spacings, except in the logarithmic feature.


def spacing_of(table: Cities, lengths: Floats) -> Floats:
    """Each point's median distance to its neighbours, averaged with their own medians."""
    width = table.shape[1]
    own = np.sort(lengths, axis=1)[:, width // 2]
    spacing: Floats = np.maximum((own + own[table].sum(axis=1)) / (1 + width), TINY)
    return spacing


def directions(
    points: Floats, pairs: Cities, symmetry: int
) -> tuple[Floats, Floats, Floats, Cities]:
    """Turns each edge to point right: its unit vector, -1 if it was turned or else 1, its ends."""
    points = transformed(points, symmetry)
    x, y = (points[pairs[:, 1]] - points[pairs[:, 0]]).T
    sign = np.where((x > 0) | ((x == 0) & (y >= 0)), 1.0, -1.0)
    x, y = np.array([x, y]) * sign / np.maximum(np.hypot(x, y), TINY)
    return x, y, sign, np.where(sign[:, None] > 0, pairs, pairs[:, ::-1])


class EdgeFeatures:
    """The features of the candidate edges. Each has a spread of about 1."""

    COUNT = 16

    def __init__(self, points: Floats, neighbours: int) -> None:
        self._points = points
        self._places = points.view(np.complex128)[:, 0]
        self._table = nearest(points, neighbours)
        self._neighbour_lengths = np.abs(self._places[self._table] - self._places[:, None])
        self.pairs = pairs_of(self._table)

        a, b = self.pairs.T
        spacing = spacing_of(self._table, self._neighbour_lengths)
        unit = np.sqrt(spacing[a] * spacing[b])
        length = np.maximum(np.abs(self._places[a] - self._places[b]), TINY)
        detour = np.minimum(self._shortest_detour(a, b), self._shortest_detour(b, a)) - length
        frequencies, penalties = tree_frequencies(self.pairs, length, spacing)
        self._relative_length = np.minimum(length / unit, FAR)
        self._undirected = [
            2 * self._relative_length - 2,
            1.5 * np.clip(np.log(length / unit), -4, 4),
            3 * np.sqrt(np.clip(detour / unit, 0, FAR)) - 1,
            3 * np.sqrt(np.clip(detour / length, 0, 1)) - 1,
            2 * np.clip((length + penalties[a] + penalties[b]) / unit, -FAR, FAR) - 2,
            *(3 * frequencies - 0.6),
        ]
        self._spacing_ratio = 4 * np.clip(np.log(spacing[a] / spacing[b]), -2, 2)
        self._ranks = np.array([self._rank(a, length), self._rank(b, length)])

    def for_symmetry(self, symmetry: int) -> tuple[Singles, Cities]:
        """Each pair's features, and its ends from left to right, after a symmetry of the square."""
        x, y, sign, ends = directions(self._points, self.pairs, symmetry)
        columns = [
            *self._undirected,
            sign * self._spacing_ratio,
            *np.where(sign > 0, self._ranks, self._ranks[::-1]),
            *(3 * x - 2, 1.5 * y, 3 * x * y),
            *(2 * x * self._relative_length - 1, 1.5 * y * self._relative_length),
        ]
        return np.stack(columns, axis=1, dtype=np.float32), ends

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
