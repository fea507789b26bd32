"""Positions for cities that have only a matrix.

This is landmark multidimensional scaling, or landmark MDS (de Silva and Tenenbaum, "Sparse
multidimensional scaling using landmark points"). A few cities far apart, the landmarks, are placed
by classical MDS. All others are placed by their distances to the landmarks. Points in a plane keep
their shape, up to rotation and reflection.
"""

import numpy as np

from tsptools.model.arrays import Floats

_LANDMARKS = 48
_SHORTEST_PATHS_UP_TO = 1500  # Cities. Shortest paths take O(n^2) time per landmark.


def positions(matrix: Floats) -> Floats:
    n = len(matrix)
    landmarks = [0]
    rows = [_distances_from(matrix, 0)]
    while len(landmarks) < min(n, _LANDMARKS):
        to_nearest = np.min(rows, axis=0)
        to_nearest[landmarks] = -np.inf
        landmarks.append(int(to_nearest.argmax()))
        rows.append(_distances_from(matrix, landmarks[-1]))

    if n <= _SHORTEST_PATHS_UP_TO:
        lengths = _shortest_paths(_non_negative(np.minimum(matrix, matrix.T), range(n)), landmarks)
    else:
        lengths = _non_negative(np.array(rows), landmarks)
    longest = lengths[np.isfinite(lengths)].max() or 1.0
    squares = np.minimum(lengths / longest, 1.5) ** 2  # Unreachable cities lie a little farther.

    among = squares[:, landmarks]
    centred = among - among.mean(axis=0) - among.mean(axis=1, keepdims=True) + among.mean()
    values, vectors = np.linalg.eigh(-centred / 2)
    placed = np.zeros((n, 2))
    for axis, (value, vector) in enumerate(zip(values[:-3:-1], vectors.T[::-1], strict=False)):
        if value > 1e-9:
            placed[:, axis] = vector @ (among.mean(axis=1, keepdims=True) - squares) / value**0.5
    return placed * np.where(placed[0] > 0, -1, 1)  # An eigenvector's sign is arbitrary.


def _distances_from(matrix: Floats, city: int) -> Floats:
    """The distance between one city and every city, in whichever direction is shorter."""
    cheaper: Floats = np.minimum(matrix[city], matrix[:, city])
    return cheaper


def _non_negative(rows: Floats, cities: range | list[int]) -> Floats:
    """The rows of ``cities``, raised until no cost is negative, with zeros for the diagonal."""
    diagonal = (np.arange(len(rows)), np.array(cities))
    rows[diagonal] = 0
    rows -= 1.5 * rows.min()
    rows[diagonal] = 0
    return rows


def _shortest_paths(costs: Floats, sources: list[int]) -> Floats:
    """Dijkstra's algorithm from all sources at once. Paths avoid forbidden and huge costs."""
    lengths = costs[sources]
    settled = np.zeros_like(lengths)
    each = np.arange(len(sources))
    for _ in range(len(costs)):
        nearest = (lengths + settled).argmin(axis=1)
        settled[each, nearest] = np.inf
        np.minimum(lengths, lengths[each, nearest, None] + costs[nearest], out=lengths)
    return lengths
