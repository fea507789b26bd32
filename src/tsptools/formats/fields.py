"""Converts between a record and its JSON fields, in which cities count from 1."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import fields as dataclass_fields
from typing import Any

import numpy as np

from tsptools.formats.numbers import is_whole, json_length
from tsptools.formats.text import excerpt
from tsptools.model import validation
from tsptools.model.arrays import Cities, Floats
from tsptools.model.errors import DataError, Source
from tsptools.model.instance import Instance
from tsptools.model.record import ROUTING_SCHEMA, SCHEMA, Record, ScoredEdges
from tsptools.model.routes import Routes
from tsptools.model.routing import RoutingConstraints, Salesmen, open_windows
from tsptools.model.validation import city_numbers

_REPORT_FIELDS = ({"name", "n", "length", "seconds", "method"}, {"method", "count", "invalid"})


def to_fields(record: Record) -> dict[str, Any]:
    """The fields to write, in order. Tables of numbers stay arrays."""
    instance = record.instance
    known = {
        "schema": SCHEMA if record.routing is None else ROUTING_SCHEMA,
        "name": instance.name,
        "metric": instance.metric,
        "coords": instance.coords,
        "matrix": instance.matrix,
        "display": record.display,
        "labels": instance.labels,
        "open": instance.open or None,
        "start": _from_one(instance.start),
        "end": _from_one(instance.end),
        "fixed_edges": instance.fixed_edges + 1 if len(instance.fixed_edges) else None,
        **_routing_field(record.routing),
        "tour": _from_one(record.tour),
        "length": json_length(instance, record.length),
        "routes": None if record.routes is None else list(map(_from_one, record.routes)),
        "route_lengths": _json_lengths(instance, record.route_lengths),
        "depot": _from_one(record.depot),
        "front": record.front,
        "optimal": bool(record.optimal) or None,
        "optimum": json_length(instance, record.optimum),
        "lower_bound": json_length(instance, record.lower_bound),
        "reference_tour": _from_one(record.reference_tour),
        "edges": None if record.edges is None else _edge_rows(record.edges),
        "steps": [_step(instance, step) for step in record.steps] or None,
    }
    fields = {key: value for key, value in known.items() if value is not None}
    return fields | {key: value for key, value in record.extra.items() if key not in known}


def from_fields(fields: dict[str, Any], name: str = "", source: Source | None = None) -> Record:
    """The record for a parsed object. A known field that is null counts as absent.

    The known fields are removed from ``fields``, and the rest becomes the record's ``extra``.
    """
    schema = _number(fields, "schema")
    if schema is not None and schema not in (SCHEMA, ROUTING_SCHEMA):
        advice = ": upgrade tsptools" if schema > ROUTING_SCHEMA else ""
        raise DataError(
            f"the record has schema {schema:g}; "
            f"this version reads {SCHEMA} and {ROUTING_SCHEMA}{advice}"
        )
    instance = _instance(fields, name)
    routes = _routes(fields)
    routing = _routing(fields) if schema == ROUTING_SCHEMA else None
    return Record(
        instance,
        tour=_cities(fields, "tour"),
        length=_number(fields, "length"),
        routes=routes,
        route_lengths=_route_lengths(fields),
        depot=_depot(fields, None if routing and routing.depots else routes, instance.n),
        routing=routing,
        front=_objects(fields, "front"),
        edges=_scored_edges(fields),
        optimum=_number(fields, "optimum"),
        lower_bound=_number(fields, "lower_bound"),
        optimal=_flag(fields, "optimal"),
        reference_tour=_cities(fields, "reference_tour"),
        steps=_objects(fields, "steps") or (),
        display=_display(fields, instance.n),
        extra=fields,
        source=source,
    )


def refuse_report(names: Collection[str]) -> None:
    """Raises if these are the fields or columns of tsp-eval's output, in any of its forms."""
    if any(fields <= set(names) for fields in _REPORT_FIELDS):
        raise DataError(
            "this is a report of tsp-eval, which holds no cities: "
            "put tsp-eval last, or keep the records with tee"
        )


def _from_one(cities: Any) -> Any:
    return None if cities is None else np.add(cities, 1)


def _routing_field(routing: RoutingConstraints | None) -> dict[str, Any]:
    """Without constraints the name stays free, for a field of the user's own."""
    if routing is None:
        return {}
    keys = routing.stated()
    if routing.depots:
        keys["depots"] = [depot + 1 for depot in routing.depots]
    for name in ("demands", "capacity", "service", "windows", "speed"):
        if name in keys:
            keys[name] = _plain(keys[name])
    return {"routing": keys}


def _plain(amounts: float | Floats) -> Any:
    """Whole numbers are written without a decimal point, and inf as null."""
    values = np.asarray(amounts)
    finite = np.isfinite(values)
    plain = np.where(finite, values, 0)
    if np.all((plain == np.rint(plain)) & (plain < 2**53)):
        plain = plain.astype(np.int64)
    return np.where(finite, plain, np.array(None)).tolist()


def _json_lengths(instance: Instance, lengths: Sequence[float] | None) -> list[float | None] | None:
    return None if lengths is None else [json_length(instance, length) for length in lengths]


def _edge_rows(edges: ScoredEdges) -> list[tuple[int, int, float]]:
    origins, destinations = (edges.pairs + 1).reshape(-1, 2).T.tolist()
    return list(zip(origins, destinations, edges.scores.tolist(), strict=True))


def _step(instance: Instance, step: Mapping[str, Any]) -> dict[str, Any]:
    length = step.get("length")
    if isinstance(length, float):
        return {**step, "length": json_length(instance, length)}
    return dict(step)


def _instance(fields: dict[str, Any], default_name: str) -> Instance:
    coords, matrix = fields.pop("coords", None), fields.pop("matrix", None)
    if coords is None and matrix is None:
        refuse_report(fields)
        has = f"; its fields are {excerpt(', '.join(fields))}" if fields else ""
        raise DataError(f"a record needs coords or a matrix{has}")
    name = _typed(fields, "name", (str, int, float), "text")
    labels = _typed(fields, "labels", (list,), "a list of names")
    if labels and not set(map(type, labels)) <= {str, int, float}:
        raise DataError("labels must be a list of names")
    fixed_edges = _typed(fields, "fixed_edges", (list,), "a list of pairs of cities")
    return Instance(
        coords,
        matrix=matrix,
        metric=_typed(fields, "metric", (str,), "text"),
        name=default_name if name is None else str(name),
        labels=labels,
        open=_flag(fields, "open"),
        start=_city(fields, "start"),
        end=_city(fields, "end"),
        fixed_edges=city_numbers(fixed_edges, "fixed_edges") if fixed_edges else (),
    )


def _typed(fields: dict[str, Any], key: str, types: tuple[type, ...], wanted: str) -> Any:
    value = fields.pop(key, None)
    if value is not None and type(value) not in types:
        raise DataError(f"{key} must be {wanted}, not {excerpt(str(value))}")
    return value


def _flag(fields: dict[str, Any], key: str) -> bool:
    # pandas turns a column of true and null into 1.0 and null.
    value = fields.pop(key, None)
    if value not in (None, False, True):
        raise DataError(f"{key} must be true or false, not {excerpt(str(value))}")
    return bool(value)


def _number(fields: dict[str, Any], key: str) -> float | None:
    value = _typed(fields, key, (int, float), "a number")
    try:
        return float(value) if value is not None and math.isfinite(value) else None
    except OverflowError:
        raise DataError(f"{key} is too large") from None


def _city(fields: dict[str, Any], key: str) -> int | None:
    value = _typed(fields, key, (int, float), "a city's number")
    if value is not None and not is_whole(value):
        raise DataError(f"{key} must be a city's number, not {excerpt(str(value))}")
    return None if value is None else int(value) - 1


def _cities(fields: dict[str, Any], key: str) -> Cities | None:
    values = _typed(fields, key, (list,), "a list of city numbers")
    cities = None if values is None else city_numbers(values, key)
    if cities is not None and cities.ndim != 1:
        raise DataError(f"{key} must be a flat list of city numbers")
    return cities


def _routes(fields: dict[str, Any]) -> Routes | None:
    values = _typed(fields, "routes", (list,), "lists of city numbers")
    routes = tuple(city_numbers(route, "a route") for route in values or ())
    if any(route.ndim != 1 for route in routes):
        raise DataError("routes must be lists of city numbers")
    return routes or None


def _route_lengths(fields: dict[str, Any]) -> list[float] | None:
    values = _typed(fields, "route_lengths", (list,), "a list of numbers")
    lengths = None if values is None else validation.numbers(values, "route_lengths")
    if lengths is not None and lengths.ndim != 1:
        raise DataError("route_lengths must be a flat list of numbers")
    return None if lengths is None else lengths.tolist()


def _depot(fields: dict[str, Any], routes: Routes | None, n: int) -> int | None:
    """The ``depot`` field. Without it, if several routes all begin at one city, that city."""
    depot = _city(fields, "depot")
    if depot is not None:
        return validation.city(depot, n, "depot")
    firsts = [int(route[0]) if len(route) else -1 for route in routes or ()]
    shared = len(firsts) > 1 and len(set(firsts)) == 1 and 0 <= firsts[0] < n
    return firsts[0] if shared else None


def _routing(fields: dict[str, Any]) -> RoutingConstraints | None:
    given = _typed(fields, "routing", (dict,), "an object") or {}
    keys = {key: value for key, value in given.items() if value is not None}
    if unknown := keys.keys() - {field.name for field in dataclass_fields(RoutingConstraints)}:
        raise DataError(
            f"this version cannot honour {excerpt(', '.join(sorted(unknown)))} in routing: "
            "upgrade tsptools, or remove that from the record"
        )
    depots = _cities(keys, "depots")
    routing = RoutingConstraints(
        depots=() if depots is None else tuple(depots.tolist()),
        salesmen=_salesmen(keys.get("salesmen")),
        objective=_typed(keys, "objective", (str,), "text"),
        demands=_amounts(keys, "demands"),
        capacity=_number(keys, "capacity"),
        service=(_amounts if isinstance(keys.get("service"), list) else _number)(keys, "service"),
        windows=_windows(keys),
        speed=_number(keys, "speed"),
        durations=_amounts(keys, "durations", none=np.inf),
        clock=_flag(keys, "clock"),
    )
    return routing if routing.stated() else None


def _salesmen(value: Any) -> Salesmen | None:
    if value is None:
        return None
    counts = value if isinstance(value, list) else [value]
    if not all(type(n) is int or (type(n) is float and n.is_integer()) for n in counts):
        raise DataError(f"salesmen must be whole numbers, not {excerpt(str(value))}")
    return tuple(map(int, counts)) if isinstance(value, list) else int(value)


def _amounts(fields: dict[str, Any], key: str, none: float | None = None) -> Floats | None:
    values = _typed(fields, key, (list,), "a list")
    return None if values is None else validation.numbers(values, key, none=none)


def _windows(fields: dict[str, Any]) -> Floats | None:
    rows = _typed(fields, "windows", (list,), "a list of [earliest, latest]")
    return None if rows is None else open_windows(rows)


def _scored_edges(fields: dict[str, Any]) -> ScoredEdges | None:
    values = _typed(fields, "edges", (list,), "a list of [from, to, score]")
    if values is None:
        return None
    rows = validation.numbers(values, "edges") if values else np.empty((0, 3))
    if rows.shape[1:] != (3,) or not np.isfinite(rows).all():
        raise DataError("edges must be a list of [from, to, score], with finite scores")
    return ScoredEdges(city_numbers(rows[:, :2], "edges"), rows[:, 2])


def _objects(fields: dict[str, Any], key: str) -> tuple[Mapping[str, Any], ...] | None:
    objects = _typed(fields, key, (list,), "a list of objects")
    if not all(isinstance(item, dict) for item in objects or ()):
        raise DataError(f"{key} must be a list of objects")
    return None if objects is None else tuple(objects)


def _display(fields: dict[str, Any], n: int) -> Floats | None:
    values = fields.pop("display", None)
    if values is None:
        return None
    positions = validation.numbers(values, "display")
    if positions.shape not in ((n, 2), (n, 3)):
        raise DataError(f"display must give a position for each of the {n} cities")
    return validation.points(positions, "euclidean")
