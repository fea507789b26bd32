"""What makes a sequence of cities a tour of an instance."""

import numpy as np

from tsptools.model.arrays import Cities
from tsptools.model.instance import Instance


def tour_fault(instance: Instance, tour: Cities) -> str | None:
    """Why ``tour`` does not solve ``instance``, or None if it does.

    A closed tour may begin anywhere: ``start`` only says how it is written.
    """
    return permutation_fault(instance.n, tour) or _constraint_fault(instance, tour)


def permutation_fault(n: int, tour: Cities) -> str | None:
    """Why ``tour`` does not hold each of ``n`` cities once, or None if it does."""
    strangers = tour[(tour < 0) | (tour >= n)]
    if len(strangers):
        return f"there is no city {int(strangers[0]) + 1}: the cities are 1 to {n}"
    visits = np.bincount(tour, minlength=n)
    faults = []
    for wrong, fault in ((visits > 1, "is visited more than once"), (visits == 0, "is missing")):
        if count := np.count_nonzero(wrong):
            others = f" (and {count - 1} more)" if count > 1 else ""
            faults.append(f"city {wrong.argmax() + 1} {fault}{others}")
    return "; ".join(faults) or None


def oriented(instance: Instance, tour: Cities) -> Cities:
    """The same tour as it is written: from its start, and else the same way however it was found.

    A cycle begins at ``start`` or the first city. Where the direction is free, the lower-numbered
    neighbour comes second, or the lower-numbered end comes first.
    """
    if instance.open:
        backwards = tour[0] > tour[-1]
        if instance.start is not None or instance.end is not None:
            backwards = tour[-1] == instance.start or tour[0] == instance.end
        return tour[::-1].copy() if backwards and instance.symmetric else tour
    tour = np.roll(tour, -int(np.argmax(tour == (instance.start or 0))))
    if len(tour) > 2 and tour[1] > tour[-1] and instance.symmetric:
        tour[1:] = tour[:0:-1].copy()
    return tour


def _constraint_fault(instance: Instance, tour: Cities) -> str | None:
    if instance.open:
        for verb, wanted, actual in (("start", instance.start, 0), ("end", instance.end, -1)):
            if wanted is not None and tour[actual] != wanted:
                return f"the path must {verb} at city {wanted + 1}, not {tour[actual] + 1}"
    if instance.metric != "matrix" and not len(instance.fixed_edges):
        return None

    successors = np.roll(tour, -1)
    origins = tour[:-1] if instance.open else tour
    if instance.metric == "matrix":
        forbidden = np.flatnonzero(
            np.isinf(instance.distances(origins, successors[: len(origins)]))
        )
        if len(forbidden):
            at = forbidden[0]
            return f"the edge from city {tour[at] + 1} to city {successors[at] + 1} is forbidden"

    following = np.full(instance.n, -1)
    following[origins] = successors[: len(origins)]
    a, b = instance.fixed_edges.T
    unused = following[a] != b
    if instance.symmetric:
        unused &= following[b] != a
    if unused.any():
        at = unused.argmax()
        return f"the fixed edge from city {a[at] + 1} to city {b[at] + 1} is not used"
    return None
