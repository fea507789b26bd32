"""An instance as the network sees it: a dense matrix of whole-number costs, and its stable tours.

The network needs the direction of each edge and its true length, so it does not use the shared
graph. A path is a cycle through one more city, the dummy node, which comes first and costs nothing.
"""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tsptools.kernels.core.stop import StopRule
from tsptools.model.arrays import Cities, Floats
from tsptools.model.errors import DataError
from tsptools.model.instance import Instance
from tsptools.model.solution import Solution
from tsptools.model.tours import oriented
from tsptools.solvers.common import feasibility, tiny

Costs = NDArray[np.int64]

MOST_CITIES = 1000
"""A million neurons: a sweep over them takes milliseconds, and their fields 8 MB."""

# Powers of two, chosen so that no sum over a thousand cities overflows 64 bits.
_LONGEST_BITS = 36
_MOST_PENALTY = 2**44
_FORBIDDEN = 2**48


class Weights:
    """Raises DataError for an instance that the network cannot take."""

    def __init__(self, instance: Instance, stop: StopRule) -> None:
        _check(instance)
        self.instance = instance
        self._dummies = int(instance.open)
        lengths = _lengths(instance)
        allowed = lengths != np.inf
        if instance.matrix is not None and not allowed.all():
            feasibility.check_allowed_edges(instance, instance.matrix, stop)
        self._shift = _shift(lengths)
        np.subtract(lengths, self._shift, out=lengths)
        np.fill_diagonal(lengths, 0)
        self._exponent = _LONGEST_BITS - math.frexp(lengths.max(where=allowed, initial=0))[1]
        self.n = instance.n + self._dummies
        self.costs = np.zeros((self.n, self.n), np.int64)
        """Costs are rounded down and lambda up, so a tour is stable exactly at its threshold."""
        costs = np.ldexp(lengths, self._exponent, out=lengths)
        self.costs[self._dummies :, self._dummies :] = np.minimum(costs, _FORBIDDEN, out=costs)
        for edges, end in ((self.costs[0, 1:], instance.start), (self.costs[1:, 0], instance.end)):
            if instance.open and end is not None:
                edges[np.arange(instance.n) != end] = _FORBIDDEN

    def cost(self, length: float) -> int:
        """A lambda or a temperature in the units of the costs."""
        if math.frexp(length)[1] + self._exponent > _MOST_PENALTY.bit_length() - 1 and length:
            return _MOST_PENALTY
        return math.ceil(math.ldexp(length, self._exponent))

    def length(self, cost: float) -> float:
        return math.ldexp(cost, -self._exponent)

    def safe_penalty(self) -> int:
        """A lambda at which every tour is stable: the most that two edges of one city can cost."""
        allowed = np.where(self.costs < _FORBIDDEN, self.costs, 0)
        if not self.instance.symmetric:
            return max(1, int((allowed.max(axis=0) + allowed.max(axis=1)).max()))
        return max(1, int(np.partition(allowed, -2)[:, -2:].sum(axis=1).max()))

    def nearest(self, count: int) -> tuple[Cities, float]:
        """The cheapest successors of each city, in rising order, and their typical cost."""
        n, cities = self.n, np.arange(self.n)
        # How `partition` leaves ties depends on the processor, so no two keys of a row are equal.
        # Ties go to the cities whose numbers come next, so rows do not all prefer the same few.
        keys = self.costs * n + (cities - cities[:, None]) % n
        np.fill_diagonal(keys, 2 * _FORBIDDEN * n)
        count = min(count, n - 1)
        costs, steps = np.divmod(np.sort(np.partition(keys, count - 1)[:, :count]), n)
        near = (cities[:, None] + steps) % n
        costs = costs[(costs > 0) & (costs < _FORBIDDEN)]
        return near.astype(np.int32), float(np.median(costs)) if len(costs) else 1.0

    def _legs(self, order: Cities) -> Costs:
        return self.costs[order, np.roll(order, -1)]

    def allows(self, order: Cities) -> bool:
        return bool(self._legs(order).max() < _FORBIDDEN)

    def threshold(self, order: Cities) -> int:
        """The least lambda at which these cities, one a column, are a stable state."""
        legs = self._legs(order)
        return int((legs + np.roll(legs, 1)).max())

    def order(self, tour: Cities) -> Cities:
        """The city of each column, for a tour."""
        return np.append(np.int32(0), tour + 1) if self._dummies else tour

    def tour(self, order: Cities) -> Cities:
        tour = np.roll(order, -int(order.argmin()))[self._dummies :] - self._dummies
        return oriented(self.instance, tour.astype(np.int32))

    def solution(self, order: Cities, stopped: str, **details: Any) -> Solution:
        tour = self.tour(order)
        details = {"stable_lambda": _stable_lambda(self.instance, tour, self._shift), **details}
        return Solution(tour, self.instance.length(tour), stopped, details=details)


def solve_trivial(instance: Instance) -> Solution:
    """Up to three cities, which need no network."""
    solution = tiny.solve_tiny(instance)
    threshold = _stable_lambda(instance, solution.tour, _shift(_lengths(instance)))
    return replace(solution, details={"stable_lambda": threshold})


def _stable_lambda(instance: Instance, tour: Cities, shift: float) -> float:
    """The paper's stability condition: the largest sum of two consecutive edges."""
    legs = instance.distances(tour, np.roll(tour, -1)) - shift
    if instance.open:
        legs[-1] = 0
    return float((legs + np.roll(legs, 1)).max())


def _shift(lengths: Floats) -> float:
    """What is subtracted from every length. The stability condition needs lengths of 0 or more."""
    return min(0.0, float(lengths.min()))


def _check(instance: Instance) -> None:
    if instance.n > MOST_CITIES:
        raise DataError(
            f"{instance.n:,} cities would take {instance.n**2:,} neurons: the network handles "
            f"up to {MOST_CITIES:,} cities; use tsp-solve"
        )
    if len(instance.fixed_edges):
        raise DataError("the network has no way to fix an edge: use tsp-solve")


def _lengths(instance: Instance) -> Floats:
    cities = np.arange(instance.n, dtype=np.int32)
    return instance.distances(cities[:, None], cities)
