"""tsp-mtsp as a function."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import timedelta
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from tsptools.api.arguments import merged, python_names, settings_of
from tsptools.api.problems import Problem, record_of
from tsptools.api.running import Run
from tsptools.model import validation
from tsptools.model.arrays import Floats
from tsptools.model.errors import DataError, OptionError
from tsptools.model.record import Record, with_routing
from tsptools.model.routing import RoutingConstraints, open_windows
from tsptools.options import mtsp
from tsptools.options.depots import Depot
from tsptools.options.problem import ProblemOptions
from tsptools.options.ranges import POSITIVE, checked, duration


def solve_routes(
    problem: Problem,
    salesmen: int | Sequence[int] | None = None,
    *,
    depot: ArrayLike | Sequence[Any] | None = None,
    objective: str | None = None,
    max_length: float | str | timedelta | None = None,
    min_stops: int | None = None,
    max_stops: int | None = None,
    capacity: float | None = None,
    demands: ArrayLike | None = None,
    service: ArrayLike | timedelta | None = None,
    windows: ArrayLike | Sequence[Any] | None = None,
    speed: float | None = None,
    durations: ArrayLike | None = None,
    columns: str | None = None,
    method: str | None = None,
    options: Mapping[str, Any] | None = None,
    metric: str | None = None,
    time_limit: float | None = None,
    effort: float = 1.0,
    seed: int = 0,
    threads: int = 1,
) -> Record:
    """Shares the cities among salesmen, and returns the record with their ``routes``.

    The arguments that are not listed here, and Ctrl-C, work as for `solve`.

    Args:
        salesmen: A total, or a count for each depot.
        depot: A city from 0, a label, ``"center"``, or a new place as floats: ``(0.5, 0.5)``.
            A list of these gives several depots, and ``"none"`` gives separate cycles.
        objective: ``minmax``, the longest route, or ``minsum``, the total.
        max_length: The limit on a route's length. With times, it limits the working day: ``8:00``.
        min_stops: The fewest cities in a route, not counting the depot. 0 allows idle salesmen.
        max_stops: The most cities in a route, not counting the depot.
        capacity: The most load on one route.
        demands: The load of each city.
        service: The time at every stop, such as ``0:15``, or a number for each city.
        windows: For each city, the earliest and the latest start of service. None is no limit.
        speed: The distance in a unit of time: in an hour with clock times, km/h on the globe.
        durations: A matrix of travel times, in place of a speed.
        columns: A DataFrame's columns, or those of the sheet that a record was read from:
            ``demand=Kg,earliest=From,latest=Until``. They may hold clock times.
        method: ``mtsp:search`` (the default), ``mtsp:moead``, ``mtsp:kmeans`` or ``mtsp:assign``.
        options: The flags of moead and assign, such as ``{"evaluations": 5000}``.
    """
    with python_names():
        settings = settings_of(time_limit, seed, threads, options)
        given = merged(
            options,
            salesmen=salesmen,
            objective=objective,
            max_length=max_length,
            min_stops=min_stops,
            max_stops=max_stops,
            effort=None if effort == 1 else effort,
        )
        name = None if method in (None, "mtsp") else str(method).removeprefix("mtsp:")
        setup = mtsp.setup(name, given, _depots(depot), has_start=False)
        arrays: dict[str, Any] = {"demands": demands, "windows": windows, "durations": durations}
        if np.iterable(service) and not isinstance(service, str):
            arrays["service"], service = service, None
        flags = ProblemOptions(
            columns=columns,
            capacity=None if capacity is None else checked("capacity", POSITIVE, capacity),
            service=None if service is None else checked("service", duration, service),
            speed=None if speed is None else checked("speed", POSITIVE, speed),
            clock=setup.clock,
        )
        record = _with_arrays(record_of(problem, metric, columns), arrays)
        record = setup.depots.applied_to(flags.applied_to(record))
    run = Run()
    return run.handed_over(run.result(setup.solver, record, settings))


def _with_arrays(record: Record, arrays: Mapping[str, ArrayLike | None]) -> Record:
    """The record with these fields in its routing."""
    fields: dict[str, Any] = {
        name: _numbers(name, values) for name, values in arrays.items() if values is not None
    }
    if not fields:
        return record
    return with_routing(record, replace(record.routing or RoutingConstraints(), **fields))


def _numbers(name: str, values: ArrayLike) -> Floats:
    try:
        if name == "windows":
            return open_windows(values)
        if name == "durations":
            return validation.numbers(values, name, none=np.inf)
        amounts = validation.numbers(values, name, none=np.nan)
        return np.where(np.isnan(amounts), 0, amounts)  # As an empty cell of a sheet.
    except DataError:
        advice = "for a sheet's columns, also with clock times, give columns="
        raise DataError(f"{name} must be an array of numbers: {advice}") from None


def _depots(depot: Any) -> tuple[Depot, ...]:
    if depot is None:
        return ()
    if isinstance(depot, str) or not np.iterable(depot) or _is_place(depot):
        return (_depot(depot),)
    if isinstance(depot, tuple) and all(isinstance(x, int | np.integer) for x in depot):
        raise OptionError(f"depot {depot}: give a list for several cities, or floats for a place")
    return tuple(map(_depot, depot)) or ("none",)


def _is_place(numbers: Any) -> bool:
    return any(isinstance(number, float | np.floating) for number in numbers)


def _depot(depot: Any) -> Depot:
    if isinstance(depot, str):
        return depot
    if isinstance(depot, int | np.integer):
        return int(depot)
    if not np.iterable(depot):
        raise OptionError(f"depot {depot!r} is not a city's number, a label or a place")
    return ",".join(map(repr, validation.numbers([*depot], "a depot's place").ravel().tolist()))
