"""tsp-mtsp: routes for several salesmen."""

import math
from dataclasses import dataclass, replace
from typing import Any

import click
import numpy as np

from tsptools.cli.command import option, tool
from tsptools.cli.inputs import Input, find_city
from tsptools.cli.methods import MOST_WORK, configured, method_option
from tsptools.cli.solving import Batch, solver_options
from tsptools.cli.values import amount, nonempty, whole
from tsptools.model.errors import DataError, Source
from tsptools.model.record import Record
from tsptools.solvers.base import Solver
from tsptools.solvers.mtsp.clusters import Assign, KMeans
from tsptools.solvers.mtsp.depot import with_depot, with_depot_at
from tsptools.solvers.mtsp.moead import PICKS, Moead
from tsptools.solvers.mtsp.network import Network
from tsptools.solvers.mtsp.search import OBJECTIVES, RouteSearch

_MOST_SALESMEN = 10_000

_SEARCH = "For search"
_MOEAD = "For moead"


@dataclass(frozen=True)
class _WithDepot(Input):
    """The records, each with the depot that --depot asks for."""

    depot: str | None = None

    def _posed(self, record: Record) -> Record | DataError:
        posed = super()._posed(record)
        if isinstance(posed, DataError):
            return posed
        if self.depot is None and self.start is not None:
            return with_depot(posed, posed.instance.start)
        try:
            return _with_named_depot(posed, self.depot)
        except DataError as error:
            return DataError(error.cause, record.source)


def _with_named_depot(record: Record, depot: str | None) -> Record:
    instance = record.instance
    if depot is None:
        return with_depot(record, (instance.start or 0) if record.depot is None else record.depot)
    if depot == "none":
        return with_depot(record, None)
    if depot in ("center", "centre"):
        return with_depot_at(record, None)
    if depot not in (instance.labels or ()) and (place := _place(depot)):
        return with_depot_at(record, np.array(place))
    return with_depot(record, find_city(instance, depot, "--depot"))


def _place(text: str) -> list[float] | None:
    try:
        numbers = [float(part) for part in text.split(",")]
    except ValueError:
        return None
    return numbers if len(numbers) > 1 and all(map(math.isfinite, numbers)) else None


def _network_in(path: str) -> dict[str, Any]:
    """The last network in the history of the file's first record."""
    record = next(iter(Input((path,))), None)
    for step in reversed(record.steps if record else ()):
        if "network" in step:
            try:
                return Network.of_fields(step["network"]).fields()
            except DataError as error:
                raise DataError(error.cause, Source(path)) from None
    raise DataError("there is no network: it takes a record from --method moead", Source(path))


@tool(
    examples=[
        "tsp-gen -n 500 | tsp-mtsp --salesmen 5 --depot center | tsp-render",
        "tsp-gen -n 40 | tsp-mtsp -k 4 --objective minsum --max-stops 12 --to csv",
        "tsp-gen | tsp-mtsp -k 3 --method moead --time-limit 2 -o front.jsonl",
        "tsp-render --style front front.jsonl",
    ]
)
@option(
    "-k",
    "--salesmen",
    type=whole(1, _MOST_SALESMEN),
    metavar="K",
    help="The number of salesmen. Required, except for assign.",
)
@option(
    "--depot",
    type=nonempty,
    metavar="WHERE",
    help="A city's label or number. X,Y or center adds a city there. none gives separate cycles. "
    "Default: --start, else the record's depot or start, else city 1.",
)
@method_option([RouteSearch, Moead, KMeans, Assign])
@option("--effort", type=amount(), help="Scales the work done without a time limit. Default: 1.")
@option(
    "--objective",
    group=_SEARCH,
    type=click.Choice(OBJECTIVES),
    metavar="NAME",
    help="minmax, the longest route (the default), or minsum, the total.",
)
@option("--max-length", group=_SEARCH, type=amount(), help="The limit on each route's length.")
@option(
    "--min-stops",
    group=_SEARCH,
    type=whole(0),
    help="The fewest cities in a route, not counting the depot. 0 allows idle salesmen. "
    "Default: 1.",
)
@option(
    "--max-stops",
    group=_SEARCH,
    type=whole(1),
    help="The most cities in a route, not counting the depot.",
)
@option(
    "--evaluations", group=_MOEAD, type=whole(1, MOST_WORK), help="Networks to try. Default: 20000."
)
@option(
    "--pick",
    group=_MOEAD,
    type=click.Choice(list(PICKS)),
    metavar="NAME",
    help="Which member of the front becomes the routes: preferred (the default) has the shortest "
    "longest route, f1 the least mean length, and f2 the most even routes.",
)
@option(
    "--network",
    group="For assign",
    type=nonempty,
    metavar="FILE",
    help="A record that moead wrote. Its network says how many salesmen there are.",
)
@solver_options
def command(method: type[Solver], depot: str | None, batch: Batch, **parameters: Any) -> int:
    """Share the cities of each record among several salesmen, and find a route for each.

    The default method, search, is ours. moead is the method of Katada, Watanabe and Ohkura: it
    evolves a network that assigns the cities, and writes a Pareto front. kmeans is their baseline.
    assign uses a network from moead on other cities. Ctrl-C ends a search and writes the best
    routes so far.
    """
    if method is Assign:
        if parameters["network"] is None:
            raise click.UsageError("--method assign needs --network FILE")
        parameters["network"] = _network_in(parameters["network"])
    elif parameters["network"] is not None:
        raise click.UsageError("--network needs --method assign")
    elif parameters["salesmen"] is None:
        raise click.UsageError("say how many salesmen there are: --salesmen K")
    if (parameters["min_stops"] or 0) > (parameters["max_stops"] or math.inf):
        raise click.UsageError("--min-stops is more than --max-stops")
    source = _WithDepot(**vars(batch.source), depot=depot)
    return replace(batch, source=source).run(configured(method, parameters))
