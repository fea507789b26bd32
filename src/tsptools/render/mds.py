"""Positions for cities that have only a matrix.

This is landmark multidimensional scaling, or landmark MDS (de Silva and Tenenbaum, "Sparse
multidimensional scaling using landmark points"). A few cities far apart, the landmarks, are placed
by classical MDS. All others are placed by their distances to the landmarks. Points in a plane keep
their shape, up to rotation and reflection.

MDS folds the branches of a sparse network onto each other. Stress majorization then parts them,
with terms for the edges and the landmarks (Ortmann, Klimenta and Brandes, "A sparse stress model").
"""

from collections.abc import Callable

import numpy as np

from tsptools.model.arrays import Cities, Floats
from tsptools.model.network import dijkstra

_LANDMARKS = 48
_MOST_EDGES = 1500**2  # That shortest paths search. Past it, each city keeps its cheapest edges.
_UNREACHABLE = 1.5  # The distance between cities with no path, in longest paths.
_STRESS_TERMS = 100_000  # Small networks get more landmarks, until landmarks x cities is this many.
_STRESS_ROUNDS = 120
_STRESS_STEP = 0.8  # All cities move at once, so a full step could swing back and forth.
_SHORTEST_TERM = 1e-3  # In longest paths. It bounds the weights, which are 1 / distance^2.


def positions(matrix: Floats, edges: Cities | None = None) -> Floats:
    """``edges`` are the pairs of cities that are joined, if the matrix is a sparse network."""
    n = len(matrix)
    count = _LANDMARKS if edges is None else max(_LANDMARKS, _STRESS_TERMS // n)
    landmarks, lengths = _landmarks(_measure(matrix), min(n, count))
    longest = lengths[np.isfinite(lengths)].max() or 1.0
    lengths = np.minimum(lengths / longest, _UNREACHABLE)
    placed = _classical(landmarks, lengths**2)
    if edges is not None:
        a, b = edges.T
        costs = np.minimum(matrix[a, b], matrix[b, a]) / longest
        placed = _majorized(placed, landmarks, lengths, edges, costs)
    return placed * np.where(placed[0] > 0, -1, 1)  # An eigenvector's sign is arbitrary.


def _measure(matrix: Floats) -> Callable[[int], Floats]:
    """Gives the distances from a city. Shortest paths avoid forbidden and huge costs."""
    n = len(matrix)
    lowest = min(np.delete(row, city).min(initial=0) for city, row in enumerate(matrix))

    def direct(city: int) -> Floats:
        """The costs in whichever direction is cheaper, raised until none is negative."""
        row: Floats = np.minimum(matrix[city], matrix[:, city]) - 1.5 * lowest
        row[city] = 0
        return row

    if n * n > _MOST_EDGES and matrix.max() < np.inf:
        return direct
    neighbours, costs = [], []
    spare = _MOST_EDGES
    for row in map(direct, range(n)):
        near = np.flatnonzero(row < np.inf)
        most = max(_MOST_EDGES // n, spare // 8)  # A few hubs keep all their edges.
        if len(near) > most:
            near = np.argpartition(row, most)[:most]
        spare -= len(near)
        neighbours.append(near.astype(np.int32))
        costs.append(row[near])
    search = dijkstra(neighbours, costs)
    return lambda city: np.minimum(search.lengths_from(city), direct(city))


def _landmarks(measure: Callable[[int], Floats], count: int) -> tuple[list[int], Floats]:
    """Cities, each the farthest from those before it, and their distances to all cities."""
    landmarks, rows = [0], [measure(0)]
    to_nearest = rows[0]
    while len(landmarks) < count:
        to_nearest = np.minimum(to_nearest, rows[-1])
        to_nearest[landmarks[-1]] = -np.inf
        landmarks.append(int(to_nearest.argmax()))
        rows.append(measure(landmarks[-1]))
    return landmarks, np.array(rows)


def _classical(landmarks: list[int], squares: Floats) -> Floats:
    among = squares[:, landmarks]
    centred = among - among.mean(axis=0) - among.mean(axis=1, keepdims=True) + among.mean()
    values, vectors = np.linalg.eigh(-centred / 2)
    placed = np.zeros((squares.shape[1], 2))
    for axis, (value, vector) in enumerate(zip(values[:-3:-1], vectors.T[::-1], strict=False)):
        if value > 1e-9:
            placed[:, axis] = vector @ (among.mean(axis=1, keepdims=True) - squares) / value**0.5
    return placed


def _majorized(
    placed: Floats, landmarks: list[int], lengths: Floats, edges: Cities, costs: Floats
) -> Floats:
    """Moves each city to the weighted mean of the places where its terms want it."""
    n = len(placed)
    # A landmark stands for the cities nearest to it that lie within half the term's distance.
    nearest = lengths.argmin(axis=0)
    shares = [np.searchsorted(np.sort(row[nearest == i]), row / 2) for i, row in enumerate(lengths)]
    cities = np.concatenate([np.tile(np.arange(n), len(landmarks)), *edges.T])
    anchors = np.concatenate([np.repeat(landmarks, n), *edges.T[::-1]])
    wanted = np.concatenate([lengths.ravel(), costs, costs]).clip(_SHORTEST_TERM, _UNREACHABLE)
    weights = (
        np.append(np.maximum(shares, 1), np.ones(edges.size)) * (cities != anchors) / wanted**2
    )
    weights /= np.bincount(cities, weights)[cities]

    jitter = np.random.default_rng(0).normal(0, _SHORTEST_TERM, (n, 2))  # Parts equal places.
    points = (placed + jitter) @ (1, 1j)
    for _ in range(_STRESS_ROUNDS):
        offsets = points[cities] - points[anchors]
        pulls = offsets * (weights * (wanted / np.maximum(np.abs(offsets), 1e-12) - 1))
        moves = np.bincount(cities, pulls.real) + 1j * np.bincount(cities, pulls.imag)
        points += _STRESS_STEP * moves
    return np.column_stack([points.real, points.imag])
