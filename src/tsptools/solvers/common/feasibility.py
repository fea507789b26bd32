"""Quick proofs that no tour exists. Passing them all does not prove that one does."""

import numpy as np

from tsptools.kernels.core.stop import StopRule
from tsptools.model.arrays import Cities, Floats
from tsptools.model.errors import NoTourError
from tsptools.model.instance import Instance
from tsptools.model.network import reachable


def impossible(reason: str) -> NoTourError:
    return NoTourError(f"no tour exists: {reason}")


def fixed_edges(instance: Instance) -> Cities:
    """The fixed edges, each once, if every city has room for its own."""
    edges = instance.fixed_edges
    if not len(edges):
        return edges
    edges = np.unique(np.sort(edges) if instance.symmetric else edges, axis=0)
    for a, b in edges[np.isinf(instance.distances(*edges.T))][:1] + 1:
        raise impossible(f"the edge from city {a} to city {b} is both fixed and forbidden")

    ends = [instance.start, instance.end] if instance.open else [None, None]
    entering, leaving = (np.bincount(cities, minlength=instance.n) for cities in edges.T[::-1])
    for taken, end in zip((entering, leaving), ends, strict=True):
        if end is not None:
            taken[end] += 1
    crowded = entering + leaving > 2 if instance.symmetric else (entering > 1) | (leaving > 1)
    if crowded.any():
        raise impossible(f"it cannot use all the fixed edges of city {crowded.argmax() + 1}")
    return edges


def check_allowed_edges(instance: Instance, matrix: Floats, stop: StopRule) -> None:
    """Looks for cities that forbidden edges cut off, in O(n^2) at worst."""
    if instance.symmetric:
        _check_dead_ends(instance, matrix, stop)
    if instance.symmetric or not instance.open:
        searches = [(0, False)] if instance.symmetric else [(0, False), (0, True)]
    else:
        ends = ((instance.start, False), (instance.end, True))
        searches = [(city, backwards) for city, backwards in ends if city is not None]
    for city, backwards in searches:
        reached = reachable(matrix.T if backwards else matrix, city, stop.reason)
        if not reached.all() and not stop.reason():
            a, b = (city + 1, reached.argmin() + 1)[:: -1 if backwards else 1]
            raise impossible(f"forbidden edges leave no way from city {a} to city {b}")


def _check_dead_ends(instance: Instance, matrix: Floats, stop: StopRule) -> None:
    """A city with a single allowed edge can only be an end of a path."""
    ends = {instance.start, instance.end} - {None} if instance.open else set()
    for city, row in enumerate(matrix):
        if stop.reason():
            return
        if np.count_nonzero(row != np.inf) - (row[city] != np.inf) < min(2, instance.n - 1):
            ends.add(city)
            if len(ends) > 2 * instance.open:
                raise impossible(f"city {city + 1} has fewer than two edges that are allowed")
