"""Checks tours, puts them in canonical form, and lists their edges."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from tsptools.model.arrays import Cities
from tsptools.model.instance import Instance


def tour_fault(instance: Instance, tour: Cities) -> str | None:
    """Why ``tour`` does not solve ``instance``, or None if it does.

    A closed tour may begin anywhere: ``start`` only says how it is written.
    """
    return permutation_fault(instance.n, tour) or constraint_fault(instance, [tour], "the path")


def permutation_fault(n: int, tour: Cities) -> str | None:
    """Why ``tour`` does not hold each of ``n`` cities once, or None if it does."""
    unknown = tour[(tour < 0) | (tour >= n)]
    if len(unknown):
        return f"there is no city {int(unknown[0]) + 1}: the cities are 1 to {n}"
    visits = np.bincount(tour, minlength=n)
    faults = []
    for wrong, fault in ((visits > 1, "is visited more than once"), (visits == 0, "is missing")):
        if count := np.count_nonzero(wrong):
            others = f" (and {count - 1} more)" if count > 1 else ""
            faults.append(f"city {wrong.argmax() + 1} {fault}{others}")
    return "; ".join(faults) or None


def oriented(instance: Instance, tour: Cities, *, directed: bool = False) -> Cities:
    """The tour in canonical form, so that equal tours are written in the same way.

    A cycle begins at ``start`` or the first city. Where the direction is free, the lower-numbered
    neighbour comes second, or the lower-numbered end comes first. It is not free if ``directed``.
    """
    free = instance.symmetric and not directed
    if instance.open:
        backwards = tour[0] > tour[-1]
        if instance.start is not None or instance.end is not None:
            backwards = tour[-1] == instance.start or tour[0] == instance.end
        return tour[::-1].copy() if backwards and free else tour
    tour = np.roll(tour, -int(np.argmax(tour == (instance.start or 0))))
    if len(tour) > 2 and tour[1] > tour[-1] and free:
        tour[1:] = tour[:0:-1].copy()
    return tour


def name_of(instance: Instance, city: int) -> str:
    """For messages: the city's number from 1, and its label if it has one."""
    label = instance.labels and instance.labels[city]
    return f"city {city + 1}" + (f" ({label!r})" if label else "")


def existing(instance: Instance, order: Cities) -> Cities:
    """An invalid tour or route without the cities that the instance lacks."""
    return order[(order >= 0) & (order < instance.n)]


def stops(instance: Instance, order: Cities) -> Cities:
    """A tour or route with its first city again at the end, unless the problem is open."""
    return order if instance.open else np.append(order, order[:1])


def legs_of(instance: Instance, orders: Sequence[Cities]) -> Cities:
    """A row for each visit of a tour or of routes: the city, and the one that follows.

    The last city of an open path is followed by itself.
    """
    origins = np.concatenate(orders)
    sizes = np.array([len(order) for order in orders if len(order)], np.intp)
    lasts = np.cumsum(sizes) - 1
    destinations = np.roll(origins, -1)
    destinations[lasts] = origins[lasts if instance.open else lasts - sizes + 1]
    return np.column_stack([origins, destinations])


def uses(legs: Cities, edges: Cities, *, directed: bool) -> NDArray[np.bool_]:
    """Whether each of the edges is among the legs."""

    def keys(pairs: Cities) -> NDArray[np.int64]:
        a, b = pairs.T if directed else (np.minimum(*pairs.T), np.maximum(*pairs.T))
        return np.asarray(a.astype(np.int64) << 32 | b, np.int64)

    wanted, present = keys(edges), np.sort(keys(legs))
    return np.searchsorted(present, wanted) < np.searchsorted(present, wanted, side="right")


def constraint_fault(instance: Instance, orders: Sequence[Cities], subject: str) -> str | None:
    """Names a wrong start or end, a forbidden edge in use, or an unused fixed edge, if any."""
    for verb, wanted, at in (("start", instance.start, 0), ("end", instance.end, -1)):
        if instance.open and wanted is not None:
            for order in orders:
                if len(order) and order[at] != wanted:
                    return f"{subject} must {verb} at city {wanted + 1}, not {order[at] + 1}"
    fixed = instance.fixed_edges
    if instance.metric != "matrix" and not len(fixed):
        return None

    legs = legs_of(instance, orders)
    if len(forbidden := legs[np.isinf(instance.distances(*legs.T))]):
        a, b = forbidden[0] + 1
        return f"the edge from city {a} to city {b} is forbidden"
    if len(unused := fixed[~uses(legs, fixed, directed=not instance.symmetric)]):
        a, b = unused[0] + 1
        return f"the fixed edge from city {a} to city {b} is not used"
    return None
