"""Initial routes by route-first, cluster-second: the giant tour is split among the salesmen."""

from functools import cached_property, reduce
from itertools import pairwise
from random import Random

import numpy as np

from tsptools.model.arrays import Cities, Floats
from tsptools.model.routes import Routes
from tsptools.solvers.mtsp.problem import Problem

_FIRST_CUTS = 4  # Random places to try. More give shorter routes, but less varied starts.
_ROUNDS = 8  # Of moving the cuts towards equal lengths.
_SPARE = 4  # Salesmen of an unlimited fleet, beyond those that a split uses.


def _prefix_sums(amounts: Floats) -> Floats:
    return np.append(0, np.cumsum(np.tile(amounts, 2)))


class Splitter:
    """The routes keep the limits on customers. A forbidden edge counts as ``forbidden``.

    A cut is the position at which a route begins. Positions run twice round the giant tour, so that
    a route may pass its end. The cuts are chosen as if every route could take its nearest depot.
    """

    def __init__(self, problem: Problem, giant: Cities, forbidden: float) -> None:
        self._problem, self._giant, self._forbidden = problem, giant, forbidden
        self._legs = self._lengths(giant, np.roll(giant, -1))
        # Prefix sums by position. Service counts as the length that could be driven in its time.
        self._service = problem.speed * problem.service[giant]
        self._prefix = _prefix_sums(self._legs + self._service)
        self._loads = _prefix_sums(problem.demands[giant])

    def balanced(self, random: Random) -> Routes:
        """Routes of about the same length, from a random first cut."""
        tries = [
            self._balanced_cuts(random.randrange(len(self._giant))) for _ in range(_FIRST_CUTS)
        ]
        return self._routes(min(tries, key=lambda found: found[0])[1])

    def cheapest(self) -> Routes:
        """Routes with a small total. The cuts are those that add the least length."""
        problem, giant = self._problem, self._giant
        cut_costs = self._cut_costs()
        cuts = np.sort(np.resize(np.argsort(cut_costs, kind="stable"), problem.salesmen)) + 1
        first = int(cuts[0]) % len(giant)
        return self._routes(self._within_limits(first, (cuts[1:] - cuts[0] + first).tolist()))

    def filled(self, max_duration: float, first: int = 0) -> Routes:
        """Each route goes on until it is full. If that takes too many, the loads are made equal."""
        count, cuts = self._problem.salesmen, self._greedy_cuts(max_duration, first)
        if len(cuts) > count + 1:
            even = np.linspace(self._loads[first], self._loads[cuts[-1]], count + 1)
            cuts = np.searchsorted(self._loads, even).tolist()
        return self._routes(self._within_limits(first, (cuts + cuts[-1:] * count)[1:count]))

    def ample_salesmen(self, max_duration: float) -> int:
        """More than the least total is likely to need."""
        needed = len(self._greedy_cuts(max_duration, 0)) - 1
        return needed + int((self._cut_costs() < 0).sum()) + len(self._problem.depots) + _SPARE

    def _greedy_cuts(self, max_duration: float, first: int) -> list[int]:
        """The cuts and the end, if each route takes all the customers that it can."""
        problem, (out, back) = self._problem, self._to_depots
        finish = np.maximum.accumulate(self._prefix[:-1] + np.tile(self._service + back, 2))
        cuts, end = [first], first + len(self._giant)
        while (at := cuts[-1]) < end:
            room = self._loads[at] + problem.capacity
            reach = self._prefix[at] + problem.speed * max_duration - out[at % len(out)]
            by_load = int(np.searchsorted(self._loads, room, "right")) - 1
            by_time = int(np.searchsorted(finish, reach, "right"))
            cuts.append(max(at + 1, min(by_load, by_time, at + problem.max_customers, end)))
        return cuts

    def _cut_costs(self) -> Floats:
        """By position: the length that a cut after it adds."""
        out, back = self._to_depots
        return np.roll(out, -1) - self._legs + back

    @cached_property
    def _to_depots(self) -> tuple[Floats, Floats]:
        """By position: the way from the nearest depot, and the way back."""
        problem, giant = self._problem, self._giant
        out = back = np.zeros(len(giant))
        if problem.depots:
            out = reduce(np.minimum, (self._lengths(home, giant) for home in problem.homes))
        if problem.depots and not problem.instance.open:
            back = reduce(np.minimum, (self._lengths(giant, home) for home in problem.homes))
        return out, back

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
            lengths += self._service.take(cuts[1:] - 1, mode="wrap")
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
