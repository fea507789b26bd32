"""A lower bound on the longest route: the round trip to the city that is farthest from a depot."""

import math
from collections.abc import Callable
from functools import partial, reduce

import numpy as np

from tsptools.kernels.core.stop import StopRule
from tsptools.model.arrays import Floats
from tsptools.model.errors import NoTourError
from tsptools.model.instance import Instance
from tsptools.model.metrics import METRICS
from tsptools.solvers.mtsp.problem import SLACK, Problem


def round_trip(problem: Problem, limit: float, stop: StopRule) -> float:
    """The duration of the round trip. Raises NoTourError if it is over ``limit``.

    With rounded distances, a detour can be shorter than the direct edge, by half a unit for each
    edge. Shortest paths allow for that, but take O(n^2). So for points they are computed only if
    this saving could bring the trip within the limit.
    """
    instance = problem.instance
    if not problem.depots:
        return 0.0

    def from_nearest_depot(*, direct: bool) -> Floats:
        each = (_trips(instance, depot, stop, direct=direct) for depot in problem.homes)
        trips: Floats = reduce(np.minimum, each) / problem.speed + problem.service
        trips[list(problem.depots)] = 0
        return trips

    trips = from_nearest_depot(direct=instance.metric != "matrix")
    rounded = instance.metric != "matrix" and METRICS[instance.metric].rounded
    if rounded and limit < trips.max() <= limit + instance.n / problem.speed:
        trips = from_nearest_depot(direct=False)

    length = float(trips.max())
    trip = "trip" if instance.open else "round trip"
    trip += " from the nearest depot" if problem.depots[1:] else " from the depot"
    trip += f" to {problem.name_of(int(trips.argmax()))}"
    if length == math.inf:
        raise NoTourError(f"forbidden edges leave no {trip}")
    if length > limit * (1 + 2 * SLACK * problem.routing.is_timed):
        raise NoTourError(
            f"--max-length {problem.duration_text(limit)} is too short for any number of salesmen: "
            f"the {trip} is {problem.duration_text(length)}"
        )
    return length


def _trips(instance: Instance, depot: int, stop: StopRule, *, direct: bool) -> Floats:
    """From the depot to each city, and back unless routes are open."""
    ways = 1 if instance.open else 2
    if instance.matrix is not None and instance.metric == "matrix":
        out = _shortest_paths(instance.matrix.__getitem__, instance.n, depot, stop)
        if instance.symmetric or instance.open:
            return ways * out
        return out + _shortest_paths(instance.matrix.T.__getitem__, instance.n, depot, stop)
    edges_of = partial(instance.distances, np.arange(instance.n, dtype=np.int32))
    return ways * (
        edges_of(depot) if direct else _shortest_paths(edges_of, instance.n, depot, stop)
    )


def _shortest_paths(
    edges_of: Callable[[int], Floats], n: int, source: int, stop: StopRule
) -> Floats:
    """Dijkstra's algorithm. If it is stopped, the cities that it has not reached are at 0."""
    lengths = np.zeros(n)
    waiting = np.full(n, np.inf)
    unsettled = np.ones(n, bool)
    city = source
    while not stop.reason():
        unsettled[city], waiting[city] = False, np.inf
        np.minimum(waiting, lengths[city] + edges_of(city), out=waiting, where=unsettled)
        city = int(waiting.argmin())
        if waiting[city] == np.inf:
            lengths[unsettled] = np.inf
            break
        lengths[city] = waiting[city]
    return lengths
