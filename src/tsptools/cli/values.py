"""Types for the values of options, where click's own types accept too much."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import click

from tsptools.cli.command import Decorator, option


def whole(least: int, most: int | None = None) -> Callable[[str], int]:
    """An option's type: a whole number between bounds."""

    def n(text: str) -> int:  # Click shows the name in the help.
        try:
            number = int(text)
        except ValueError:
            raise click.BadParameter(f"{text!r} is not a whole number") from None
        if number < least:
            raise click.BadParameter(f"{text} is less than {least}")
        if most is not None and number > most:
            raise click.BadParameter(f"{text} is more than {most}")
        return number

    return n


def amount(*, zero: bool = True, most: float = math.inf) -> Callable[[str], float]:
    """An option's type: a finite number that is not negative. Click's ranges accept nan."""

    def x(text: str) -> float:
        try:
            number = float(text)
        except ValueError:
            number = math.nan
        if not math.isfinite(number) or number < 0 or not (number or zero):
            least = "from 0 up" if zero else "above 0"
            raise click.BadParameter(f"{text!r} is not a number {least}")
        if number > most:
            raise click.BadParameter(f"{text} is more than {most:g}")
        return number

    return x


class Duration(NamedTuple):
    value: float
    clock: bool = False
    """It was written like 8:00, and the value is in minutes."""


def duration(*, zero: bool = True) -> Callable[[str], Duration]:
    """An option's type: a number as for `amount`, or a duration such as 8:00."""

    def x(text: str) -> Duration:
        from tsptools.formats.sheets.times import minutes_in

        minutes = minutes_in(text)
        try:
            value = amount(zero=zero)(text if minutes is None else str(minutes))
        except click.BadParameter:
            least = "from 0 up" if zero else "above 0"
            raise click.BadParameter(
                f"{text!r} is not a number {least} or a duration such as 1:30"
            ) from None
        return Duration(value, minutes is not None)

    return x


def nonempty(text: str) -> str:
    """An option's type: text that is not empty. This catches an unset shell variable."""
    if not text:
        raise click.BadParameter("it is empty")
    return text


def seed_option(**settings: Any) -> Decorator:
    return option(
        "--seed",
        type=whole(0, 2**64 - 1),
        default=0,
        help="The random seed: 0 (the default) to 2^64-1.",
        **settings,
    )
