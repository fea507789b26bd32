"""tsp-mcts: Monte Carlo searches, and the annealer they were compared with."""

from typing import Any

import click

from tsptools.cli.command import option, tool
from tsptools.cli.methods import MOST_WORK, configured, method_option
from tsptools.cli.solving import Batch, solver_options
from tsptools.cli.values import amount, whole
from tsptools.solvers.base import Solver
from tsptools.solvers.mcts.anneal import Anneal
from tsptools.solvers.mcts.kopt import MOST_DEPTH, MOST_WEIGHT, Kopt
from tsptools.solvers.mcts.uct import MOST_POWER, Uct

_LARGEST_TREE = 10**9

_KOPT = "For kopt"
_UCT = "For uct"
_ANNEAL = "For anneal"


def _below_one(
    context: click.Context, parameter: click.Parameter, value: float | None
) -> float | None:
    if value is not None and value >= 1:
        raise click.BadParameter(f"{value:g} is not below 1")
    return value


@tool(
    examples=[
        "tsp-gen -n 500 | tsp-mcts --time-limit 1",
        "tsp-gen -n 100 | tsp-mcts --method uct --power 4 --open",
        "tsp-gen -n 100 | tsp-mcts --method anneal --stretch --time-limit 0.5",
    ]
)
@method_option([Kopt, Uct, Anneal])
@option(
    "--simulations",
    type=whole(1, MOST_WORK),
    help="Moves that kopt draws, or rollouts of uct. "
    "Default: depends on the size, or unlimited with --time-limit.",
)
@option(
    "--depth", group=_KOPT, type=whole(1, MOST_DEPTH), help="The most steps in a move. Default: 10."
)
@option(
    "--alpha",
    group=_KOPT,
    type=amount(most=MOST_WEIGHT),
    help="The bonus for edges that were seldom drawn. Default: 1.",
)
@option(
    "--beta",
    group=_KOPT,
    type=amount(most=MOST_WEIGHT),
    help="The reward for edges that shortened the tour. Default: 0.1.",
)
@option(
    "--rollout",
    group=_UCT,
    type=click.Choice(["roulette", "uniform"]),
    metavar="KIND",
    help="How the next city is drawn: roulette (the default) or uniform.",
)
@option(
    "--power",
    group=_UCT,
    type=amount(most=MOST_POWER),
    help=f"The roulette weights a city by 1/distance^X. At most {MOST_POWER}. Default: 1.",
)
@option(
    "--cp", group=_UCT, type=amount(), help="Cp is X times what --cp-rule measures. Default: 2."
)
@option(
    "--cp-rule",
    group=_UCT,
    type=click.Choice(["mst", "sd"]),
    metavar="RULE",
    help="mst: the length of a minimum spanning tree (the default). "
    "sd: the standard deviation of the lengths through the root's children.",
)
@option(
    "--tree-size",
    group=_UCT,
    type=whole(1, _LARGEST_TREE),
    help="The most nodes kept, at 32 bytes each. Default: 2000000.",
)
@option(
    "--temperature",
    group=_ANNEAL,
    type=amount(zero=False),
    help="The initial temperature. "
    "Default: 10000 for whole-number lengths, else 100 typical edges.",
)
@option(
    "--final-temperature",
    group=_ANNEAL,
    type=amount(zero=False),
    help="Default: 10 for whole-number lengths, else a tenth of a typical edge.",
)
@option(
    "--cooling",
    group=_ANNEAL,
    type=amount(zero=False),
    callback=_below_one,
    help="The factor from one temperature to the next. Default: 0.99.",
)
@option(
    "--steps",
    group=_ANNEAL,
    type=whole(1, MOST_WORK),
    help="Swaps at each temperature. Default: 1000.",
)
@option(
    "--stretch",
    group=_ANNEAL,
    is_flag=True,
    default=None,
    help="Spread the cooling over the whole --time-limit, instead of using --steps.",
)
@solver_options
def command(method: type[Solver], batch: Batch, **parameters: Any) -> int:
    """Find a tour for each record by Monte Carlo search.

    The methods uct and anneal are the tree search of Shimomura and Takashima and their baseline,
    as published; the paper solves paths (--open). The default, kopt, is far stronger: it draws
    k-opt moves by learned edge weights. If a record has scored edges, they set the initial weights.
    """
    if parameters["rollout"] == "uniform" and parameters["power"] is not None:
        raise click.UsageError("--power is for --rollout roulette")
    if parameters["stretch"] and (batch.time_limit is None or parameters["steps"]):
        raise click.UsageError("--stretch needs --time-limit, and takes the place of --steps")
    return batch.run(configured(method, parameters))
