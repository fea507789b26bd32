"""Initial routes by route-first, cluster-second: the giant tour is split among the salesmen."""

from itertools import pairwise
from random import Random

import numpy as np

from tsptools.model.arrays import Cities, Floats
from tsptools.model.routes import Routes
from tsptools.solvers.mtsp.problem import Problem

_FIRST_CUTS = 4  # Random places to try. More give shorter routes, but less varied starts.
_ROUNDS = 8  # Of moving the cuts towards equal lengths.


class Splitter:
    """The routes keep the limits on customers. A forbidden edge counts as ``forbidden``.

    A cut is the position at which a route begins. Positions run twice round the giant tour, so that
    a route may pass its end.
    """

    def __init__(self, problem: Problem, giant: Cities, forbidden: float) -> None:
        self._problem, self._giant, self._forbidden = problem, giant, forbidden
        self._legs = self._lengths(giant, np.roll(giant, -1))
        self._prefix = np.append(0, np.cumsum(np.tile(self._legs, 2)))  # Lengths, by position.

    def balanced(self, random: Random) -> Routes:
        """Routes of about the same length, from a random first cut."""
        tries = [
            self._balanced_cuts(random.randrange(len(self._giant))) for _ in range(_FIRST_CUTS)
        ]
        return self._routes(min(tries, key=lambda found: found[0])[1])

    def cheapest(self) -> Routes:
        """Routes with a small total. The cuts are those that add the least length."""
        problem, giant = self._problem, self._giant
        cut_costs = -self._legs
        if problem.depot is not None:
            cut_costs = cut_costs + self._lengths(problem.depot, np.roll(giant, -1))
            cut_costs += 0 if problem.instance.open else self._lengths(giant, problem.depot)
        cuts = np.sort(np.resize(np.argsort(cut_costs, kind="stable"), problem.salesmen)) + 1
        first = int(cuts[0]) % len(giant)
        return self._routes(self._within_limits(first, (cuts[1:] - cuts[0] + first).tolist()))

    def _balanced_cuts(self, first: int) -> tuple[float, list[int]]:
        """The longest route and the cuts, for routes of about the same length."""
        count, prefix = self._problem.salesmen, self._prefix
        shares = np.full(count, (prefix[first + len(self._giant)] - prefix[first]) / count)
        tries = []
        for _ in range(_ROUNDS):
            wanted = np.searchsorted(prefix, prefix[first] + np.cumsum(shares[:-1]))
            cuts = self._within_limits(first, wanted.tolist())
            lengths = self._route_lengths(np.array(cuts))
            tries.append((float(lengths.max()), cuts))
            shares += (lengths.mean() - lengths) / 2
        return min(tries)

    def _within_limits(self, first: int, wanted: list[int]) -> list[int]:
        """Moves the wanted cuts to keep the limits. Adds the first cut and the last route's end."""
        fewest, most = self._problem.min_customers, self._problem.max_customers
        cuts, end = [first], first + len(self._giant)
        for later, cut in zip(range(len(wanted), 0, -1), wanted, strict=True):
            low = max(cuts[-1] + fewest, end - later * most)
            cuts.append(min(max(cut, low), cuts[-1] + most, end - later * fewest))
        return [*cuts, end]

    def _route_lengths(self, cuts: Cities) -> Floats:
        depot = self._problem.depot
        first, last = (self._giant.take(at, mode="wrap") for at in (cuts[:-1], cuts[1:] - 1))
        lengths = self._prefix[cuts[1:] - 1] - self._prefix[cuts[:-1]]
        if depot is not None:
            lengths += self._lengths(depot, first)
        if not self._problem.instance.open:
            lengths += self._lengths(last, first if depot is None else depot)
        return np.where(cuts[1:] > cuts[:-1], lengths, 0)

    def _routes(self, cuts: list[int]) -> Routes:
        twice = np.tile(self._giant, 2)
        return tuple(self._problem.route(twice[a:b]) for a, b in pairwise(cuts))

    def _lengths(self, a: Cities | int, b: Cities | int) -> Floats:
        return np.minimum(self._problem.instance.distances(a, b), self._forbidden)
