"""A tour for each of many problems, on all cores."""

from __future__ import annotations

from collections.abc import Generator, Iterable, Iterator, Mapping
from contextlib import closing
from copy import deepcopy
from dataclasses import replace
from os import PathLike
from typing import Any

from tsptools.api.arguments import python_names, settings_of, tour_solver
from tsptools.api.problems import Problem, record_of
from tsptools.batch.cores import granted_cores
from tsptools.batch.jobs import plan
from tsptools.batch.pools import LocalPool
from tsptools.batch.runner import Runner
from tsptools.batch.shards import Shard
from tsptools.model.errors import DataError, Source
from tsptools.model.record import Record
from tsptools.options.ranges import Whole, checked
from tsptools.solvers.base import Settings, Solver


def solve_many(
    problems: Iterable[Problem],
    *,
    jobs: int | None = None,
    method: str | None = None,
    options: Mapping[str, Any] | None = None,
    metric: str | None = None,
    time_limit: float | None = None,
    effort: float = 1.0,
    seed: int = 0,
    threads: int = 1,
    exact: bool = False,
    bound: bool = False,
    stop_gap: float | None = None,
) -> Generator[Record, None, None]:
    """Yields a solved record for each problem, in order, as the command would write it.

    The other arguments are those of `solve`, and apply to each problem.

    Args:
        problems: An array of instances x cities x 2, or any iterable of what `solve` takes.
            Another thread reads it, a little ahead of the results.
        jobs: Problems to solve at once. By default, as many as the cores allow.

    Raises:
        DataError: In the place of the first problem that is malformed or has no tour.
    """
    with python_names():
        settings = settings_of(time_limit, seed, threads, options)
        solver = tour_solver(
            method, options, settings, effort=effort, exact=exact, bound=bound, stop_gap=stop_gap
        )
        jobs = None if jobs is None else checked("jobs", Whole(1), jobs)
    if isinstance(problems, str | PathLike):
        raise DataError("solve_many takes problems: for those of a file, give read(path)")
    if not isinstance(problems, Iterable) or len(getattr(problems, "shape", ())) == 2:
        raise DataError("solve_many takes many problems: for a single one, use solve")
    return _solved(_records(problems, metric), solver, settings, jobs)


def _records(problems: Iterable[Problem], metric: str | None) -> Iterator[Record | DataError]:
    for index, problem in enumerate(problems):
        place = Source(f"problems[{index}]")
        is_array = hasattr(problem, "__array__")  # A generator may fill the same one again.
        try:
            record = record_of(deepcopy(problem) if is_array else problem, metric)
        except DataError as error:
            yield DataError(error.cause, place)
        else:
            yield record if record.source else replace(record, source=place)


def _solved(
    records: Iterator[Record | DataError], solver: Solver, settings: Settings, jobs: int | None
) -> Generator[Record, None, None]:
    cores = granted_cores()
    with closing(LocalPool(solver, jobs or max(1, cores // settings.threads), cores)) as pool:
        for result in Runner(pool).results(plan(records, settings, Shard(), 1)):
            if isinstance(result, DataError):
                raise result
            yield result
