"""tsp-mtsp: routes for several salesmen."""

import math
from dataclasses import replace
from typing import Any

import click

from tsptools.cli.command import option, tool
from tsptools.cli.depots import WithDepots, salesmen_counts
from tsptools.cli.inputs import Input
from tsptools.cli.methods import MOST_WORK, configured, method_option
from tsptools.cli.solving import Batch, solver_options
from tsptools.cli.values import amount, duration, nonempty, whole
from tsptools.model.errors import DataError, Source
from tsptools.model.routing import OBJECTIVES
from tsptools.solvers.base import Solver
from tsptools.solvers.mtsp.clusters import Assign, KMeans
from tsptools.solvers.mtsp.moead import PICKS, Moead
from tsptools.solvers.mtsp.network import Network
from tsptools.solvers.mtsp.search import RouteSearch

_SEARCH = "For search"
_MOEAD = "For moead"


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
        "tsp-gen -n 60 | tsp-mtsp --depot 1 --depot 2 --salesmen 2,1",
        "tsp-gen -n 50 | tsp-mtsp -k 3 --speed 2 --service 0.1 --to csv",
        "tsp-gen | tsp-mtsp -k 3 --method moead --time-limit 2 -o front.jsonl",
        "tsp-render --style front front.jsonl",
    ]
)
@option(
    "-k",
    "--salesmen",
    type=salesmen_counts,
    metavar="K",
    help="The number of salesmen, or a count for each depot: 2,1. "
    "Default: the record's or the network's, else as many as a capacity or windows need, "
    "else one for each of several depots.",
)
@option(
    "--depot",
    "depots",
    multiple=True,
    type=nonempty,
    metavar="WHERE",
    help="A city's label or number. X,Y or center adds a city there. none gives separate cycles. "
    "Repeat it for several depots. "
    "Default: --start, else the record's depots or start, else city 1.",
)
@method_option([RouteSearch, Moead, KMeans, Assign])
@option("--effort", type=amount(), help="Scales the work done without a time limit. Default: 1.")
@option(
    "--objective",
    group=_SEARCH,
    type=click.Choice(OBJECTIVES),
    metavar="NAME",
    help="minmax, the longest route (the default), or minsum, the total. "
    "VRPLIB and Solomon files imply minsum, and so do a capacity or windows without --salesmen.",
)
@option(
    "--max-length",
    group=_SEARCH,
    type=duration(),
    help="The limit on each route's length. With times, it limits the working day: 480 or 8:00.",
)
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
    "--initial",
    group=_MOEAD,
    type=click.Choice(["balanced", "random"]),
    metavar="NAME",
    help="The first networks: balanced (the default) is our start, built to share the cities "
    "evenly. random, with uniform weights, gives the method as published.",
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
def command(method: type[Solver], depots: tuple[str, ...], batch: Batch, **parameters: Any) -> int:
    """Share the cities of each record among several salesmen, and find a route for each.

    The default method, search, is ours. moead evolves a network that assigns the cities, and writes
    a Pareto front. With --initial random it is the method of Katada, Watanabe and Ohkura; its
    default start is ours. kmeans is their baseline. assign uses a network from moead on other
    cities. Ctrl-C ends a search and writes the best routes so far.
    """
    if method is Assign:
        if parameters["network"] is None:
            raise click.UsageError("--method assign needs --network FILE")
        parameters["network"] = _network_in(parameters["network"])
    elif parameters["network"] is not None:
        raise click.UsageError("--network needs --method assign")
    if "none" in depots and len(depots) > 1:
        raise click.UsageError("--depot none cannot go with another --depot")
    if (parameters["min_stops"] or 0) > (parameters["max_stops"] or math.inf):
        raise click.UsageError("--min-stops is more than --max-stops")
    salesmen = parameters["salesmen"]
    if isinstance(salesmen, tuple):  # Each record gets the counts, and the solver their total.
        parameters["salesmen"] = sum(salesmen)
    parameters["max_length"], clock = parameters["max_length"] or (None, False)
    source = WithDepots(
        **vars(replace(batch.source, clock=clock)),
        depots=depots,
        salesmen=salesmen,
        needs_salesmen=method is not Assign,
        objective=parameters["objective"],
        min_stops=parameters["min_stops"],
    )
    return replace(batch, source=source).run(configured(method, parameters))
