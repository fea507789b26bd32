"""The options of tsp-mcts."""

from collections.abc import Mapping
from typing import Any

from tsptools.model.errors import OptionError
from tsptools.options.methods import Methods
from tsptools.options.ranges import COUNT, POSITIVE, Amount, Choice, Whole, switch
from tsptools.solvers.base import Settings, Solver
from tsptools.solvers.mcts.anneal import Anneal
from tsptools.solvers.mcts.kopt import MOST_DEPTH, MOST_WEIGHT, Kopt
from tsptools.solvers.mcts.uct import MOST_POWER, Uct

METHODS = Methods(
    [Kopt, Uct, Anneal],
    {
        "simulations": COUNT,
        "depth": Whole(1, MOST_DEPTH),
        "alpha": Amount(most=MOST_WEIGHT),
        "beta": Amount(most=MOST_WEIGHT),
        "rollout": Choice(["roulette", "uniform"]),
        "power": Amount(most=MOST_POWER),
        "cp": Amount(),
        "cp_rule": Choice(["mst", "sd"]),
        "tree_size": Whole(1, 10**9),
        "temperature": POSITIVE,
        "final_temperature": POSITIVE,
        "cooling": Amount(zero=False, below=1),
        "steps": COUNT,
        "stretch": switch,
    },
)


def solver(method: str | None, options: Mapping[str, Any], settings: Settings) -> Solver:
    given = METHODS.given(options)
    if given.get("rollout") == "uniform" and "power" in given:
        raise OptionError("--power is for --rollout roulette")
    if given.get("stretch") and (settings.time_limit is None or "steps" in given):
        raise OptionError("--stretch needs --time-limit, and takes the place of --steps")
    return METHODS.configured(METHODS.named(method), given)
