"""Writes a record with `routing` as a VRPLIB problem. Nothing is scaled or rounded."""

from collections.abc import Iterator

import numpy as np

from tsptools.formats.numbers import format_number, number_lines
from tsptools.formats.tsplib_out import (
    MOST_CITIES_AS_MATRIX,
    fixed_edges_section,
    header,
    numbered_section,
)
from tsptools.formats.vrplib_in import DEMANDS, DEPOTS, HOMES, SERVICE, WINDOWS
from tsptools.model.arrays import Floats
from tsptools.model.errors import DataError
from tsptools.model.metrics import METRICS
from tsptools.model.record import Record, refuse_routing
from tsptools.model.routing import RoutingConstraints
from tsptools.model.schedule import check_speed, demands_at_stops, service_at_stops


def pieces(record: Record, routing: RoutingConstraints, notes: list[str]) -> Iterator[bytes]:
    _check_fits(record, routing)
    instance = record.instance
    depots = list(record.depots or [instance.start or 0])
    amounts = {"VEHICLES": record.salesmen, "CAPACITY": routing.capacity}
    tables: dict[str, Floats] = {}
    if routing.demands is not None or routing.capacity is not None:
        tables[DEMANDS] = demands_at_stops(routing, instance.n, depots)
    if isinstance(routing.service, np.ndarray):
        tables[SERVICE] = service_at_stops(routing, instance.n, depots)
    elif routing.service:
        amounts["SERVICE_TIME"] = float(routing.service)
    if routing.windows is not None:
        if limit := _route_limit(routing.windows, depots):
            amounts["DISTANCE"] = limit
        else:
            tables[WINDOWS] = _finite(routing.windows, depots)
    if routing.counts:
        tables[HOMES] = np.repeat(depots, list(routing.counts.values())) + 1.0

    kind = ("MD" if depots[1:] else "") + ("VRP" if routing.capacity is None else "CVRP")
    if WINDOWS in tables:
        single = record.salesmen == 1 and kind == "VRP"
        kind = "TSPTW" if single else kind.replace("C", "") + "TW"
    entries = {key: format_number(value) for key, value in amounts.items() if value}
    display = record.display
    if METRICS[instance.metric].rounded:
        assert instance.coords is not None
        yield header(instance, kind, notes, **entries, EDGE_WEIGHT_TYPE=instance.metric)
        yield from numbered_section("NODE_COORD_SECTION", instance.coords)
    else:
        entries |= {"EDGE_WEIGHT_TYPE": "EXPLICIT", "EDGE_WEIGHT_FORMAT": "FULL_MATRIX"}
        yield header(instance, kind, notes, **entries) + b"EDGE_WEIGHT_SECTION\n"
        cities = np.arange(instance.n)
        yield from (number_lines(instance.distances([[city]], cities)) for city in cities)
        if display is None and instance.coords is not None:
            display = instance.coords[:, :: -1 if instance.metric == "haversine" else 1]
    if display is not None:
        tables["DISPLAY_DATA_SECTION"] = display[:, :2]
    yield fixed_edges_section(instance)
    for name, table in tables.items():
        yield from numbered_section(name, table)
    yield "\n".join([DEPOTS, *(str(depot + 1) for depot in depots), "-1", "EOF\n"]).encode()


def _check_fits(record: Record, routing: RoutingConstraints) -> None:
    instance = record.instance
    if not routing.stated().keys() & {"demands", "service", "windows", "objective"}:
        refuse_routing(record, "TSPLIB", "write JSON")
    matrix = instance.matrix if instance.metric == "matrix" else None
    forbids = matrix is not None and np.isinf(matrix).sum() > np.isinf(matrix.diagonal()).sum()
    is_real = instance.metric != "matrix" and not METRICS[instance.metric].rounded
    for what, is_lost in {
        "a speed": routing.speed is not None,
        "durations beside the distances": routing.durations is not None,
        "clock times": routing.clock,
        "the objective minmax": routing.objective == "minmax",
        "routes without a depot": record.routes is not None and not record.depots,
        "forbidden edges": forbids,
        f"{instance.metric} distances of over {MOST_CITIES_AS_MATRIX:,} cities": (
            is_real and instance.n > MOST_CITIES_AS_MATRIX
        ),
    }.items():
        if is_lost:
            raise DataError(f"VRPLIB cannot hold {what}: write JSON")
    check_speed(instance, routing)


def _route_limit(windows: Floats, depots: list[int]) -> float | None:
    """The limit on a route's duration, if the windows say nothing else."""
    limit = float(windows[depots[0], 1])
    only = np.tile([0, np.inf], (len(windows), 1))
    only[depots, 1] = limit
    return limit if limit < np.inf and np.array_equal(windows, only) else None


def _finite(windows: Floats, depots: list[int]) -> Floats:
    """A window without an end gets that of the depots, since no stop can be later."""
    closing = windows[depots, 1].max()
    if closing == np.inf:
        raise DataError("VRPLIB needs a latest time at the depot: give one, or write JSON")
    return np.where(np.isinf(windows), np.maximum(closing, windows[:, :1]), windows)
