"""States a day in PyVRP's terms, which are 64-bit integers.

Times and loads are rounded up and their limits down, so what PyVRP accepts is valid. A unit is so
small that the rounding along a route fits into the model's tolerance, so what is exactly on time
stays on time. Lengths are coarser, which leaves room to multiply a violation by a penalty.
"""

import math
from collections.abc import Mapping

import numpy as np
import pyvrp
from numpy.typing import ArrayLike, NDArray

from tsptools.model.arrays import Floats
from tsptools.model.routes import Routes
from tsptools.model.schedule import TOLERANCE
from tsptools.solvers.windows.day import Day

Integers = NDArray[np.int64]
Fleet = Mapping[int, int]
"""The salesmen at each home."""

_DIGITS = 14  # Of the largest time or load that matters. A sum over all stops must fit into 2^63.
_TYPICAL_COST = 2**24  # Of an edge, unless sums of costs would then be too large.
_MOST_COST = 2.0**59  # Of all lengths, and of each penalty. Several such terms must fit into 2^63.
_UNLIMITED = np.iinfo(np.int64).max


class _Scale:
    """Multiplies by a power of ten, so that whole numbers and decimals need no rounding."""

    def __init__(self, largest: float, terms: int) -> None:
        self._largest, self._terms = max(largest, 1e-200), terms
        self._factor = 10.0 ** (_DIGITS - math.ceil(math.log10(self._largest)))
        self.most_excess = 2 * self._largest * self._factor * terms

    def amounts(self, values: ArrayLike) -> Integers:
        """An amount that breaks every limit is cut to one that still does."""
        scaled = np.minimum(values, 2 * self._largest) * (self._factor * (1 - 1e-15))
        return np.asarray(np.ceil(scaled), np.int64)

    def limit(self, value: float) -> int:
        """Allows a unit of rounding for each term of a sum, as far as the tolerance covers it."""
        if value > self._largest:
            return _UNLIMITED
        scaled = value * self._factor
        return math.floor(scaled + min(self._terms, scaled * TOLERANCE / 2))


class Encoding:
    """A day in which no route takes longer than ``limit``."""

    def __init__(self, day: Day, limit: float) -> None:
        self._day, terms = day, len(day.stops) + 3
        slowest = day.times.max(axis=1, where=np.isfinite(day.times), initial=0)
        never = 2 * (day.earliest.max() + slowest.sum())  # No route lasts until then.
        bounds = np.concatenate([day.earliest, day.latest, [limit]])
        self._time = _Scale(bounds[bounds <= never].max(), terms)
        times = self._time.amounts(day.times)
        costs = self._costs()
        scales = [_Scale(capacity, terms) for _, capacity in day.loads]
        loads = [scale.amounts(load[0]) for scale, load in zip(scales, day.loads, strict=True)]
        self._capacity = [s.limit(load[1]) for s, load in zip(scales, day.loads, strict=True)]

        typical = self._cost_factor * _typical(day.lengths)
        self.rates = np.array([*(typical / _typical(each) for each in (*loads, times)), 1])
        """For loads, time and distance: the penalty at which a typical excess costs an edge."""
        excesses = [scale.most_excess for scale in (*scales, self._time)]
        self.most_penalties = _MOST_COST / np.array([*excesses, terms * (costs.max() + 1.0)])
        """Higher ones could overflow."""

        earliest = self._time.amounts(day.earliest).tolist()
        latest = list(map(max, earliest, map(self._time.limit, day.latest)))
        clients = [
            pyvrp.Client(
                stop,
                delivery=[load[stop] for load in loads],
                tw_early=earliest[stop],
                tw_late=latest[stop],
            )
            for stop in day.stops.tolist()
        ]
        ends = day.homes if day.sink is None else (*day.homes, day.sink)
        depots = [pyvrp.Depot(node, earliest[node], latest[node]) for node in ends]
        locations = [pyvrp.Location(0, 0)] * len(times)
        self._fleet, self._limit = {day.homes[0]: 1}, limit
        self.data = pyvrp.ProblemData(
            locations,
            clients,
            depots,
            self._vehicles(),
            [costs],  # type: ignore[list-item]
            [times],  # type: ignore[list-item]
        )

    def restrict(self, fleet: Fleet, limit: float) -> None:
        """Changes the salesmen in `data`, and their limit, which may only be tighter."""
        if (fleet, limit) != (self._fleet, self._limit):
            self._fleet, self._limit = dict(fleet), limit
            self.data = self.data.replace(vehicle_types=self._vehicles())

    def solution(self, routes: Routes) -> pyvrp.Solution:
        homes, stops = list(self._fleet), self._day.stops
        encoded = [
            pyvrp.Route(self.data, np.searchsorted(stops, visits).tolist(), homes.index(home))
            for home, visits in self._day.trips(routes)
        ]
        return pyvrp.Solution(self.data, encoded)

    def routes(self, solution: pyvrp.Solution) -> Routes:
        homes, stops = self._day.homes, self._day.stops
        return self._day.routes(
            (homes[route.start_depot()], stops[[at.idx for at in route if at.is_client()]].tolist())
            for route in solution.routes()
        )

    def length(self, solution: pyvrp.Solution) -> float:
        """The total length, but for rounding."""
        tolls = self._toll * (len(self._day.stops) - solution.num_routes())
        return (solution.distance() - tolls) / self._cost_factor

    def _costs(self) -> Integers:
        """The lengths, with two additions.

        If every salesman must work, an edge between two stops has a toll. One more route saves one
        toll, which is more than any length. A forbidden edge is longer than a route may be.
        """
        day, count = self._day, len(self._day.stops) + 1
        forbidden = np.isinf(day.lengths)
        walk = 2 * count * float(day.lengths.max(where=~forbidden, initial=0)) or 1.0
        toll = walk if day.problem.min_customers and day.problem.salesmen > 1 else 0
        route = walk + count * toll
        total = 2 * route * (2 * count if forbidden.any() else 1)
        self._cost_factor = float(min(_TYPICAL_COST / _typical(day.lengths), _MOST_COST / total))
        self._toll = round(toll * self._cost_factor)
        self._most_distance = round(route * self._cost_factor) + 2 * count
        costs = np.rint(np.where(forbidden, 0, day.lengths) * self._cost_factor).astype(np.int64)
        if toll:
            costs[np.ix_(day.stops, day.stops)] += self._toll
            np.fill_diagonal(costs, 0)
        costs[forbidden] = 2 * self._most_distance
        return np.asarray(costs)

    def _vehicles(self) -> list[pyvrp.VehicleType]:
        homes = self._day.homes
        return [
            pyvrp.VehicleType(
                count,
                self._capacity,
                start_depot=homes.index(home),
                end_depot=homes.index(home) if self._day.sink is None else len(homes),
                shift_duration=self._time.limit(self._limit),
                max_distance=self._most_distance,
            )
            for home, count in self._fleet.items()
        ]


def _typical(values: Floats | Integers) -> float:
    """The lower quartile of a sample of the values above 0."""
    sample = values[:: 1 + len(values) // 100]
    kept = np.sort(sample[(sample > 0) & (sample < np.inf)])
    return max(float(kept[len(kept) // 4]), 1e-200) if len(kept) else 1.0
