"""The unit of every stream: an instance and whatever is known about it so far."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from tsptools.model.arrays import Cities, Floats
from tsptools.model.errors import Source
from tsptools.model.instance import Instance
from tsptools.model.tours import oriented, permutation_fault, tour_fault

SCHEMA = 1

_ROUTE_FIELDS = frozenset({"routes", "route_lengths", "depot", "front"})


class ScoredEdges(NamedTuple):
    """A heat map: higher scores mark the edges more likely to be in a good tour."""

    pairs: Cities
    scores: Floats


@dataclass(frozen=True, eq=False)
class Record:
    """An instance with its solution, references and history. Cities count from 0.

    ``tour`` and ``length`` are as they were read, right or wrong: evaluation judges them.
    """

    instance: Instance
    _: KW_ONLY
    tour: Cities | None = None
    length: float | None = None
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
        for name in ("tour", "reference_tour"):
            if isinstance(tour := getattr(self, name), list | tuple | range):
                object.__setattr__(self, name, np.array(tour, np.int32))


def with_tour(record: Record, tour: Cities) -> Record:
    """The record with another solution, without the fields that spoke of the old one."""
    valid = permutation_fault(record.instance.n, tour) is None
    length = record.instance.length(tour) if valid else np.inf
    return replace(
        record,
        tour=tour,
        length=length if np.isfinite(length) else None,
        optimal=record.optimal and length == record.length,
        extra=_without_routes(record.extra),
    )


def with_instance(record: Record, instance: Instance) -> Record:
    """The record for another problem on the same cities, without the fields this makes untrue.

    Its tour stays, measured anew, if it solves the new problem too.
    """
    tour = record.tour
    if tour is not None and permutation_fault(instance.n, tour) is None:
        tour = _cut_open(instance, tour) if instance.open and not record.instance.open else tour
        if instance.start != record.instance.start or instance.end != record.instance.end:
            tour = oriented(instance, tour)
    if _same_tours(record.instance, instance):
        return replace(record, instance=instance, tour=tour)
    bare = Record(
        instance,
        edges=record.edges,
        steps=record.steps,
        display=record.display,
        extra=_without_routes(record.extra),
        source=record.source,
    )
    return bare if tour is None or tour_fault(instance, tour) else with_tour(bare, tour)


def _same_tours(a: Instance, b: Instance) -> bool:
    """Whether two instances have the same solutions at the same lengths."""
    return (
        (a.metric, a.open) == (b.metric, b.open)
        and (not a.open or (a.start, a.end) == (b.start, b.end))
        and np.array_equal(a.fixed_edges, b.fixed_edges)
        and np.array_equal(a._measured, b._measured, equal_nan=True)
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


def _without_routes(extra: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in extra.items() if key not in _ROUTE_FIELDS}
