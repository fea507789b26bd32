"""Reads the saved matrix reply of a routing service. Nothing here uses the network."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from tsptools.formats.options import Options
from tsptools.formats.stream import Stream
from tsptools.formats.text import excerpt
from tsptools.model import validation
from tsptools.model.arrays import Floats
from tsptools.model.errors import DataError, Source
from tsptools.model.instance import Instance
from tsptools.model.record import Record

Fields = dict[str, Any]

# Our name for each cost, and the services' names. The first that a reply has is the default.
_COSTS = {
    "duration": ("duration", "durations", "time", "times"),
    "distance": ("distance", "distances", "distanceMeters", "distance_meters"),
    "duration_in_traffic": ("duration_in_traffic",),
    "static_duration": ("static_duration", "staticDuration"),
}
_REPLY_KEYS = (
    *({key} for key in ("durations", "distances", "times", "sources_to_targets", "error")),
    *({key} for key in ("origin_addresses", "originAddresses", "error_message")),
    *({"code", "message"}, {"code", "routes"}, {"rows", "status"}),
)
_ORIGIN = ("originIndex", "origin_index")
_DESTINATION = ("destinationIndex", "destination_index")
_SAME_PLACE_DEGREES = 1e-3  # A place may be snapped to the road differently as origin and as end.
_ASK_AGAIN = "ask for the same places, in the same order, as origins and as destinations"


def is_element(fields: Fields) -> bool:
    """Whether this is one of the objects in a reply of Google's Routes API."""
    return any(key in fields for key in (*_ORIGIN, *_DESTINATION, "condition", "distanceMeters"))


def is_reply(fields: Fields) -> bool:
    return any(keys <= fields.keys() for keys in _REPLY_KEYS)


def to_record(stream: Stream, options: Options, objects: Sequence[Fields], line: int) -> Record:
    """The record for one reply, or for all the elements of a reply of the Routes API."""
    reply = objects[0]
    _refuse_error(reply)
    try:
        matrix = _matrix(stream, options, objects)
        labels = _addresses(reply, len(matrix))
        points = _points(reply, len(matrix))
    except DataError:
        raise
    except (TypeError, KeyError, IndexError, AttributeError, ValueError, OverflowError):
        raise DataError(
            "this seems to be the matrix reply of a routing service, but parts are missing or "
            "changed: save the reply as it comes"
        ) from None
    if labels is None and points is None and (matrix.diagonal() > 0).all():
        stream.warn(f"no place is at cost 0 from itself, so these may be two lists: {_ASK_AGAIN}")
    if reply.get("fallback_speed_cells"):
        stream.warn("some costs are straight-line estimates: to forbid them, omit fallback_speed")
    extra, display = {}, None
    if points is not None:
        places = enumerate(points.tolist(), 1)
        rows = [[str(city), repr(lat), repr(lon)] for city, (lon, lat) in places]
        extra = {"table": {"header": ["city", "lat", "lon"], "rows": rows}}
        display = points * (math.cos(math.radians(points[:, 1].mean())), 1)
    instance = Instance(matrix=matrix, name=stream.stem, labels=labels)
    source = Source(stream.name, line)
    return options.remeasured(Record(instance, display=display, extra=extra, source=source))


def _refuse_error(reply: Fields) -> None:
    error = reply.get("error") or reply.get("error_message")
    for key in ("code", "status"):
        if isinstance(state := reply.get(key), str) and state.upper() != "OK":
            error = error or reply.get("message") or state
    if error:
        message = str(error.get("message", error) if isinstance(error, dict) else error)
        raise DataError(f"the routing service replied with an error, {message[:200]!r}: ask again")
    if "routes" in reply:
        raise DataError("this reply holds a route, not a matrix: ask the table or matrix service")


def _matrix(stream: Stream, options: Options, objects: Sequence[Fields]) -> Floats:
    reply = objects[0]
    body = reply.get("sources_to_targets", reply)
    cost: Callable[[Fields, str], Any]
    if is_element(reply):
        cells, cost = _arranged(objects), _routes_cost
    elif "rows" in reply:
        cells, cost = [row["elements"] for row in reply["rows"]], _distance_matrix_cost
    elif isinstance(body, list):  # Valhalla, in its verbose form.
        cells, cost = body, dict.get
    else:  # OSRM, openrouteservice, and Valhalla in its concise form.
        return _square(body[_cost_key(stream, options, {key for key in body if body[key]})])
    key = _cost_key(stream, options, {key for row in cells for cell in row for key in cell})
    failures = Counter(filter(None, (_failure(cell) for row in cells for cell in row)))
    for failure, count in failures.most_common(3):
        stream.warn(f"{count} entries failed with {excerpt(failure)} and are forbidden: ask again")
    return _square([[None if _failure(cell) else cost(cell, key) for cell in row] for row in cells])


def _cost_key(stream: Stream, options: Options, keys: set[str]) -> str:
    present = {name: key for name, known in _COSTS.items() for key in known if key in keys}
    choices = f"--columns cost={'|'.join(present)}"
    if not present:
        raise DataError("the reply has neither durations nor distances")
    if not options.columns:
        name = next(iter(present))
        if len(present) > 1:
            stream.warn(f"the reply has several costs, and {name} is used: choose with {choices}")
        return present[name]
    role, _, wanted = map(str.strip, ",".join(options.columns).lower().partition("="))
    for name, key in present.items():
        if role == "cost" and wanted in map(str.lower, _COSTS[name]):
            return key
    raise DataError(f"this reply takes only {choices}")


def _square(rows: list[list[Any]]) -> Floats:
    validation.check_size(len(rows), matrix=True)
    _check_square(len(rows), next((len(row) for row in rows if len(row) != len(rows)), len(rows)))
    return validation.table(rows, "the reply's costs", matrix=True)


def _check_square(origins: int, destinations: int) -> None:
    if origins != destinations:
        raise DataError(f"the reply is not square, but {origins} by {destinations}: {_ASK_AGAIN}")


def _either(fields: Fields, keys: Sequence[str], default: Any = None) -> Any:
    return next((fields[key] for key in keys if key in fields), default)


def _arranged(elements: Sequence[Fields]) -> list[list[Fields]]:
    """The elements as rows. They come in any order, and a field that is 0 may be left out."""
    cells = {(_either(e, _ORIGIN, 0), _either(e, _DESTINATION, 0)): e for e in elements}
    if len(cells) < len(elements):
        raise DataError(
            "the reply has a pair of places twice: give one reply, "
            "with originIndex and destinationIndex in its field mask"
        )
    n, destinations = (max(indices) + 1 for indices in zip(*cells, strict=True))
    _check_square(n, destinations)
    if (missing := n * n - n - sum(a != b for a, b in cells)) > 0:
        raise DataError(f"the reply lacks {missing:,} pairs of its {n:,} places: {_ASK_AGAIN}")
    return [[cells[a, b] if a != b else cells.get((a, a), {}) for b in range(n)] for a in range(n)]


def _failure(cell: Fields) -> str | None:
    """Google's reason for an entry without a cost, unless that is simply the lack of a road."""
    status = cell.get("status")
    if isinstance(status, dict):
        return str(status.get("message", status["code"])) if status.get("code") else None
    return None if status in (None, "OK", "ZERO_RESULTS") else str(status)


def _distance_matrix_cost(cell: Fields, key: str) -> Any:
    if cell.get("status") == "ZERO_RESULTS":
        return None
    # Where Google knows nothing of the traffic, it gives only the usual duration.
    return cell["duration" if key == "duration_in_traffic" and key not in cell else key]["value"]


def _routes_cost(cell: Fields, key: str) -> float | None:
    measured = any(name in cell for names in _COSTS.values() for name in names)
    if cell.get("condition", "ROUTE_EXISTS" if measured else None) not in ("ROUTE_EXISTS", 1):
        return None
    return float(str(cell.get(key, 0)).removesuffix("s"))


def _addresses(reply: Fields, n: int) -> list[str] | None:
    origins = _either(reply, ("origin_addresses", "originAddresses"))
    if origins != _either(reply, ("destination_addresses", "destinationAddresses"), origins):
        raise DataError(f"the reply's origins are not its destinations: {_ASK_AGAIN}")
    return list(origins) if origins and len(origins) == n else None


def _points(reply: Fields, n: int) -> Floats | None:
    """The longitude and latitude of each place, if the reply has them all."""
    lists = []
    for places in (reply.get("sources"), _either(reply, ("destinations", "targets"))):
        if places and isinstance(places[0], list):  # Older Valhalla has a list in a list.
            places = places[0]
        if places and len(places) == n and all(isinstance(place, dict) for place in places):
            pairs = [p.get("location") or (p.get("lon"), p.get("lat")) for p in places]
            points = np.array(pairs, float).reshape(n, 2)
            lists += [points] if (np.abs(points) <= (360, 90)).all() else []
    if lists and np.abs(lists[0] - lists[-1]).max() > _SAME_PLACE_DEGREES:
        raise DataError(f"the reply's origins are not its destinations: {_ASK_AGAIN}")
    return lists[0] if lists else None
