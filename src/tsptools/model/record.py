"""The unit of every stream: an instance and whatever is known about it so far."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from tsptools.model.arrays import Cities, Floats
from tsptools.model.errors import DataError, Source
from tsptools.model.instance import Instance
from tsptools.model.routes import Routes, depots_of, lengths_of, routes_fault
from tsptools.model.routing import RoutingConstraints
from tsptools.model.tours import oriented, permutation_fault, tour_fault
from tsptools.model.validation import cities, city_numbers, numbers

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

SCHEMA = 1
ROUTING_SCHEMA = 2
"""Of a record with `routing`, so that a release which would ignore the field refuses it."""


class ScoredEdges(NamedTuple):
    """A heat map: higher scores mark the edges more likely to be in a good tour."""

    pairs: Cities
    """Two cities in each row."""
    scores: Floats


def _checked_edges(edges: Sequence[ArrayLike], n: int) -> ScoredEdges:
    if len(edges) != 2:
        raise DataError("edges must be (pairs, scores): rows of two cities, and a score for each")
    ends, values = np.asarray(edges[0]), numbers(edges[1], "the scores of edges")
    if values.ndim != 1 or ends.shape != (len(values), 2) or not np.isfinite(values).all():
        raise DataError("edges must be pairs of cities, and a finite score for each pair")
    return ScoredEdges(cities(ends, n, "a scored edge"), values)


@dataclass(frozen=True, eq=False)
class Record:
    """An instance with its solution, references and history. Cities count from 0.

    The tour, routes and lengths are as they were read, even if wrong. tsp-eval checks them.
    """

    instance: Instance
    _: KW_ONLY
    tour: Cities | None = None
    length: float | None = None
    routes: Routes | None = None
    route_lengths: Sequence[float] | None = None
    depot: int | None = None
    routing: RoutingConstraints | None = None
    """Part of the problem. If it has depots, `depot` is None."""
    front: Sequence[Mapping[str, Any]] | None = None
    """The members of a Pareto front as JSON objects, in which cities count from 1."""
    edges: ScoredEdges | None = None
    optimum: float | None = None
    lower_bound: float | None = None
    optimal: bool = False
    reference_tour: Cities | None = None
    steps: tuple[Mapping[str, Any], ...] = ()
    display: Floats | None = None
    """Positions for pictures, never for distances."""
    extra: Mapping[str, Any] = field(default_factory=dict)
    """All other fields, as JSON values. They pass through untouched."""
    source: Source | None = None
    """Where the record was read, for messages. It is not written."""

    def __post_init__(self) -> None:
        if not isinstance(self.instance, Instance):
            raise TypeError("a record begins with an instance: give Record(Instance(points))")
        for name in ("tour", "reference_tour"):
            tour = getattr(self, name)
            if tour is None:
                continue
            if not isinstance(tour, np.ndarray) or tour.dtype != np.int32:
                object.__setattr__(self, name, tour := city_numbers(tour, name, first=0))
            if tour.ndim != 1:
                raise DataError(f"{name} must be a flat list of city numbers")
        if not all(isinstance(step, Mapping) for step in self.steps):
            raise DataError('steps must be a list of dicts, such as [{"tool": "mine"}]')
        if self.edges is not None:
            object.__setattr__(self, "edges", _checked_edges(self.edges, self.instance.n))
        if self.routing is None:
            return
        self.routing.check(self.instance.n)
        if self.routing.depots and self.depot is not None:
            raise DataError("the record has both depot and routing's depots: remove one of them")
        if "routing" in self.extra:
            raise DataError("the constraints need the field routing: rename the record's own")

    @property
    def stopped(self) -> str | None:
        """Why its last solver ended."""
        return self.steps[-1].get("stopped") if self.steps else None

    @property
    def depots(self) -> tuple[int, ...]:
        """The one depot, or those of `routing`, or none."""
        return depots_of(self.depot, self.routing)

    @property
    def is_directed(self) -> bool:
        """Whether `routing` may allow a tour in one direction only."""
        routing = self.routing or RoutingConstraints()
        return routing.windows is not None or routing.durations is not None

    @property
    def salesmen(self) -> int | None:
        """The total that the record asks for: by `routing`, or else by TSPLIB's VEHICLES."""
        vehicles = self.extra.get("vehicles")
        stated = vehicles if type(vehicles) is int and vehicles > 0 else None
        return (self.routing.total if self.routing else None) or stated


def refuse_routing(record: Record, who: str, advice: str = "use tsp-mtsp") -> None:
    """For all that would ignore a record's `routing`."""
    if record.routing is not None:
        *others, last = [key for key in record.routing.stated() if key != "clock"] or ["clock"]
        keys = f"{', '.join(others)} and {last}" if others else last
        raise DataError(
            f"{who} would ignore the {keys} in the record's routing: {advice}", record.source
        )


def with_tour(record: Record, tour: Cities) -> Record:
    """The record with a new tour. The fields that described the old solution are dropped."""
    valid = permutation_fault(record.instance.n, tour) is None
    length = record.instance.length(tour) if valid else np.inf
    return replace(
        without_routes(record),
        tour=tour,
        length=length if np.isfinite(length) else None,
        optimal=record.optimal and length == record.length,
    )


def with_routes(record: Record, routes: Routes, lengths: Sequence[float]) -> Record:
    """The record with these routes as its solution. They must be valid for its depot."""
    length = math.fsum(lengths)
    return replace(
        record,
        tour=None,
        routes=routes,
        route_lengths=list(lengths),
        length=length,
        front=None,
        optimal=False,
    )


def without_routes(record: Record) -> Record:
    length = record.length if record.routes is None else None
    return replace(record, length=length, routes=None, route_lengths=None, depot=None, front=None)


def with_instance(record: Record, instance: Instance) -> Record:
    """The record with another problem on the same cities. Fields that become untrue are dropped.

    If its tour or routes also solve the new problem, they are kept and measured again.
    """
    tour = record.tour
    if tour is not None and permutation_fault(instance.n, tour) is None:
        tour = _cut_open(instance, tour) if instance.open and not record.instance.open else tour
        if instance.start != record.instance.start or instance.end != record.instance.end:
            tour = oriented(instance, tour, directed=record.is_directed)
    if _same_solutions(record.instance, instance):
        return replace(record, instance=instance, tour=tour)
    bare = Record(
        instance,
        routing=record.routing,
        edges=record.edges,
        steps=record.steps,
        display=record.display,
        extra=record.extra,
        source=record.source,
    )
    routes = record.routes
    if routes is not None and not routes_fault(instance, routes, record.depot, record.routing):
        return with_routes(replace(bare, depot=record.depot), routes, lengths_of(instance, routes))
    return bare if tour is None or tour_fault(instance, tour) else with_tour(bare, tour)


def with_routing(record: Record, routing: RoutingConstraints | None) -> Record:
    """The record with other constraints. What it said of the old optimum is dropped."""
    return replace(
        record, routing=routing, optimum=None, lower_bound=None, optimal=False, reference_tour=None
    )


def _same_solutions(a: Instance, b: Instance) -> bool:
    """Whether two instances have the same solutions at the same lengths."""
    return (
        (a.metric, a.open) == (b.metric, b.open)
        and (not a.open or (a.start, a.end) == (b.start, b.end))
        and np.array_equal(a.fixed_edges, b.fixed_edges)
        and np.array_equal(a._distance_data, b._distance_data, equal_nan=True)
    )


def _cut_open(instance: Instance, cycle: Cities) -> Cities:
    """A path from a cycle: cut at the given start or end, else at the longest edge."""
    if instance.start is not None:
        first = np.argmax(cycle == instance.start)
    elif instance.end is not None:
        first = np.argmax(cycle == instance.end) + 1
    else:
        first = np.argmax(instance.distances(np.roll(cycle, 1), cycle))
    return np.roll(cycle, -int(first))
