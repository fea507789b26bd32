"""Runs a graph network on tiles of a large graph, so that its memory does not grow with the graph.

A tile is a range of cities. With it come the cities within reach of the network's layers, so each
edge gets the output that it would get in the whole graph.
"""

from collections.abc import Callable

import numpy as np

from tsptools.cnn.candidates import incidence
from tsptools.cnn.store import Arrays
from tsptools.kernels.core.stop import StopRule
from tsptools.model.arrays import Cities, Singles

TILE = 4096
"""Cities. Larger tiles repeat less work at their borders, but take more memory."""


def tiled(
    network: Callable[[Arrays], Singles], inputs: Arrays, reach: int, stop: StopRule
) -> tuple[Singles, int]:
    """The output for each edge, and the number of cities whose edges were done before the stop.

    An edge belongs to its lower city. Near cities should have near numbers.
    """
    n, left, right = len(inputs["cities"]), inputs["left"], inputs["right"]
    if n <= 2 * TILE:
        return network(inputs), n
    graph, owners = _Graph(n, left, right), np.minimum(left, right)
    output = np.zeros(len(left), np.float32)
    for first in range(0, n, TILE):
        if stop.reason():
            return output, first
        cities, edges = graph.around(np.arange(first, min(first + TILE, n), dtype=np.int32), reach)
        part = {"cities": inputs["cities"][cities], "features": inputs["features"][edges]}
        for name in ("left", "right"):
            part[name] = np.searchsorted(cities, inputs[name][edges]).astype(np.int32)
        own = owners[edges] // TILE == first // TILE
        output[edges[own]] = network(part)[own]
    return output, n


class _Graph:
    """The edges at each city."""

    def __init__(self, n: int, left: Cities, right: Cities) -> None:
        self._ends = np.column_stack([left, right])
        by_city, self._starts = incidence(self._ends, n)
        self._edges = (by_city // 2).astype(np.int32)

    def around(self, cities: Cities, reach: int) -> tuple[Cities, Cities]:
        """The edges at the cities that are up to ``reach`` edges away, and all their ends."""
        seen, frontier, edges = np.zeros(len(self._starts), bool), cities, []
        for _ in range(reach + 1):
            seen[frontier] = True
            counts = self._starts[frontier + 1] - self._starts[frontier]
            offsets = np.repeat(self._starts[frontier + 1] - counts.cumsum(), counts)
            edges.append(self._edges[offsets + np.arange(counts.sum())])
            reached = self._ends[edges[-1]]
            frontier = np.unique(reached[~seen[reached]])
        seen[frontier] = True
        return np.flatnonzero(seen).astype(np.int32), np.unique(np.concatenate(edges))
