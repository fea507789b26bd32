"""A relaxation for cities that share a place. Without it, the LP evades each cut by swapping them.

Visiting such cities together is not always optimal. Rounded distances can break the triangle
inequality, and then a second visit to a place is a shortcut. So the relaxation keeps one city of
each place, and lets every edge pass through any shared places: it costs the shortest such path.

Its optimum is a lower bound. Take any tour, and delete the cities that are not kept. Each new edge
replaces a path through shared places, so it costs no more than that path.

The way back needs a spare city for each pass through a place. The other spare cities follow the
kept one, at no cost. If no place runs out, the tour is as short as the relaxation's. A place that
runs out is not merged in the next relaxation, so there are only finitely many.
"""

import math
from collections import defaultdict

import numpy as np

from tsptools.kernels.core.shortest_paths import Dijkstra
from tsptools.kernels.core.stop import StopRule
from tsptools.model.arrays import Cities, Floats
from tsptools.model.instance import Instance
from tsptools.model.metrics import METRICS
from tsptools.model.tours import oriented

_MOST_PLACES = 2500  # The relaxation is a matrix, and takes O(places^2) for each shared place.

Spares = dict[int, list[int]]
"""For the kept city of each shared place, the other cities there."""


def spare_cities(instance: Instance) -> Spares:
    """Empty if no relaxation applies. A city with a constraint counts as a place of its own."""
    if instance.coords is None or instance.metric == "matrix":
        return {}
    constrained = {instance.start, instance.end, *instance.fixed_edges.ravel().tolist()}
    places = defaultdict(list)
    for city, point in enumerate(instance.coords.tolist()):
        if city not in constrained:
            places[tuple(point)].append(city)
    spares = {  # GEO puts a distance of 1 between two cities in one place.
        kept: others
        for kept, *others in places.values()
        if others and instance.distances(kept, others[0]) == 0
    }
    return spares if instance.n - sum(map(len, spares.values())) <= _MOST_PLACES else {}


class MergedPlaces:
    """Its `instance` is a matrix on the kept cities, in their order. It is unusable if stopped."""

    def __init__(self, original: Instance, spares: Spares, stop: StopRule) -> None:
        self._original, self._spares = original, spares
        self._is_kept = np.ones(original.n, np.bool_)
        self._is_kept[[city for others in spares.values() for city in others]] = False
        self._kept = np.flatnonzero(self._is_kept)
        self._numbers = numbers = np.cumsum(self._is_kept, dtype=np.int32) - 1
        self._shared = numbers[np.array(list(spares), np.intp)]
        self._direct = original.distances(self._kept[:, None], self._kept)
        self._shortest = _shortest_paths(self._direct, self._shared, stop)
        fixed = numbers[original.fixed_edges]
        for a, b in (fixed.T, fixed.T[::-1]):
            self._shortest[a, b] = self._direct[a, b]
        self.instance = Instance(
            matrix=self._shortest,
            open=original.open,
            start=None if original.start is None else numbers[original.start],
            end=None if original.end is None else numbers[original.end],
            fixed_edges=fixed,
        )

    def merged(self, tour: Cities) -> Cities:
        """A tour of the original as a tour of the relaxation."""
        return oriented(self.instance, self._numbers[tour[self._is_kept[tour]]])

    def expanded(self, tour: Cities) -> tuple[Cities, set[int]]:
        """A tour of the original, and the kept cities of the places that ran out."""
        left = {kept: list(others) for kept, others in self._spares.items()}
        ran_out, cities = set(), []
        following = np.append(tour[1:], tour[-1 if self.instance.open else 0])
        for a, b in zip(tour.tolist(), following.tolist(), strict=True):
            cities.append(int(self._kept[a]))
            for kept in self._kept[self._passes(a, b)].tolist():
                if left[kept]:
                    cities.append(left[kept].pop())
                else:
                    ran_out.add(kept)
        whole = [city for kept in cities for city in (kept, *left.get(kept, ()))]
        return oriented(self._original, np.array(whole, np.int32)), ran_out

    def least_length(self, bound: float) -> float:
        """A bound of the relaxation as one of the original: the sums of paths were rounded."""
        bound -= abs(bound) * self._original.n * 2.0**-52
        rounded = METRICS[self._original.metric].rounded and math.isfinite(bound)
        return float(math.ceil(bound)) if rounded else bound

    def _passes(self, a: int, b: int) -> list[int]:
        """The shared places on a shortest path from a to b."""
        if self._shortest[a, b] == self._direct[a, b]:
            return []
        nodes = np.append([a, b], np.setdiff1d(self._shared, [a, b]))
        count = len(nodes)
        heads = np.tile(np.arange(count, dtype=np.int32), count)
        costs = self._direct[np.ix_(nodes, nodes)].ravel()
        path = Dijkstra(np.arange(count + 1) * count, heads, costs).path(0, 1)[1]
        return [int(nodes[i]) for i in path]


def _shortest_paths(direct: Floats, shared: Cities, stop: StopRule) -> Floats:
    """The Floyd-Warshall algorithm, with only the shared places as inner nodes."""
    lengths = direct.copy()
    for via in shared:
        if stop.reason():
            break
        np.minimum(lengths, lengths[:, via, None] + lengths[via], out=lengths)
    return lengths
