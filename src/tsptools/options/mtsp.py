"""The options of tsp-mtsp."""

import math
import os
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from tsptools.formats.reader import read
from tsptools.model.errors import DataError, OptionError, Source
from tsptools.model.record import Record
from tsptools.model.routing import OBJECTIVES, Salesmen
from tsptools.options.depots import Depot, DepotOptions
from tsptools.options.methods import Methods
from tsptools.options.ranges import COUNT, Amount, Choice, Whole, duration
from tsptools.solvers.base import Solver
from tsptools.solvers.mtsp.clusters import Assign, KMeans
from tsptools.solvers.mtsp.moead import PICKS, Moead
from tsptools.solvers.mtsp.network import Network
from tsptools.solvers.mtsp.problem import MOST_SALESMEN
from tsptools.solvers.mtsp.search import RouteSearch


def _salesmen(value: Any) -> Salesmen:
    """A total, or a count for each depot."""
    entries = value.split(",") if isinstance(value, str) and "," in value else value
    if isinstance(entries, str) or not isinstance(entries, Iterable):
        return Whole(1, MOST_SALESMEN)(value)
    counts = tuple(map(Whole(0), entries))
    if not 1 <= sum(counts) <= MOST_SALESMEN:
        raise OptionError(f"{value} must add up to between 1 and {MOST_SALESMEN}")
    return counts


def _record_or_file(value: Any) -> Record | str:
    if isinstance(value, Record):
        return value
    if not isinstance(value, str | os.PathLike) or not value:
        raise OptionError(f"{value!r} is neither a record nor a file")
    return os.fsdecode(value)


METHODS = Methods(
    [RouteSearch, Moead, KMeans, Assign],
    {
        "salesmen": _salesmen,
        "effort": Amount(),
        "objective": Choice(OBJECTIVES),
        "max_length": duration,
        "min_stops": Whole(0),
        "max_stops": Whole(1),
        "evaluations": COUNT,
        "initial": Choice(["balanced", "random"]),
        "pick": Choice(list(PICKS)),
        "network": _record_or_file,
    },
)


class Setup(NamedTuple):
    """The solver, and what its options do to each record."""

    solver: Solver
    depots: DepotOptions
    clock: bool
    """--max-length is a clock time, so all other times mean minutes too."""


def setup(
    method: str | None, options: Mapping[str, Any], depots: tuple[Depot, ...], *, has_start: bool
) -> Setup:
    chosen, given = METHODS.named(method), METHODS.given(options)
    if chosen is Assign:
        if "network" not in given:
            raise OptionError("--method assign needs --network FILE")
        given["network"] = _network_in(given["network"])
    elif "network" in given:
        raise OptionError("--network needs --method assign")
    if "none" in depots and len(depots) > 1:
        raise OptionError("--depot none cannot go with another --depot")
    if given.get("min_stops", 0) > given.get("max_stops", math.inf):
        raise OptionError("--min-stops is more than --max-stops")
    salesmen, clock = given.get("salesmen"), False
    if isinstance(salesmen, tuple):  # Each record gets the counts, and the solver their total.
        given["salesmen"] = sum(salesmen)
    if "max_length" in given:
        given["max_length"], clock = given["max_length"]
    for_records = DepotOptions(
        depots=depots,
        has_start=has_start,
        salesmen=salesmen,
        needs_salesmen=chosen is not Assign,
        objective=given.get("objective"),
        min_stops=given.get("min_stops"),
    )
    return Setup(METHODS.configured(chosen, given), for_records, clock)


def _network_in(source: Record | str) -> dict[str, Any]:
    """The last network in the history of a record, or of a file's first record."""
    where = Source(source) if isinstance(source, str) else None
    record = next(read(source), None) if isinstance(source, str) else source
    for step in reversed(record.steps if record else ()):
        if "network" in step:
            try:
                return Network.of_fields(step["network"]).fields()
            except DataError as error:
                raise DataError(error.cause, where) from None
    raise DataError("there is no network: it takes a record from --method moead", where)
