"""A record's `routing`: the constraints on routes that an instance alone does not state."""

from collections import Counter
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from tsptools.model import validation
from tsptools.model.arrays import MAX_MAGNITUDE, Floats
from tsptools.model.errors import DataError

OBJECTIVES = ("minmax", "minsum")

Salesmen = int | tuple[int, ...]
"""A total, or a count for each depot."""


@dataclass(frozen=True, kw_only=True, eq=False)
class RoutingConstraints:
    """The fields are the keys of `routing`. Cities count from 0, and all times have one unit.

    A depot is no stop, so its demand and its service time do not count.
    """

    depots: tuple[int, ...] = ()
    """Each route begins at one of these cities. No route visits another of them."""
    salesmen: Salesmen | None = None
    """There may be fewer routes, since a salesman may be idle, but not more."""
    objective: str | None = None
    """One of OBJECTIVES, if the problem itself says what to minimise."""
    demands: Floats | None = None
    capacity: float | None = None
    """The limit on the demands of one route."""
    service: float | Floats | None = None
    """The time spent at every stop, or at each city."""
    windows: Floats | None = None
    """A row for each city: the earliest and the latest start of service. The latest may be inf.

    At a depot they are the earliest departure and the latest return.
    """
    speed: float | None = None
    """The distance for a unit of time. Without it or `durations`, an edge's time is its length."""
    durations: Floats | None = None
    """The time of each edge, row = from. inf forbids the edge."""
    clock: bool = False
    """Times are in minutes, and people read and write them as clock times: 570 is 9:30."""

    def __post_init__(self) -> None:
        if len(set(self.depots)) < len(self.depots):
            raise DataError("routing lists a depot twice")
        if isinstance(self.salesmen, tuple) and len(self.salesmen) != len(self.depots):
            raise DataError("routing's salesmen must be a total, or one count for each depot")
        if self.total is not None and min(self.total - 1, *self.counts.values(), 0) < 0:
            raise DataError("routing needs at least one salesman, and no negative count")
        if self.objective not in (None, *OBJECTIVES):
            raise DataError(f"routing's objective must be {' or '.join(OBJECTIVES)}")
        for name, value in (("capacity", self.capacity), ("speed", self.speed)):
            if value is not None and not 1 / MAX_MAGNITUDE <= value <= MAX_MAGNITUDE:
                raise DataError(f"the {name} must be a number above 0, not {value:g}")
        if self.speed is not None and self.durations is not None:
            raise DataError("routing's durations already give the travel times: remove the speed")

    def check(self, n: int) -> None:
        """Raises unless these are constraints on n cities."""
        for depot in self.depots:
            validation.city(depot, n, "a depot")
        if self.demands is not None:
            _check_amounts(self.demands, (n,), "demand")
        if self.service is not None:
            _check_amounts(self.service, (n,) if np.ndim(self.service) else (), "service time")
        if self.windows is not None:
            _check_windows(self.windows, n)
        if self.durations is not None:
            if self.durations.shape != (n, n):
                raise DataError(f"routing's durations must be a matrix of {n} rows of {n}")
            wrong = ~(np.minimum(self.durations, MAX_MAGNITUDE) >= 0)
            np.fill_diagonal(wrong, False)
            if wrong.any():
                a, b = np.argwhere(wrong)[0] + 1
                raise DataError(f"the duration from city {a} to city {b} must be 0 or more")

    def stated(self) -> dict[str, Any]:
        """The fields that do not have their defaults."""
        return {
            name: value
            for name, value in vars(self).items()
            if value is not None and value is not getattr(RoutingConstraints, name)
        }

    @property
    def total(self) -> int | None:
        """The number of salesmen at all depots together."""
        return sum(self.salesmen) if isinstance(self.salesmen, tuple) else self.salesmen

    @property
    def counts(self) -> dict[int, int]:
        """The salesmen of each depot. It is empty if they may start at any depot."""
        if not isinstance(self.salesmen, tuple):
            return {}
        return dict(zip(self.depots, self.salesmen, strict=True))

    @property
    def needs_routes(self) -> bool:
        """Whether a single tour is no solution."""
        return bool(self.depots) or (self.total or 1) > 1

    @property
    def is_timed(self) -> bool:
        """Whether a route has a duration of its own, besides its length."""
        times = (self.service, self.windows, self.speed, self.durations)
        return self.clock or any(time is not None for time in times)

    def with_more_depots(self, count: int) -> "RoutingConstraints":
        """The constraints for that many more cities, which are last and always open."""
        if self.durations is not None:
            raise DataError("the record has no durations to a new place: a depot must be a city")
        blanks = {"demands": 0, "service": 0, "windows": (0, np.inf)}
        longer: dict[str, Any] = {
            name: np.concatenate([values, np.array([blanks[name]] * count)])
            for name, values in self.stated().items()
            if isinstance(values, np.ndarray)
        }
        return replace(self, **longer)

    @property
    def limits_the_fleet(self) -> bool:
        """Whether one salesman may not be enough, so that the least total chooses their number."""
        return self.capacity is not None or self.windows is not None

    def salesmen_fault(self, starts: list[int]) -> str | None:
        """Why there are too few salesmen for routes that start at these cities, or None."""
        used = Counter(starts)
        for depot, count in self.counts.items():
            if used[depot] > count:
                return (
                    f"too many routes begin at city {depot + 1}: "
                    f"{used[depot]}, where routing allows {count}"
                )
        if self.total is not None and len(starts) > self.total:
            return f"there are too many routes: {len(starts)}, where routing allows {self.total}"
        return None


def open_windows(rows: Any) -> Floats:
    """Rows of [earliest, latest]. None is no limit: in place of a time, or of a whole window."""
    if isinstance(rows, list | tuple):
        rows = [[None, None] if row is None else row for row in rows]
    windows = validation.numbers(rows, "windows", none=np.nan)
    return (
        np.where(np.isnan(windows), [0, np.inf], windows) if windows.shape[1:] == (2,) else windows
    )


def _check_amounts(amounts: float | Floats, shape: tuple[int, ...], what: str) -> None:
    values = np.asarray(amounts)
    if values.shape != shape:
        raise DataError(f"routing must give one {what} for each of the {shape[0]} cities")
    if len(wrong := np.flatnonzero(~((values >= 0) & (values <= MAX_MAGNITUDE)))):
        city, value = int(wrong[0]), values.flat[wrong[0]]
        who = f"city {city + 1}" if shape else "every stop"
        raise DataError(
            f"{who} has the {what} {value:g}: it must be a number from 0 up",
            city=city if shape else None,
        )


def _check_windows(windows: Floats, n: int) -> None:
    if windows.shape != (n, 2):
        raise DataError(f"routing must give [earliest, latest] for each of the {n} cities")
    _check_amounts(windows[:, 0], (n,), "earliest time")
    if len(wrong := np.flatnonzero(~(windows[:, 0] <= windows[:, 1]))):
        city = int(wrong[0])
        raise DataError(f"the window of city {city + 1} closes before it opens", city=city)
