"""tsp-mtsp: routes for several salesmen."""

from dataclasses import replace
from typing import Any

from tsptools.cli.command import option, tool
from tsptools.cli.methods import MethodFlags
from tsptools.cli.solving import Batch, solver_options
from tsptools.cli.values import nonempty
from tsptools.options import mtsp

_flags = MethodFlags(mtsp.METHODS)

_SEARCH = "For search"
_MOEAD = "For moead"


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
@_flags.option(
    "-k",
    "--salesmen",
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
@_flags.method()
@_flags.option("--effort", help="Scales the work done without a time limit. Default: 1.")
@_flags.option(
    "--objective",
    group=_SEARCH,
    metavar="NAME",
    help="minmax, the longest route (the default), or minsum, the total. "
    "VRPLIB and Solomon files imply minsum, and so do a capacity or windows without --salesmen.",
)
@_flags.option(
    "--max-length",
    group=_SEARCH,
    help="The limit on each route's length. With times, it limits the working day: 480 or 8:00.",
)
@_flags.option(
    "--min-stops",
    group=_SEARCH,
    help="The fewest cities in a route, not counting the depot. 0 allows idle salesmen. "
    "Default: 1.",
)
@_flags.option(
    "--max-stops",
    group=_SEARCH,
    help="The most cities in a route, not counting the depot.",
)
@_flags.option("--evaluations", group=_MOEAD, help="Networks to try. Default: 20000.")
@_flags.option(
    "--initial",
    group=_MOEAD,
    metavar="NAME",
    help="The first networks: balanced (the default) is our start, built to share the cities "
    "evenly. random, with uniform weights, gives the method as published.",
)
@_flags.option(
    "--pick",
    group=_MOEAD,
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
def command(method: str | None, depots: tuple[str, ...], batch: Batch, **options: Any) -> int:
    """Share the cities of each record among several salesmen, and find a route for each.

    The default method, search, is ours. moead evolves a network that assigns the cities, and writes
    a Pareto front. With --initial random it is the method of Katada, Watanabe and Ohkura; its
    default start is ours. kmeans is their baseline. assign uses a network from moead on other
    cities. Ctrl-C ends a search and writes the best routes so far.
    """
    setup = mtsp.setup(method, options, depots, has_start=batch.source.start is not None)
    source = replace(batch.source, clock=setup.clock, then=setup.depots.applied_to)
    return replace(batch, source=source).run(setup.solver)
