"""For a command with several methods: --method, and the options of those methods."""

from typing import Any

import click

from tsptools.cli.command import Decorator, option
from tsptools.cli.values import flag_type
from tsptools.options.methods import Methods


class MethodFlags:
    """Declares flags for the options of a tool. The command gets None for one that is not given."""

    def __init__(self, methods: Methods) -> None:
        self._methods = methods

    def method(self) -> Decorator:
        names = self._methods.names
        return option(
            "--method",
            type=click.Choice(names),
            metavar="NAME",
            help=f"One of {', '.join(names)}. Default: {names[0]}.",
        )

    def option(self, *flags: str, **settings: Any) -> Decorator:
        allowed = self._methods.ranges[flags[-1].removeprefix("--").replace("-", "_")]
        return option(*flags, type=flag_type(allowed), **settings)
