"""tsp-hopfield: a Hopfield network and a Boltzmann machine."""

from typing import Any

import click

from tsptools.cli.command import option, tool
from tsptools.cli.methods import MOST_WORK, configured, method_option
from tsptools.cli.solving import Batch, solver_options
from tsptools.cli.values import amount, whole
from tsptools.solvers.base import Solver
from tsptools.solvers.hopfield.auto import AutoHopfield
from tsptools.solvers.hopfield.published import MOST_MACHINES, Boltzmann, Hopfield

_PUBLISHED = "For hopfield and boltzmann"
_BOLTZMANN = "For boltzmann"


@tool(
    examples=[
        "tsp-gen -n 50 | tsp-hopfield",
        "tsp-gen -n 10 | tsp-hopfield --method boltzmann --lambda 1.2",
        "tsp-gen -n 4 | tsp-hopfield --method boltzmann --observe 10000 --to json",
    ]
)
@method_option([AutoHopfield, Hopfield, Boltzmann])
@option(
    "--updates",
    type=whole(1, MOST_WORK),
    help="The most updates, for auto and boltzmann. "
    "Default: some seconds of work, or unlimited with --time-limit.",
)
@option(
    "--lambda",
    "penalty",
    group=_PUBLISHED,
    type=amount(zero=False),
    help="The limit on the sum of two consecutive edges. "
    "Default: the least that allows every tour.",
)
@option(
    "--starts",
    group=_PUBLISHED,
    type=whole(1, MOST_WORK),
    help="Random initial states. Default: 10.",
)
@option(
    "--temperature",
    group=_BOLTZMANN,
    type=amount(zero=False),
    help="Default: the highest that keeps about one neuron on in each row and column.",
)
@option(
    "--observe",
    group=_BOLTZMANN,
    type=whole(1, MOST_WORK),
    metavar="SWEEPS",
    help="Run this many sweeps, and write how often each tour occurred into the record's step.",
)
@solver_options
def command(method: type[Solver], batch: Batch, **parameters: Any) -> int:
    """Find a tour for each record with a Hopfield network, for up to 1,000 cities.

    The network has a neuron for each city and position. The methods hopfield and boltzmann are as
    Nonaka and Kobayashi published them: they give the first tour that is stable at --lambda, and
    suit about 20 cities. The default, auto, is ours: it lowers lambda by itself and switches
    several neurons at once. In the record's step, stable_lambda is the least lambda at which the
    tour is stable.
    """
    if method is Boltzmann and (parameters["starts"] or 0) > MOST_MACHINES:
        raise click.UsageError(f"--method boltzmann takes up to {MOST_MACHINES} --starts")
    if parameters["observe"] and parameters["updates"]:
        raise click.UsageError("--observe sets the length of the run: leave out --updates")
    return batch.run(configured(method, parameters))
