"""The options of tsp-hopfield."""

from collections.abc import Mapping
from typing import Any

from tsptools.model.errors import OptionError
from tsptools.options.methods import Methods
from tsptools.options.ranges import COUNT, POSITIVE
from tsptools.solvers.base import Settings, Solver
from tsptools.solvers.hopfield.auto import AutoHopfield
from tsptools.solvers.hopfield.published import MOST_MACHINES, Boltzmann, Hopfield

METHODS = Methods(
    [AutoHopfield, Hopfield, Boltzmann],
    {
        "updates": COUNT,
        "lambda": POSITIVE,
        "starts": COUNT,
        "temperature": POSITIVE,
        "observe": COUNT,
    },
)


def solver(method: str | None, options: Mapping[str, Any], settings: Settings) -> Solver:
    given = METHODS.given(options)
    if method == Boltzmann.method and given.get("starts", 0) > MOST_MACHINES:
        raise OptionError(f"--method boltzmann takes up to {MOST_MACHINES} --starts")
    if "observe" in given and "updates" in given:
        raise OptionError("--observe sets the length of the run: leave out --updates")
    return METHODS.configured(METHODS.named(method), given)
