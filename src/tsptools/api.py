"""tsp-solve as a function."""

from __future__ import annotations

import math
import operator
from collections.abc import Iterator
from os import PathLike
from typing import TYPE_CHECKING

import numpy as np

from tsptools.model.errors import DataError
from tsptools.model.instance import Instance
from tsptools.model.metrics import SHORTEST_PATH, metric_name
from tsptools.model.network import with_metric
from tsptools.model.record import Record
from tsptools.model.solution import Solution
from tsptools.solvers.auto import Auto
from tsptools.solvers.base import Settings, Solver, apply

if TYPE_CHECKING:
    from numpy.typing import ArrayLike


def solve(
    problem: ArrayLike | Instance | Record,
    *,
    metric: str | None = None,
    time_limit: float | None = None,
    effort: float = 1.0,
    seed: int = 0,
    threads: int = 1,
    exact: bool = False,
) -> Solution:
    """Finds a short tour. Other Python threads run meanwhile.

    Args:
        problem: Rows of 2 or 3 coordinates, or a square matrix. An `Instance` can also ask for a
            path or for fixed edges. A `Record` may include a tour to improve.
        metric: Such as ``haversine`` or ``matrix``. It overrides the problem's own metric.
            With ``shortest-path``, a leg costs its shortest path through the matrix.
        time_limit: Seconds. Without it, the search does a set amount of work and is repeatable.
        effort: Multiplies that amount of work.
        seed: The random seed, from 0 to 2^64 - 1.
        threads: Cores to use.
        exact: Goes on until the tour is proven optimal, or until the time limit.

    Raises:
        DataError: If the problem is malformed.
        NoTourError: If no tour meets the constraints, or none was found.
    """
    for name, amount in (("time_limit", time_limit or 0), ("effort", effort)):
        if not 0 <= amount < math.inf:
            raise ValueError(f"{name} must be a finite number from 0 up, not {amount}")
    seed, threads = operator.index(seed), operator.index(threads)
    if not 0 <= seed < 2**64:
        raise ValueError(f"seed must be from 0 to 2^64 - 1, not {seed}")
    if threads < 1:
        raise ValueError(f"threads must be 1 or more, not {threads}")

    solver: Solver = Auto(effort)
    if exact:
        from tsptools.solvers.exact import Exact

        solver = Exact(effort)
    solved = apply(solver, _record(problem, metric), Settings(time_limit, seed, threads))
    assert solved.tour is not None and solved.length is not None
    stopped = solved.steps[-1]["stopped"]
    return Solution(solved.tour, solved.length, stopped, solved.optimal, solved.lower_bound)


def _record(problem: ArrayLike | Instance | Record, metric: str | None) -> Record:
    if isinstance(problem, str | PathLike | Iterator):
        raise DataError("solve takes one problem: for a file's first, give next(read(path))")
    metric = None if metric is None else metric_name(metric)
    if isinstance(problem, Instance):
        problem = Record(problem)
    if isinstance(problem, Record):
        return problem if metric is None else with_metric(problem, metric)
    if metric == SHORTEST_PATH:
        return with_metric(Record(Instance(matrix=problem)), metric)
    if _is_matrix(problem) if metric is None else metric == "matrix":
        return Record(Instance(matrix=problem))
    return Record(Instance(problem, metric=metric))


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
