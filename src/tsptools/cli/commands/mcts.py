"""tsp-mcts: Monte Carlo searches, and the annealer they were compared with."""

from typing import Any

from tsptools.cli.command import option, tool
from tsptools.cli.methods import MethodFlags
from tsptools.cli.solving import Batch, solver_options
from tsptools.options import mcts
from tsptools.solvers.mcts.uct import MOST_POWER

_flags = MethodFlags(mcts.METHODS)


_KOPT = "For kopt"
_UCT = "For uct"
_ANNEAL = "For anneal"


@tool(
    examples=[
        "tsp-gen -n 500 | tsp-mcts --time-limit 1",
        "tsp-gen -n 100 | tsp-mcts --method uct --power 4 --open",
        "tsp-gen -n 100 | tsp-mcts --method anneal --stretch --time-limit 0.5",
    ]
)
@_flags.method()
@_flags.option(
    "--simulations",
    help="Moves that kopt draws, or rollouts of uct. "
    "Default: depends on the size, or unlimited with --time-limit.",
)
@_flags.option("--depth", group=_KOPT, help="The most steps in a move. Default: 10.")
@_flags.option(
    "--alpha",
    group=_KOPT,
    help="The bonus for edges that were seldom drawn. Default: 1.",
)
@_flags.option(
    "--beta",
    group=_KOPT,
    help="The reward for edges that shortened the tour. Default: 0.1.",
)
@_flags.option(
    "--rollout",
    group=_UCT,
    metavar="KIND",
    help="How the next city is drawn: roulette (the default) or uniform.",
)
@_flags.option(
    "--power",
    group=_UCT,
    help=f"The roulette weights a city by 1/distance^X. At most {MOST_POWER}. Default: 1.",
)
@_flags.option("--cp", group=_UCT, help="Cp is X times what --cp-rule measures. Default: 2.")
@_flags.option(
    "--cp-rule",
    group=_UCT,
    metavar="RULE",
    help="mst: the length of a minimum spanning tree (the default). "
    "sd: the standard deviation of the lengths through the root's children.",
)
@_flags.option(
    "--tree-size",
    group=_UCT,
    help="The most nodes kept, at 32 bytes each. Default: 2000000.",
)
@_flags.option(
    "--temperature",
    group=_ANNEAL,
    help="The initial temperature. "
    "Default: 10000 for whole-number lengths, else 100 typical edges.",
)
@_flags.option(
    "--final-temperature",
    group=_ANNEAL,
    help="Default: 10 for whole-number lengths, else a tenth of a typical edge.",
)
@_flags.option(
    "--cooling",
    group=_ANNEAL,
    help="The factor from one temperature to the next. Default: 0.99.",
)
@_flags.option(
    "--steps",
    group=_ANNEAL,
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
def command(method: str | None, batch: Batch, **options: Any) -> int:
    """Find a tour for each record by Monte Carlo search.

    The methods uct and anneal are the tree search of Shimomura and Takashima and their baseline,
    as published; the paper solves paths (--open). The default, kopt, is far stronger: it draws
    k-opt moves by learned edge weights. If a record has scored edges, they set the initial weights.
    """
    return batch.run(mcts.solver(method, options, batch.settings))
