"""Small random problems with loads and times, and a search of all their routes."""

import math
from dataclasses import dataclass
from functools import cache
from itertools import pairwise, permutations

import numpy as np

from tsptools.model.routing import RoutingConstraints


@dataclass(eq=False)
class Case:
    """It measures routes without any code of the package."""

    lengths: np.ndarray
    times: np.ndarray
    service: np.ndarray
    demands: np.ndarray
    windows: np.ndarray
    open: bool
    depots: tuple
    capacity: float = math.inf
    limit: float = math.inf
    most: int = 99

    def measure(self, route):
        """The duration and the length, or None if the route breaks a constraint."""
        stops = [city for city in route if city not in self.depots]
        if len(stops) > self.most or self.demands[stops].sum() > self.capacity + 1e-9:
            return None
        path = [*route] if self.open else [*route, route[0]]
        legs = list(pairwise(path))
        stay = [0 if city in self.depots else self.service[city] for city in path]
        stay[-1] *= self.open  # The first stop of a cycle is served once.
        if any(math.isinf(self.lengths[leg] + self.times[leg]) for leg in legs):
            return None
        departure = min(self.windows[path[-1], 1], 1e4)  # Backwards, to leave as late as possible.
        for (a, b), time in zip(legs[::-1], stay[-2::-1], strict=True):
            departure = min(self.windows[a, 1], departure - self.times[a, b] - time)
        clock = departure = max(departure, self.windows[path[0], 0])
        for (a, b), time in zip(legs, stay, strict=False):
            clock = max(clock + time + self.times[a, b], self.windows[b, 0])
            if clock > self.windows[b, 1] + 1e-9:
                return None
        duration = clock + stay[-1] - departure
        length = sum(self.lengths[leg] for leg in legs)
        return None if duration > self.limit + 1e-9 else (round(duration, 7), length)

    def solutions(self, salesmen, counts, all_work):
        """The longest duration and the total length of every solution."""
        measure = cache(self.measure)

        def extend(left, homes, longest, total):
            if not left and (not all_work or len(homes) == salesmen):
                yield longest, total
            if not left or len(homes) == salesmen:
                return
            for size in range(1, len(left) + 1):
                for stops in (each for each in permutations(left, size) if min(left) in each):
                    for home in self.depots or [None]:
                        found = measure(stops if home is None else (home, *stops))
                        if found and homes.count(home) < counts.get(home, salesmen):
                            so_far = max(longest, found[0]), total + found[1]
                            yield from extend(left - set(stops), [*homes, home], *so_far)

        return list(extend(set(range(len(self.lengths))) - set(self.depots), [], 0, 0))


def random_day(random, n, is_open, depots, /, *, with_windows=True, **fields):
    """The case, its matrix or points as an Instance's arguments, and its routing."""
    rng = np.random.default_rng(random.getrandbits(32))
    digits = random.choice([0, 1, 9])

    def numbers(low, high, *shape):
        return rng.uniform(low, high, shape).round(digits)

    def matrix():
        entries = numbers(1, 20, n, n)
        entries[rng.random((n, n)) < random.choice([0, 0.2])] = np.inf
        np.fill_diagonal(entries, 0)
        return entries

    points = numbers(0, 15, n, 2)
    geometry = random.choice([{"coords": points}, {"matrix": matrix()}])
    lengths = geometry.get("matrix", np.linalg.norm(points[:, None] - points, axis=2))
    fields |= random.choice([{}, {"speed": 2 / 3}, {"durations": matrix()}])
    times = fields.get("durations", lengths / fields.get("speed", 1))
    service, demands = numbers(0, random.choice([0, 6]), n), numbers(1, 5, n)
    windows = np.cumsum([numbers(0, 50, n), numbers(5, 70, n)], axis=0).T
    windows[rng.random(n) < 0.2, 1] = np.inf
    for depot in depots:
        windows[depot] = random.choice([0, 5]), random.choice([30 if is_open else 110, np.inf])
    if with_windows:
        fields["windows"] = windows
    else:
        windows[:] = 0, np.inf
    routing = RoutingConstraints(service=service, demands=demands, **fields)
    case = Case(lengths, times, service, demands, windows, is_open, depots)
    case.capacity = routing.capacity or math.inf
    return case, geometry, routing
