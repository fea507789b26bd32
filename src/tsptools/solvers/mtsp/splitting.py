"""Initial routes by route-first, cluster-second: the giant tour is split among the salesmen."""

from functools import reduce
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
    a route may pass its end. The cuts are chosen as if every route could take its nearest depot.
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
        if problem.depots:
            after = np.roll(giant, -1)
            cut_costs += reduce(np.minimum, (self._lengths(home, after) for home in problem.homes))
            if not problem.instance.open:
                cut_costs += reduce(
                    np.minimum, (self._lengths(giant, home) for home in problem.homes)
                )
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
            lengths = self._route_lengths(np.array(cuts)).min(axis=0)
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
        """A row for each of the problem's homes, or a single row if there is no depot."""
        problem = self._problem
        first, last = (self._giant.take(at, mode="wrap") for at in (cuts[:-1], cuts[1:] - 1))
        rows = []
        for depot in problem.homes or [None]:
            lengths = self._prefix[cuts[1:] - 1] - self._prefix[cuts[:-1]]
            if depot is not None:
                lengths += self._lengths(depot, first)
            if not problem.instance.open:
                lengths += self._lengths(last, first if depot is None else depot)
            rows.append(lengths)
        return np.where(cuts[1:] > cuts[:-1], rows, 0)

    def _routes(self, cuts: list[int]) -> Routes:
        twice = np.tile(self._giant, 2)
        parts = zip(pairwise(cuts), self._depots(cuts), strict=True)
        return tuple(self._problem.route(twice[a:b], depot) for (a, b), depot in parts)

    def _depots(self, cuts: list[int]) -> list[int | None]:
        """Each route takes the nearest depot that has a salesman left.

        The routes choose in order of regret: how much they would lose at an average depot.
        """
        problem = self._problem
        depots: list[int | None] = [None] * problem.salesmen
        if len(problem.depots) > 1:
            lengths = self._route_lengths(np.array(cuts))
            left = np.array([problem.counts.get(home, problem.salesmen) for home in problem.homes])
            for route in np.argsort(lengths.min(axis=0) - lengths.mean(axis=0), kind="stable"):
                nearest = int(np.where(left > 0, lengths[:, route], np.inf).argmin())
                left[nearest] -= 1
                depots[route] = problem.homes[nearest]
        return depots

    def _lengths(self, a: Cities | int, b: Cities | int) -> Floats:
        return np.minimum(self._problem.instance.distances(a, b), self._forbidden)
