"""VRPLIB's solution files: a line such as ``Route #1: 3 1 2`` for each route, and the ``Cost``.

Cities count from 0, and the depot is left out.
"""

import math
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice, takewhile

import numpy as np

from tsptools.formats.numbers import format_number
from tsptools.formats.stream import Stream
from tsptools.formats.text import excerpt
from tsptools.model.arrays import Cities
from tsptools.model.errors import DataError
from tsptools.model.record import Record, without_routes
from tsptools.model.routes import as_route, lengths_of, routed_tour_fault, routes_fault

_ROUTE = re.compile(rb"Route\s*+#?\s*+(\d{1,9})\s*+:", re.IGNORECASE)
_COST = re.compile(rb"Cost[\s:=]++(-?\d+(?:\.\d*)?(?:e[-+]?\d+)?)\s*$", re.IGNORECASE)
_TITLE_LINES = 10  # Room for the name, the authors and so on, above the routes.
_ONE_DEPOT = "a .sol file does not name depots, so its routes need exactly one"


def pieces(record: Record) -> Iterator[bytes]:
    instance, routes, depots = record.instance, record.routes, record.depots
    if routes is not None:
        fault = routes_fault(instance, routes, record.depot, record.routing)
    elif record.tour is None:
        raise DataError("the record has no routes to write: solve it first")
    elif not (fault := routed_tour_fault(instance, record.tour, record.routing)):
        routes, depots = as_route(instance, record.tour)
    if fault or routes is None:
        raise DataError(f"the solution is invalid: {fault}")
    if len(depots) != 1:
        raise DataError(f"{_ONE_DEPOT}: write JSON or CSV")
    for number, route in enumerate((route for route in routes if len(route) > 1), 1):
        yield f"Route #{number}: {' '.join(map(str, route[1:].tolist()))}\n".encode()
    yield f"Cost {format_number(math.fsum(lengths_of(instance, routes)))}\n".encode()


def is_sol(stream: Stream) -> bool:
    """Takes nothing from the stream."""
    if stream.is_binary or not stream.skip_blank() or stream.buffer.startswith((b"{", b"<")):
        return False
    head = takewhile(lambda line: line[:1].isalpha(), islice(stream.peek_lines(), _TITLE_LINES))
    routes = (line[route.end() :] for line in head if (route := _ROUTE.match(line)))
    return not re.search(rb"[,;]", next(routes, b","))  # Else it is a label in a sheet.


class SolFile:
    """The file of `--tour`, which has a solution for each record in turn."""

    def __init__(self, stream: Stream) -> None:
        self._stream = stream

    def applied_to(self, record: Record) -> Record:
        """The record with the file's next solution in place of its own. That may be invalid."""
        if len(record.depots) > 1:
            raise DataError(f"{_ONE_DEPOT}: give JSON or CSV", record.source)
        depot = (record.instance.start or 0) if record.depot is None else record.depot
        listed, cost = self._take_solution()
        if not listed:
            raise DataError(f"{self._stream.name} has no routes for this record", record.source)
        routes = tuple(_from_depot(depot, stops) for stops in listed)
        record = replace(without_routes(record), tour=None, length=cost)
        is_tour = record.routing is None or record.routing.total == 1
        if is_tour and len(routes) == 1:
            return replace(record, tour=routes[0])
        return replace(record, routes=routes, depot=depot)

    def _take_solution(self) -> tuple[list[list[int]], float | None]:
        """The routes that are not idle, and the cost. The next solution numbers its routes anew."""
        stream = self._stream
        routes, cost, first = [], None, None
        while stream.skip_comments():
            line = stream.peek_line()
            if route := _ROUTE.match(line):
                if int(route[1]) == first:
                    break
                first = int(route[1]) if first is None else first
                words = line[route.end() :].split()
                if wrong := [word for word in words if not word.isdigit() or len(word) > 9]:
                    raise stream.error(f"{excerpt(wrong[0])} is not a customer's number")
                routes.append(list(map(int, words)))
            elif stated := _COST.match(line):
                cost = float(stated[1])
            elif not line[:1].isalpha():
                raise stream.error(f"expected a line such as Route #1: 3 1 2, not {excerpt(line)}")
            stream.take_line()
        return list(filter(None, routes)), cost


def _from_depot(depot: int, stops: list[int]) -> Cities:
    """Some programs write the depot at the ends of a route."""
    stops = stops[stops[0] == depot : len(stops) - (stops[-1] == depot)]
    return np.array([depot, *stops], np.int32)
