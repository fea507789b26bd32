"""Turns whatever a caller gives as a problem into a record."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from os import PathLike
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from tsptools.formats.objects import is_frame, is_graph
from tsptools.model.errors import DataError
from tsptools.model.instance import Instance
from tsptools.model.metrics import SHORTEST_PATH, metric_name
from tsptools.model.network import with_metric
from tsptools.model.record import Record, without_routes
from tsptools.model.solution import Solution
from tsptools.model.validation import city_numbers


class Graph(Protocol):
    """A graph of networkx."""

    def is_multigraph(self) -> bool: ...


Problem = ArrayLike | Graph | Instance | Record
"""A DataFrame counts as an array."""


def record_of(problem: Any, metric: str | None, columns: str | None = None) -> Record:
    """``columns`` is for a DataFrame or a graph."""
    if isinstance(problem, str | PathLike | Iterator):
        raise DataError("this takes one problem: for a file's first, give next(read(path))")
    if isinstance(problem, Solution):
        raise DataError("a solution holds no cities: give the problem, and tour=solution.tour")
    metric = None if metric is None else metric_name(metric)
    if isinstance(problem, Instance):
        problem = Record(problem)
    if isinstance(problem, Record):
        return problem if metric is None else with_metric(problem, metric)
    if not (is_frame(problem) or is_graph(problem)):
        return _of_array(problem, metric)
    from tsptools.formats.reader import read
    from tsptools.formats.sheets.frame_in import is_plain_array, with_headings

    if is_frame(problem) and not columns and is_plain_array(problem, metric):
        return with_headings(_of_array(problem, metric), problem)
    return next(read(problem, metric=metric, columns=columns))


def with_solution(record: Record, tour: ArrayLike | None) -> Record:
    """The record with a caller's tour, if there is one, in place of its own solution."""
    from tsptools.evaluation.verdict import for_another_solution

    if tour is None:
        return record
    if isinstance(tour, Solution | Record):
        raise DataError("tour takes the cities alone: give tour=solution.tour")
    bare = without_routes(for_another_solution(record))
    return replace(bare, tour=city_numbers(tour, "tour", first=0))


def _of_array(rows: ArrayLike, metric: str | None) -> Record:
    if getattr(rows, "ndim", None) == 3:
        raise DataError("this takes one problem: for an array of many, use solve_many")
    if metric == SHORTEST_PATH:
        return with_metric(Record(Instance(matrix=rows)), metric)
    if _is_matrix(rows) if metric is None else metric == "matrix":
        return Record(Instance(matrix=rows))
    return Record(Instance(rows, metric=metric))


def _is_matrix(rows: ArrayLike) -> bool:
    """A 2 x 2 or 3 x 3 array may be points or a matrix. Then the diagonal decides, if it can."""
    try:
        array = np.asarray(rows)
    except ValueError:
        raise DataError("the problem must be rows of numbers, all of one length") from None
    if array.ndim != 2 or array.shape[1] not in (2, 3):
        return array.ndim == 2
    if len(array) != array.shape[1]:
        return False
    zeros = array == 0
    if zeros.diagonal().all() and zeros.sum() == len(array):
        return True
    if zeros.diagonal().all() or len(set(array.diagonal())) == 1:
        raise DataError("these rows may be points or a matrix: give metric='euclidean' or 'matrix'")
    return False
