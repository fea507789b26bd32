"""A problem: the cities, the distances between them and the constraints on a tour."""

from __future__ import annotations

import math
from collections.abc import Sequence
from copy import copy
from typing import TYPE_CHECKING, Any

import numpy as np

from tsptools.kernels.core import distance
from tsptools.model import validation
from tsptools.model.arrays import Cities, Floats
from tsptools.model.errors import DataError
from tsptools.model.metrics import METRICS, SHORTEST_PATH, metric_name

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

_NON_DISTANCE_FIELDS = ("name", "labels", "open", "start", "end", "fixed_edges")


class Instance:
    """A travelling salesman problem, checked when it is made and not changed afterwards.

    Cities count from 0, except in messages.

    Args:
        coords: A row of 2 or 3 numbers for each city.
        matrix: Square, row = from. ``inf`` or ``None`` forbids an edge; the diagonal is ignored.
        metric: By default ``matrix`` if there is a matrix, else ``euclidean``.
        name: What the instance is called in records and reports.
        labels: The cities' names.
        open: Asks for a path instead of a cycle.
        start: The first city.
        end: The last city of a path.
        fixed_edges: Pairs of cities that must be adjacent. If the matrix is asymmetric, each pair
            is directed: (from, to).
    """

    def __init__(
        self,
        coords: ArrayLike | None = None,
        *,
        matrix: ArrayLike | None = None,
        metric: str | None = None,
        name: str = "",
        labels: Sequence[str] | None = None,
        open: bool = False,
        start: int | None = None,
        end: int | None = None,
        fixed_edges: ArrayLike = (),
    ) -> None:
        self.metric = metric_name(metric or ("euclidean" if matrix is None else "matrix"))
        if self.metric == SHORTEST_PATH:
            raise DataError(
                f"metric {SHORTEST_PATH} needs a matrix or an edge list, not points"
                if matrix is None
                else f"give metric {SHORTEST_PATH} to --metric or a function, not to an instance"
            )
        self.coords = None if coords is None else validation.points(coords, self.metric)
        self.matrix = None if matrix is None else validation.square_matrix(matrix)
        self.n = validation.city_count(self.coords, self.matrix, self.metric)
        self.symmetric = self.metric != "matrix" or distance.is_symmetric(self._distance_data)
        """Whether every edge costs the same in both directions."""
        self._set_non_distance_fields(name, labels, open, start, end, fixed_edges)

    def _set_non_distance_fields(
        self,
        name: str,
        labels: Sequence[str] | None,
        open: bool,
        start: int | None,
        end: int | None,
        fixed_edges: ArrayLike,
    ) -> None:
        """Sets the fields that `replace` can change without checking the distances again."""
        self.name = "" if name is None else str(name)
        self.labels = None if labels is None else validation.labels(labels, self.n)
        self.open = bool(open)
        self.start = None if start is None else validation.city(start, self.n, "start")
        self.end = None if end is None else validation.city(end, self.n, "end")
        self.fixed_edges = validation.edges(fixed_edges, self.n)
        if self.end is not None and not self.open:
            raise DataError("a closed tour has no end: ask for an open path (--open) as well")
        if self.end is not None and self.start == self.end and self.n > 1:
            raise DataError("a path cannot start and end in one city: ask for a closed tour")

    def __repr__(self) -> str:
        return f"<Instance {self.name!r}: {self.n} cities, {self.metric}>"

    def replace(self, **changes: Any) -> Instance:
        """A copy with some of the constructor's arguments changed."""
        fields = {field: getattr(self, field) for field in _NON_DISTANCE_FIELDS} | changes
        if len(fields) > len(_NON_DISTANCE_FIELDS):
            geometry = {field: getattr(self, field) for field in ("coords", "matrix", "metric")}
            return Instance(**geometry | fields)
        changed = copy(self)
        changed._set_non_distance_fields(**fields)
        return changed

    @staticmethod
    def from_tsplib95(problem: Any) -> Instance:
        """Converts a problem of the tsplib95 package. Its nodes are taken in ascending order."""
        from tsptools.model.tsplib95_bridge import instance_arguments

        return Instance(**instance_arguments(problem))

    def to_tsplib95(self) -> Any:
        """A ``tsplib95.models.StandardProblem`` with the same distances.

        A metric that tsplib95 lacks becomes ``SPECIAL``, with its function attached.
        """
        from tsptools.model.tsplib95_bridge import to_problem

        def between(a: list[float], b: list[float]) -> float:
            return float(Instance([a, b], metric=self.metric).distances(0, 1))

        return to_problem(self, between)

    def distances(self, origins: ArrayLike, destinations: ArrayLike) -> Floats:
        """The length of each edge, after broadcasting. From a city to itself it is 0."""
        a, b = np.broadcast_arrays(np.asarray(origins), np.asarray(destinations))
        lengths = distance.edge_lengths(
            METRICS[self.metric].formula,
            self._distance_data,
            validation.cities(a.ravel(), self.n),
            validation.cities(b.ravel(), self.n),
        )
        return lengths.reshape(a.shape)

    def length(self, tour: ArrayLike) -> float:
        """The length of a tour, with the way back unless the problem is open.

        The sum is correctly rounded, so it does not depend on where a cycle starts.
        """
        cities: Cities = np.asarray(tour)
        stops = cities if self.open else np.append(cities, cities[:1])
        return math.fsum(self.distances(stops[:-1], stops[1:]).data)

    @property
    def _distance_data(self) -> Floats:
        """The array that the metric reads."""
        array = self.matrix if self.metric == "matrix" else self.coords
        assert array is not None
        return array
