"""The edges and features of graph networks of model format 2, from a Held-Karp ascent.

The ascent approximates the subtour LP. Alpha-nearness then keeps the best of the candidate edges.
Stored models were trained on exactly these numbers.
"""

import numpy as np

from tsptools.cnn.candidates import among_best, nearest, pairs_of
from tsptools.cnn.features import FAR, TINY, directions, spacing_of
from tsptools.kernels.core.stop import StopRule
from tsptools.kernels.papers.one_trees import alpha_nearness, ascend
from tsptools.model.arrays import Cities, Floats, Singles

_KEPT = 6  # Edges of each city, by alpha-nearness. More are slower, and seldom in a good tour.
_FIXED = -1e6  # The length of a fixed edge in the 1-trees. The points lie in the unit square.

# The steps of each phase, in spacings.
_ROUGH_STEPS = np.geomspace(0.15, 0.03, 40)
_FINE_STEPS = np.split(np.geomspace(0.03, 0.005, 70), [25])


class StoppedError(Exception):
    """The stop came before the features were finished."""


def _check(stop: StopRule) -> None:
    if stop.reason():
        raise StoppedError


class RelaxationFeatures:
    """Each feature has a spread of about 1. A fixed edge stands for a path of the tour."""

    COUNT = 14

    def __init__(self, points: Floats, neighbours: int, fixed: Cities, stop: StopRule) -> None:
        self._points, n = points, len(points)
        places = points.view(np.complex128)[:, 0]
        _check(stop)
        table = nearest(points, neighbours)
        _check(stop)
        spacing = spacing_of(table, np.abs(places[table] - places[:, None]))
        partners = np.arange(n, dtype=np.int32)
        partners[fixed] = fixed[:, ::-1]
        has_path = partners != np.arange(n)
        pairs = pairs_of(np.column_stack([table, np.where(has_path, partners, table[:, 0])]))
        a, b = pairs.T
        lengths = np.where(partners[a] == b, _FIXED, np.abs(places[a] - places[b]))

        penalties = np.zeros(n)
        rough = ascend(pairs, lengths, spacing, penalties, _ROUGH_STEPS, stop)
        _check(stop)
        alphas = alpha_nearness(pairs, lengths + penalties[a] + penalties[b], n)
        _check(stop)
        kept = among_best(pairs, rough - alphas, _KEPT) | (rough > 0)
        self.pairs = pairs = pairs[kept]
        (a, b), lengths, rough = pairs.T, lengths[kept], rough[kept]
        unit, is_free = np.sqrt(spacing[a] * spacing[b]), lengths != _FIXED

        phases = [ascend(pairs, lengths, spacing, penalties, steps, stop) for steps in _FINE_STEPS]
        _check(stop)
        weights = lengths + penalties[a] + penalties[b]
        alphas = np.minimum(alpha_nearness(pairs, weights, n) / unit, FAR)

        relative = np.maximum(lengths, TINY) / unit
        self._relative_length = np.minimum(relative, FAR) * is_free
        self._undirected = np.stack(
            [
                2 * self._relative_length - 1.5,
                1.5 * np.clip(np.log(relative), -4, 4) * is_free,
                (2 * np.clip(weights / unit, -FAR, FAR) - 1.5) * is_free,
                4 * np.sqrt(alphas) - 1,
                2 * np.exp(-30 * alphas) - 1,
                3.0 * ~is_free,
                *(2.5 * frequencies - 0.8 for frequencies in (rough, *phases)),
            ],
            axis=1,
            dtype=np.float32,
        )
        self._spacing_ratio = 4 * np.clip(np.log(spacing[a] / spacing[b]), -2, 2) * is_free

    def for_symmetry(self, symmetry: int) -> tuple[Singles, Cities]:
        """Each pair's features, and its ends from left to right, after a symmetry of the square."""
        x, y, sign, ends = directions(self._points, self.pairs, symmetry)
        length = self._relative_length
        columns = [sign * self._spacing_ratio, 3 * x - 2, 1.5 * y, 2 * x * length - 1, y * length]
        return np.hstack([self._undirected, np.stack(columns, axis=1, dtype=np.float32)]), ends
