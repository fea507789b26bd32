"""Converts to and from the problems of the tsplib95 package.

`Instance` calls this module, so this module must not import it.
"""

from collections.abc import Callable
from typing import Any, Protocol

import numpy as np
import tsplib95

from tsptools.model import validation
from tsptools.model.arrays import Cities, Floats
from tsptools.model.errors import DataError, warn

_SHARED_METRICS = {
    "EUC_2D",
    "EUC_3D",
    "CEIL_2D",
    "MAN_2D",
    "MAN_3D",
    "MAX_2D",
    "MAX_3D",
    "ATT",
    "GEO",
}
_READ_AS_MATRIX = {"EXPLICIT", "SPECIAL", "XRAY1", "XRAY2"}


class InstanceFields(Protocol):
    """The attributes of an `Instance` that `to_problem` reads."""

    name: str
    n: int
    metric: str
    coords: Floats | None
    matrix: Floats | None
    symmetric: bool
    open: bool
    fixed_edges: Cities


def instance_arguments(problem: Any) -> dict[str, Any]:
    """The keyword arguments with which `Instance` makes the same problem."""
    if (kind := (problem.type or "TSP").split()[0].upper()) not in ("TSP", "ATSP", "HCP"):
        raise DataError(f"TYPE {kind} is another kind of problem: only TSP, ATSP and HCP are read")
    for key in ("capacity", "demands", "depots"):
        if getattr(problem, key):
            warn(f"the problem is read without its {key}")
    edges = _listed_edges(problem)
    joined = {node for edge in edges for node in edge}
    if edges and problem.dimension > len(joined):
        raise DataError(f"no tour exists: only {len(joined)} of the cities have an edge")
    nodes = sorted(joined if edges and not problem.node_coords else problem.get_nodes())
    coords = [problem.node_coords[node] for node in nodes] if problem.node_coords else None
    metric, matrix = problem.edge_weight_type, None
    if edges:
        coords, metric, matrix = None, "matrix", _edge_matrix(problem, nodes, edges, kind == "ATSP")
    elif metric in _READ_AS_MATRIX:
        validation.check_size(len(nodes), matrix=True)
        metric = "matrix"
        matrix = np.array([[problem.get_weight(a, b) for b in nodes] for a in nodes], dtype=float)
    # tsplib95 counts a bare matrix's nodes from 0, but leaves its fixed edges as in the file.
    names = nodes if problem.node_coords or problem.display_data else range(1, len(nodes) + 1)
    cities = {name: city for city, name in enumerate(names)}
    fixed_edges = [[cities.get(node, -1) for node in edge] for edge in problem.fixed_edges]
    return {
        "coords": coords,
        "matrix": matrix,
        "metric": metric,
        "name": problem.name or "",
        "fixed_edges": fixed_edges,
    }


def _listed_edges(problem: Any) -> list[tuple[int, int]]:
    data = problem.edge_data
    if not isinstance(data, dict):
        return list(data)
    if problem.edge_data_format != "EDGE_LIST":
        return [(a, b) for a, neighbours in data.items() for b in neighbours]
    # tsplib95 parses an EDGE_LIST as one long list of the first node's neighbours.
    ends = [node for a, rest in data.items() for node in (a, *rest)]
    if len(ends) % 2:
        raise DataError("an edge lacks its second city")
    return list(zip(ends[::2], ends[1::2], strict=True))


def _edge_matrix(
    problem: Any, nodes: list[int], edges: list[tuple[int, int]], directed: bool
) -> Floats:
    """Forbids all but the listed edges. tsplib95 gives them the cost 1 if they have no other."""
    validation.check_size(len(nodes), matrix=True)
    cities = {node: city for city, node in enumerate(nodes)}
    matrix = np.full((len(nodes), len(nodes)), np.inf)
    for a, b in edges if directed else [*edges, *((b, a) for a, b in edges)]:
        if a not in cities or b not in cities:
            raise DataError(f"the edge from {a} to {b} has a city that the problem lacks")
        matrix[cities[a], cities[b]] = problem.get_weight(a, b)
    np.fill_diagonal(matrix, 0)
    return matrix


def to_problem(
    instance: InstanceFields, distance: Callable[[list[float], list[float]], float]
) -> Any:
    """``distance`` measures between two points. It is used for metrics that tsplib95 lacks."""
    if instance.open:
        raise DataError("TSPLIB has no open paths")
    fields: dict[str, Any] = {
        "name": instance.name,
        "type": "TSP" if instance.symmetric else "ATSP",
        "dimension": instance.n,
    }
    if len(instance.fixed_edges):
        fields["fixed_edges"] = (instance.fixed_edges + 1).tolist()
    if instance.coords is not None:
        fields["node_coords"] = dict(enumerate(instance.coords.tolist(), 1))
    if instance.metric == "matrix":
        assert instance.matrix is not None
        rows = [[int(c) if c.is_integer() else c for c in row] for row in instance.matrix.tolist()]
        return tsplib95.models.StandardProblem(
            edge_weight_type="EXPLICIT",
            edge_weight_format="FULL_MATRIX",
            edge_weights=rows,
            **fields,
        )
    if instance.metric in _SHARED_METRICS:
        return tsplib95.models.StandardProblem(edge_weight_type=instance.metric, **fields)

    def measure(a: list[float], b: list[float]) -> float:
        return 0 if a is b else distance(a, b)

    return tsplib95.models.StandardProblem(special=measure, edge_weight_type="SPECIAL", **fields)
