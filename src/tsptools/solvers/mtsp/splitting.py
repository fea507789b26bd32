"""First routes: a master tour, cut into a stretch for each salesman."""

from itertools import pairwise
from random import Random

import numpy as np

from tsptools.model.arrays import Cities, Floats
from tsptools.model.routes import Routes
from tsptools.solvers.mtsp.problem import Problem

_PLACES = 4  # Where the first cut is tried. More give shorter first routes, but less variety.
_ROUNDS = 8  # Of moving the cuts towards equal lengths.


class Splitter:
    """Its routes keep the limits on stops. A forbidden edge counts as ``forbidden``."""

    def __init__(self, problem: Problem, master: Cities, forbidden: float) -> None:
        self._problem, self._master, self._forbidden = problem, master, forbidden
        self._legs = self._lengths(master, np.roll(master, -1))
        self._mileage = np.append(0, np.cumsum(np.tile(self._legs, 2)))  # Twice round.

    def even(self, random: Random) -> Routes:
        """Routes of about the same length, from a random place."""
        tries = [self._even_cuts(random.randrange(len(self._master))) for _ in range(_PLACES)]
        return self._routes(min(tries, key=lambda found: found[0])[1])

    def cheap(self) -> Routes:
        """Routes of a small total, cut where that costs the least."""
        problem, master = self._problem, self._master
        tolls = -self._legs
        if problem.depot is not None:
            tolls = tolls + self._lengths(problem.depot, np.roll(master, -1))
            tolls += 0 if problem.instance.open else self._lengths(master, problem.depot)
        cuts = np.sort(np.resize(np.argsort(tolls, kind="stable"), problem.salesmen)) + 1
        first = int(cuts[0]) % len(master)
        return self._routes(self._within_limits(first, (cuts[1:] - cuts[0] + first).tolist()))

    def _even_cuts(self, first: int) -> tuple[float, list[int]]:
        count, mileage = self._problem.salesmen, self._mileage
        shares = np.full(count, (mileage[first + len(self._master)] - mileage[first]) / count)
        tries = []
        for _ in range(_ROUNDS):
            wanted = np.searchsorted(mileage, mileage[first] + np.cumsum(shares[:-1]))
            cuts = self._within_limits(first, wanted.tolist())
            lengths = self._route_lengths(np.array(cuts))
            tries.append((float(lengths.max()), cuts))
            shares += (lengths.mean() - lengths) / 2
        return min(tries)

    def _within_limits(self, first: int, wanted: list[int]) -> list[int]:
        """Where each stretch begins, and where the last one ends."""
        fewest, most = self._problem.min_stops, self._problem.max_stops
        cuts, end = [first], first + len(self._master)
        for later, cut in zip(range(len(wanted), 0, -1), wanted, strict=True):
            low = max(cuts[-1] + fewest, end - later * most)
            cuts.append(min(max(cut, low), cuts[-1] + most, end - later * fewest))
        return [*cuts, end]

    def _route_lengths(self, cuts: Cities) -> Floats:
        depot = self._problem.depot
        first, last = (self._master.take(at, mode="wrap") for at in (cuts[:-1], cuts[1:] - 1))
        lengths = self._mileage[cuts[1:] - 1] - self._mileage[cuts[:-1]]
        if depot is not None:
            lengths += self._lengths(depot, first)
        if not self._problem.instance.open:
            lengths += self._lengths(last, first if depot is None else depot)
        return np.where(cuts[1:] > cuts[:-1], lengths, 0)

    def _routes(self, cuts: list[int]) -> Routes:
        twice = np.tile(self._master, 2)
        return tuple(self._problem.route(twice[a:b]) for a, b in pairwise(cuts))

    def _lengths(self, a: Cities | int, b: Cities | int) -> Floats:
        return np.minimum(self._problem.instance.distances(a, b), self._forbidden)
