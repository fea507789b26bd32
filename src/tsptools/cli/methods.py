"""For a command with several methods: --method, and options that belong to only some of them."""

from collections.abc import Mapping, Sequence
from dataclasses import fields
from typing import Any

import click

from tsptools.cli.command import Decorator, option
from tsptools.solvers.base import Solver

MOST_WORK = 2**60
"""The largest count of trials, rounds or updates that an option takes."""


def method_option(solvers: Sequence[type[Solver]]) -> Decorator:
    """The first solver is the default. The command gets the class as `method`."""
    by_name = {solver.method: solver for solver in solvers}
    return option(
        "--method",
        type=click.Choice(list(by_name)),
        metavar="NAME",
        default=solvers[0].method,
        callback=lambda context, parameter, name: by_name[name],
        help=f"One of {', '.join(by_name)}. Default: {solvers[0].method}.",
    )


def configured(method: type[Solver], values: Mapping[str, Any]) -> Solver:
    """Makes the solver from the options that were given. Each option is named after a field."""
    given = {name: value for name, value in values.items() if value is not None}
    own = {field.name for field in fields(method)}
    for parameter in click.get_current_context().command.params:
        if parameter.name in given.keys() - own:
            raise click.UsageError(f"--method {method.method} has no {parameter.opts[0]}")
    return method(**given)
