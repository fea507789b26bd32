"""What --depot, --salesmen and --objective of tsp-mtsp do to each record."""

import math
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from tsptools.model.errors import DataError, OptionError, warn
from tsptools.model.instance import Instance
from tsptools.model.metrics import METRICS
from tsptools.model.record import Record
from tsptools.model.routing import Salesmen
from tsptools.model.tours import name_of
from tsptools.model.words import counted
from tsptools.options.cities import find_city
from tsptools.solvers.mtsp.depot import centre, with_city_at, with_depots
from tsptools.solvers.mtsp.problem import HOW_MANY, implied_objective

_FAR = 5  # A new depot is suspect if its distance from the stops is so many times their extent.
_REPEAT = "for several depots, repeat --depot"


Depot = str | int
"""Text as --depot takes it, or a city counted from 0."""


@dataclass(frozen=True, kw_only=True)
class DepotOptions:
    depots: tuple[Depot, ...]
    has_start: bool
    """Whether --start was given. That city then replaces the record's own depots."""
    salesmen: Salesmen | None
    needs_salesmen: bool
    objective: str | None
    min_stops: int | None

    def applied_to(self, record: Record) -> Record:
        """The record with the depots and salesmen that the options ask for."""
        posed, named = self._find_depots(self._with_objective(record))
        _warn_of_depots(record, posed, named)
        return self._with_salesmen(posed, named)

    def _with_objective(self, record: Record) -> Record:
        """--objective replaces a record's own. Some options need a number of salesmen."""
        routing = record.routing
        if routing is None:
            return record
        if self.salesmen is None and _is_on_call(record):
            unlimited = record.salesmen is None
            minmax = (self.objective or routing.objective) == "minmax"
            if unlimited and (minmax or self.depots == ("none",)):
                raise OptionError(HOW_MANY)
            if self.min_stops:
                raise OptionError(f"--min-stops needs a fixed number: {HOW_MANY}")
        if routing.objective and self.objective:
            return replace(record, routing=replace(routing, objective=self.objective))
        return record

    def _find_depots(self, record: Record) -> tuple[Record, list[int]]:
        """The record with a city for each new place, and the depots."""
        instance = record.instance
        if not self.depots:
            own = record.extra.get("routing")
            if isinstance(own, dict) and "depots" in own:
                warn('the depots in routing are ignored, unless the record has "schema": 2')
            kept = () if self.has_start else record.depots
            return record, [*kept] or [instance.start or 0]
        if self.depots == ("none",):
            return record, []
        cities = {}
        for name in dict.fromkeys(self.depots):
            record, cities[name] = _find_depot(record, instance, name)
        return record, [cities[name] for name in self.depots]

    def _with_salesmen(self, record: Record, named: list[int]) -> Record:
        """A depot that is named twice gets the salesmen of both counts."""
        depots, salesmen = list(dict.fromkeys(named)), self.salesmen
        if isinstance(salesmen, tuple):
            if len(salesmen) != len(named):
                raise DataError(
                    f"--salesmen has {len(salesmen)} counts for {counted(len(named), 'depot')}: "
                    "give a total, or one for each"
                )
            counts = Counter[int]()
            for depot, count in zip(named, salesmen, strict=True):
                counts[depot] += count
            salesmen = tuple(counts.values())
        elif salesmen is None:
            salesmen = self._own_salesmen(record, depots)
        if len(depots) < 2:  # The record keeps the number only if it needs a `routing` anyway.
            stated = record.routing.stated() if record.routing else {}
            if self.salesmen is None:
                salesmen = record.salesmen if stated else None
            elif stated.keys() - {"depots", "salesmen"}:
                salesmen = sum(salesmen) if isinstance(salesmen, tuple) else salesmen
            else:
                salesmen = None
        return with_depots(record, depots, salesmen)

    def _own_salesmen(self, record: Record, depots: list[int]) -> Salesmen | None:
        counts = record.routing.counts if record.routing else {}
        if counts and counts.keys() != set(depots):
            raise DataError("the record counts its salesmen for other depots: give --salesmen")
        if record.salesmen is None and self.needs_salesmen and not _is_on_call(record):
            if len(depots) > 1:
                warn("each depot gets one salesman: --salesmen gives other numbers")
                return (1,) * len(depots)
            raise OptionError(HOW_MANY)
        return tuple(counts[depot] for depot in depots) if counts else record.salesmen


def _is_on_call(record: Record) -> bool:
    """Whether the search chooses the number of salesmen, unless --salesmen is given."""
    return bool(record.routing and implied_objective(record.routing, record.salesmen))


def _warn_of_depots(before: Record, record: Record, depots: list[int]) -> None:
    """Says which constraints no longer count because of where the depots are."""
    if (routing := record.routing) is None:
        return
    for what, amounts in (("demand", routing.demands), ("service time", routing.service)):
        for depot in dict.fromkeys(depots):
            if isinstance(amounts, np.ndarray) and amounts[depot] and depot not in before.depots:
                name = name_of(record.instance, depot)
                warn(f"{name} is a depot, so its {what} does not count")
    if routing.windows is not None and set(before.depots) - set(depots):
        warn("the record's depot is now a stop, so its window limits no other route")


def _find_depot(record: Record, stops: Instance, name: Depot) -> tuple[Record, int]:
    """``stops`` is the instance as it was read: the record may have gained depots since."""
    if isinstance(name, int):
        if not 0 <= name < stops.n:
            raise DataError(f"depot {name} is no city: in Python they are 0 to {stops.n - 1}")
        return record, name
    if name in ("center", "centre"):
        return with_city_at(record, centre(stops))
    try:
        if name in (stops.labels or ()) or not (place := _place(name)):
            return record, find_city(stops, name, "--depot")
        record, city = with_city_at(record, np.array(place))
    except DataError as error:
        if "," not in name:
            raise
        raise DataError(f"{error.cause}; {_REPEAT}") from None
    if city >= stops.n and _is_far(record.instance, city, stops.n):
        order = "latitude first" if METRICS[stops.metric].spherical else "X,Y"
        warn(f"--depot {name} is taken as a place ({order}), and is far from every stop; {_REPEAT}")
    return record, city


def _place(text: str) -> list[float] | None:
    try:
        numbers = [float(part) for part in text.split(",")]
    except ValueError:
        return None
    return numbers if len(numbers) > 1 and all(map(math.isfinite, numbers)) else None


def _is_far(instance: Instance, depot: int, stop_count: int) -> bool:
    stops = np.arange(stop_count, dtype=np.int32)
    away = instance.distances(depot, stops)
    extent = instance.distances(int(away.argmin()), stops).max()
    return bool(0 < _FAR * extent < away.min())
