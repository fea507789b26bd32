"""Turns a function's arguments into a solver and its settings."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from importlib import import_module
from typing import Any

from tsptools.model.errors import OptionError
from tsptools.options.ranges import SEED, Amount, Whole, checked, switch
from tsptools.solvers.base import Settings, Solver

_TOOLS = ("solve", "mcts", "ratsp", "hopfield", "cnn")


@contextmanager
def python_names() -> Iterator[None]:
    """Raises a wrong option as a ValueError that says max_stops in place of --max-stops."""
    try:
        yield
    except OptionError as error:
        text = re.sub(r"(--[\w-]+) (?=[A-Z]+\b)", r"\1=", str(error))
        text = re.sub(r"--(\w[\w-]*)", lambda flag: flag[1].replace("-", "_"), text)
        raise ValueError(text) from None


def settings_of(
    time_limit: float | None, seed: int, threads: int, options: Mapping[str, Any] | None
) -> Settings:
    if not isinstance(options, Mapping | None):
        raise OptionError(f"options must be a dict, not {options!r}")
    return Settings(
        None if time_limit is None else checked("time_limit", Amount(), time_limit),
        checked("seed", SEED, seed),
        checked("threads", Whole(1), threads),
        trace=checked("trace", switch, (options or {}).get("trace", False)),
    )


def merged(options: Mapping[str, Any] | None, **arguments: Any) -> dict[str, Any]:
    """The method's own options, and those arguments that are not None."""
    named = {str(name).replace("-", "_"): value for name, value in (options or {}).items()}
    named.pop("trace", None)
    given = {name: value for name, value in arguments.items() if value is not None}
    if twice := named.keys() & given.keys():
        raise OptionError(f"{min(twice)} is given twice: leave it out of options")
    return named | given


def tour_solver(
    method: str | None,
    options: Mapping[str, Any] | None,
    settings: Settings,
    *,
    effort: float,
    exact: bool,
    bound: bool,
    stop_gap: float | None,
) -> Solver:
    """`method` is like mcts:kopt. A tool's name alone means its default method."""
    tool, _, name = str(method or "solve").partition(":")
    if tool == "mtsp" or (tool, name) == ("cnn", "none"):
        other = "solve_routes" if tool == "mtsp" else "score_edges"
        raise OptionError(f"method {method} finds no single tour: use {other}")
    if tool not in _TOOLS or "|" in name:
        raise OptionError(
            f"method {method!r} must be like mcts:kopt: one of {', '.join(_TOOLS)}, "
            "a colon, and one of that tool's methods"
        )
    given = merged(
        options,
        effort=None if effort == 1 else effort,
        exact=bool(exact) or None,
        bound=bool(bound) or None,
        stop_gap=stop_gap,
    )
    solver: Solver = import_module(f"tsptools.options.{tool}").solver(name or None, given, settings)
    return solver
