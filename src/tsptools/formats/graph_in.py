"""Reads a networkx graph as a list of edges. City i is ``list(graph)[i]``."""

import io
import math
from contextlib import suppress
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np

from tsptools.formats.doubts import warn_of_placeholders
from tsptools.formats.options import Options
from tsptools.formats.sheets.columns import role_and_name
from tsptools.formats.stream import Stream
from tsptools.formats.text import excerpt, listing
from tsptools.model import validation
from tsptools.model.arrays import MAX_MAGNITUDE
from tsptools.model.errors import DataError, Source
from tsptools.model.instance import Instance
from tsptools.model.network import edge_matrix
from tsptools.model.record import Record

Edge = tuple[Any, Any, dict[Any, Any]]


class GraphStream(Stream):
    """It has no text: it gives the graph's name to warnings and errors."""

    def __init__(self, graph: Any) -> None:
        super().__init__(io.BytesIO(), "graph")
        self.graph = graph

    def record(self, options: Options) -> Record:
        graph = self.graph
        validation.check_size(len(graph), matrix=True)
        city_of = {node: city for city, node in enumerate(graph)}
        edges = [edge for edge in graph.edges(data=True) if city_of[edge[0]] != city_of[edge[1]]]
        attribute = self._cost_attribute(edges, options)
        pairs = np.array([(city_of[a], city_of[b]) for a, b, _ in edges], np.int32).reshape(-1, 2)
        costs = np.array([_cost(edge, attribute) for edge in edges])
        matrix = edge_matrix(len(graph), pairs, costs, directed=graph.is_directed())
        warn_of_placeholders(self, matrix, zeros_too=False)
        instance = Instance(matrix=matrix, name=graph.name or self.stem, labels=list(graph))
        return options.remeasured(Record(instance, source=Source(self.name)))

    def _cost_attribute(self, edges: list[Edge], options: Options) -> str:
        """As in networkx, an edge without it costs 1. Warns where that may not be meant."""
        match list(map(role_and_name, options.columns)):
            case []:
                name = "weight"
            case [("cost", name)]:
                pass
            case _:
                raise DataError('for a graph, columns takes only an edge attribute: "cost=length"')
        lacking = [edge for edge in edges if name not in edge[2]]
        if 0 < len(lacking) < len(edges):
            self.warn(
                f"{len(lacking):,} of {len(edges):,} edges have no {excerpt(name)} and cost 1, "
                f"such as {_name(lacking[0])}: give every edge its cost"
            )
        elif lacking:
            keys = {str(k) for *_, data in edges for k, value in data.items() if _is_number(value)}
            others = listing(sorted(keys))
            if options.columns:
                numeric = f"the numeric ones are {others}" if keys else "none is numeric"
                raise DataError(f"no edge has the attribute {excerpt(name)}: {numeric}")
            if keys:
                self.warn(
                    "no edge has a 'weight', so every edge costs 1; "
                    f'read(graph, columns="cost=NAME") takes the costs from {others}'
                )
        return name


def _cost(edge: Edge, attribute: str) -> float:
    cost = edge[2].get(attribute, 1)
    with suppress(OverflowError):
        if _is_number(cost) and (abs(float(cost)) <= MAX_MAGNITUDE or cost == math.inf):
            return float(cost)
    raise DataError(
        f"{_name(edge)} has the {attribute} {cost!r:.40}: "
        f"use a number within {MAX_MAGNITUDE:g}, or inf to forbid the edge"
    )


def _is_number(value: object) -> bool:
    return isinstance(value, Real | Decimal) and not isinstance(value, bool)


def _name(edge: Edge) -> str:
    return f"the edge from {excerpt(str(edge[0]))} to {excerpt(str(edge[1]))}"
