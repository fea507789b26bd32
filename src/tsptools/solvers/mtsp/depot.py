"""Turns a record into a problem for several salesmen, by setting or removing its depots."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain, count

import numpy as np

from tsptools.formats.sheets.added_row import with_last_city
from tsptools.kernels.core.distance import Formula, embed
from tsptools.model.arrays import Floats
from tsptools.model.errors import DataError
from tsptools.model.instance import Instance
from tsptools.model.metrics import METRICS
from tsptools.model.record import Record, with_routing, without_routes
from tsptools.model.routing import RoutingConstraints, Salesmen
from tsptools.model.tours import permutation_fault


def with_depots(record: Record, depots: Sequence[int], salesmen: Salesmen | None) -> Record:
    """Sets the depots and their salesmen, and drops the fields about a single tour's optimum.

    One depot needs no `routing`, unless that has to keep the number of salesmen.
    """
    if set(depots) != set(record.depots):
        record = without_routes(record)
    several = len(depots) > 1
    routing = replace(
        record.routing or RoutingConstraints(),
        depots=tuple(depots) if several else (),
        salesmen=salesmen,
    )
    depot = depots[0] if len(depots) == 1 else None
    record = with_routing(replace(record, depot=None), routing if routing.stated() else None)
    return replace(record, depot=depot)


def with_city_at(record: Record, place: Floats) -> tuple[Record, int]:
    """Adds a last city at ``place``, unless a depot is there already. Also returns that city."""
    instance, coords = record.instance, _coords(record.instance)
    if len(place) != coords.shape[1]:
        raise DataError(f"--depot needs {coords.shape[1]} coordinates, as the cities have")
    extent = np.ptp(coords, axis=0).max()
    for depot in record.depots:
        if np.abs(coords[depot] - place).max() <= 1e-12 * extent:
            return record, depot

    labels = instance.labels and (*instance.labels, _new_label(instance.labels))
    try:
        larger = instance.replace(coords=np.vstack([coords, place]), labels=labels)
    except DataError as error:
        raise DataError(f"--depot: {error.cause}") from None
    tour = None
    if record.tour is not None and not permutation_fault(instance.n, record.tour):
        tour = np.append(np.int32(instance.n), record.tour)
    grown = Record(
        larger,
        tour=tour,
        depot=record.depot,
        routing=record.routing and record.routing.with_more_depots(1),
        edges=record.edges,
        steps=record.steps,
        extra={
            key: with_last_city(value, larger) if key == "table" else value
            for key, value in record.extra.items()
        },
        source=record.source,
    )
    return grown, instance.n


def _coords(instance: Instance) -> Floats:
    if instance.coords is None or instance.metric == "matrix":
        raise DataError("a matrix has no distances to a new place: --depot must name a city")
    return instance.coords


def _new_label(labels: Sequence[str]) -> str:
    """A label that no city has, so that a driver's list and a later --depot can tell them apart."""
    taken = {label.strip().casefold() for label in labels}
    names = chain(["Depot"], (f"Depot {number}" for number in count(2)))
    return next(label for label in names if label.casefold() not in taken)


def centre(instance: Instance) -> Floats:
    """The mean of the cities. On the globe, it is the point of the surface above their mean."""
    metric, coords = METRICS[instance.metric], _coords(instance)
    if not metric.spherical:
        return np.asarray(coords.mean(axis=0))
    x, y, z = embed(metric.formula, coords).mean(axis=0)
    degrees = np.degrees([np.arctan2(z, np.hypot(x, y)), np.arctan2(y, x)])
    if metric.formula == Formula.GEO:  # The decimals are minutes.
        degrees = np.trunc(degrees) + 0.6 * (degrees - np.trunc(degrees))
    return np.asarray(degrees)
