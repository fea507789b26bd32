"""Types for the values of flags. Click's own types accept too much, such as nan."""

from collections.abc import Callable
from typing import Any

import click

from tsptools.cli.command import Decorator, option
from tsptools.model.errors import OptionError
from tsptools.options.ranges import SEED, Amount, Choice, Value, Whole


def flag_type(allowed: Callable[[Any], Value]) -> Callable[[str], Value] | click.Choice[str]:
    """The type of a flag that takes a range of values."""
    if isinstance(allowed, Choice):
        return click.Choice(allowed.names)

    def converted(text: str) -> Value:
        try:
            return allowed(text)
        except OptionError as error:
            raise click.BadParameter(str(error)) from None

    converted.__name__ = "n" if isinstance(allowed, Whole) else "x"  # Click shows it in the help.
    return converted


def whole(least: int, most: int | None = None) -> Any:
    return flag_type(Whole(least, most))


def amount(*, zero: bool = True, most: float = float("inf")) -> Any:
    return flag_type(Amount(zero, most))


def nonempty(text: str) -> str:
    """An option's type: text that is not empty. This catches an unset shell variable."""
    if not text:
        raise click.BadParameter("it is empty")
    return text


def seed_option(**settings: Any) -> Decorator:
    return option(
        "--seed",
        type=flag_type(SEED),
        default=0,
        help="The random seed: 0 (the default) to 2^64-1.",
        **settings,
    )
