"""The options of tsp-solve."""

from collections.abc import Mapping
from typing import Any

from tsptools.model.errors import DataError, OptionError
from tsptools.options.methods import Methods
from tsptools.options.ranges import Amount, Choice, checked, switch
from tsptools.solvers.auto import Auto
from tsptools.solvers.base import Settings, Solver

BACKENDS = ("highs", "concorde")

# The solvers with bounds are slow to import, so `solver` loads them only when they are asked for.
METHODS = Methods(
    [Auto],
    {
        "effort": Amount(),
        "exact": switch,
        "backend": Choice(BACKENDS),
        "bound": switch,
        "stop_gap": Amount(),
    },
)


def solver(method: str | None, options: Mapping[str, Any], settings: Settings) -> Solver:
    given = METHODS.given(options)
    effort, stop_gap = given.get("effort", Auto.effort), given.get("stop_gap")
    method = checked("method", Choice(["auto", "exact"]), method or "auto")
    if method == "exact" or given.get("exact"):
        from tsptools.solvers.exact import Exact, concorde

        if given.get("backend") == "concorde" and not concorde.installed():
            raise DataError(concorde.HOW_TO_GET_IT)
        return Exact(effort, stop_gap, given.get("backend", Exact.backend))
    if "backend" in given:
        raise OptionError("--backend needs --exact")
    if given.get("bound") or stop_gap is not None:
        from tsptools.solvers.bound.bounded import Bounded

        return Bounded(effort, stop_gap)
    return Auto(effort)
