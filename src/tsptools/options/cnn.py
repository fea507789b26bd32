"""The options of tsp-cnn."""

import os
from collections.abc import Mapping
from typing import Any

from tsptools.cnn import solver as cnn
from tsptools.model.errors import OptionError
from tsptools.options.methods import Methods
from tsptools.options.ranges import MOST_WORK, Whole, switch
from tsptools.solvers.base import Settings, Solver


def _model(name: Any) -> str:
    if not isinstance(name, str | os.PathLike) or not name:
        raise OptionError(f"{name!r} is neither a model's name nor a file")
    return os.fsdecode(name)


METHODS = Methods(
    [
        cnn.EvGreedyThen2Opt,
        cnn.EvGreedy,
        cnn.Ev2OptThen2Opt,
        cnn.Ev2Opt,
        cnn.MatchingThen2Opt,
        cnn.Scoring,
    ],
    {"model": _model, "symmetries": switch, "rounds": Whole(0, MOST_WORK)},
)


def solver(method: str | None, options: Mapping[str, Any], settings: Settings) -> Solver:
    """It loads the model, so that a bad one fails before any input is read."""
    given = METHODS.given(options)
    chosen = cnn.MatchingThen2Opt if method is None and "rounds" in given else METHODS.named(method)
    if (model := given.get("model", cnn.Scoring.model)) != cnn.DISTANCE:
        given["digest"] = cnn.preload(model, settings.threads)
    elif chosen is cnn.Scoring:
        raise OptionError("--model distance scores no edges, so it needs another --method")
    elif given.get("symmetries"):
        raise OptionError("--symmetries needs a network, and --model distance has none")
    return METHODS.configured(chosen, given)
