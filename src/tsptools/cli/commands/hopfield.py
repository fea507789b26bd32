"""tsp-hopfield: a Hopfield network and a Boltzmann machine."""

from typing import Any

from tsptools.cli.command import tool
from tsptools.cli.methods import MethodFlags
from tsptools.cli.solving import Batch, solver_options
from tsptools.options import hopfield

_flags = MethodFlags(hopfield.METHODS)

_PUBLISHED = "For hopfield and boltzmann"
_BOLTZMANN = "For boltzmann"


@tool(
    examples=[
        "tsp-gen -n 50 | tsp-hopfield",
        "tsp-gen -n 10 | tsp-hopfield --method boltzmann --lambda 1.2",
        "tsp-gen -n 4 | tsp-hopfield --method boltzmann --observe 10000 --to json",
    ]
)
@_flags.method()
@_flags.option(
    "--updates",
    help="The most updates, for auto and boltzmann. "
    "Default: some seconds of work, or unlimited with --time-limit.",
)
@_flags.option(
    "--lambda",
    group=_PUBLISHED,
    help="The limit on the sum of two consecutive edges. "
    "Default: the least that allows every tour.",
)
@_flags.option(
    "--starts",
    group=_PUBLISHED,
    help="Random initial states. Default: 10.",
)
@_flags.option(
    "--temperature",
    group=_BOLTZMANN,
    help="Default: the highest that keeps about one neuron on in each row and column.",
)
@_flags.option(
    "--observe",
    group=_BOLTZMANN,
    metavar="SWEEPS",
    help="Run this many sweeps, and write how often each tour occurred into the record's step.",
)
@solver_options
def command(method: str | None, batch: Batch, **options: Any) -> int:
    """Find a tour for each record with a Hopfield network, for up to 1,000 cities.

    The network has a neuron for each city and position. The methods hopfield and boltzmann are as
    Nonaka and Kobayashi published them: they give the first tour that is stable at --lambda, and
    suit about 20 cities. The default, auto, is ours: it lowers lambda by itself and switches
    several neurons at once. In the record's step, stable_lambda is the least lambda at which the
    tour is stable.
    """
    return batch.run(hopfield.solver(method, options, batch.settings))
