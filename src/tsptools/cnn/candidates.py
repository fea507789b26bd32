"""Candidate edges: quadrant neighbours and nearest neighbours, or all pairs."""

import numpy as np
from numpy.typing import NDArray

from tsptools.kernels.core.neighbours import nearby
from tsptools.kernels.core.stop import StopRule
from tsptools.model.arrays import Cities, Floats
from tsptools.model.instance import Instance
from tsptools.solvers.common.reduction import Reduction


def nearest(points: Floats, width: int) -> Cities:
    """A row of min(width, n - 1) neighbours for each point. It needs three points or more.

    The nearest point in each quadrant comes first: these link clusters. Then come the nearest of
    the rest.
    """
    n = len(points)
    width = min(width, n - 1)
    reduction = Reduction(Instance(points), StopRule())
    nodes = reduction.cycle(np.arange(n, dtype=np.int32))
    found = nearby(reduction.graph, width, StopRule(), sectors=True)[nodes]
    quadrants, closest = found[:, width:-1:2], found[:, :width]
    wanted = np.hstack([quadrants, closest])
    fresh = wanted >= 0
    for quadrant in quadrants.T:
        fresh[:, -width:] &= closest != quadrant[:, None]
    chosen = wanted[fresh & (fresh.cumsum(axis=1) <= width)].reshape(n, width)
    cities = np.empty(n, np.int32)
    cities[nodes] = np.arange(n)
    return cities[chosen]


def pairs_of(table: Cities) -> Cities:
    """The edges from each city to those in its row: once each, the lower number first, in order."""
    cities = np.arange(len(table), dtype=np.int64)[:, None]
    keys = np.sort(np.minimum(cities, table) * len(table) + np.maximum(cities, table), axis=None)
    keys = keys[np.diff(keys, prepend=-1) > 0]
    return np.stack(np.divmod(keys, len(table)), axis=1, dtype=np.int32)


def incidence(pairs: Cities, n: int = 0) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The ends of all edges by city, and where each city's begin. Edge i has ends 2i and 2i + 1."""
    degrees = np.bincount(pairs.ravel(), minlength=n)
    return np.argsort(pairs, axis=None, kind="stable"), np.append(0, degrees.cumsum())


def among_best(pairs: Cities, scores: Floats, count: int) -> NDArray[np.bool_]:
    """Whether each edge is among the ``count`` of the highest scores at one of its ends."""
    order = np.argsort(-scores, kind="stable")
    ends, starts = incidence(pairs[order])
    ranks = np.arange(len(ends)) - np.repeat(starts[:-1], np.diff(starts))
    chosen = np.zeros(len(pairs), bool)
    chosen[order[ends[ranks < count] // 2]] = True
    return chosen


def all_pairs(n: int) -> Cities:
    return np.stack(np.triu_indices(n, 1), axis=1, dtype=np.int32)
