"""The options of tsp-ratsp."""

from collections.abc import Mapping
from typing import Any

from tsptools.options.methods import Methods
from tsptools.options.ranges import COUNT, MOST_WORK, POSITIVE, Amount, Whole
from tsptools.solvers.base import Settings, Solver
from tsptools.solvers.ratsp.fast import FastRatsp
from tsptools.solvers.ratsp.published import Ratsp, RatspGa, RatspGa0

METHODS = Methods(
    [FastRatsp, Ratsp, RatspGa0, RatspGa],
    {
        "relaxation": POSITIVE,
        "walkers": Whole(1, 1000),
        "rounds": COUNT,
        "temperature": Amount(),
        "patience": COUNT,
        "switch_1": Whole(0, MOST_WORK),
        "cross_wait": COUNT,
        "switch_2": Whole(0, MOST_WORK),
        "switch_3": Whole(0, MOST_WORK),
        "temperature_step": Amount(),
    },
)


def solver(method: str | None, options: Mapping[str, Any], settings: Settings) -> Solver:
    return METHODS.configured(METHODS.named(method), METHODS.given(options))
