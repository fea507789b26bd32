"""The values that an option takes.

A range converts a value or its text, or raises OptionError. It leaves a converted value as it is.
"""

import math
import operator
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import timedelta
from typing import Any, NamedTuple, TypeVar

import numpy as np

from tsptools.model.errors import OptionError

Value = TypeVar("Value")

MOST_WORK = 2**60
"""The largest count of trials, rounds or updates."""


@dataclass(frozen=True)
class Whole:
    """A whole number between bounds."""

    least: int
    most: int | None = None

    def __call__(self, value: Any) -> int:
        is_integer = isinstance(value, float) and value.is_integer()
        try:
            number = int(value) if is_integer or isinstance(value, str) else operator.index(value)
        except (TypeError, ValueError):
            raise OptionError(f"{value!r} is not a whole number") from None
        if number < self.least:
            raise OptionError(f"{value} is less than {self.least}")
        if self.most is not None and number > self.most:
            raise OptionError(f"{value} is more than {self.most}")
        return number


@dataclass(frozen=True)
class Amount:
    """A finite number that is not negative."""

    zero: bool = True
    most: float = math.inf
    below: float = math.inf

    def __call__(self, value: Any) -> float:
        number = math.nan
        with suppress(TypeError, ValueError, OverflowError):
            number = float(value)
        if not math.isfinite(number) or number < 0 or not (number or self.zero):
            raise OptionError(
                f"{value!r} is not a number {'from 0 up' if self.zero else 'above 0'}"
            )
        if number > self.most:
            raise OptionError(f"{value} is more than {self.most:g}")
        if number >= self.below:
            raise OptionError(f"{number:g} is not below {self.below:g}")
        return number


@dataclass(frozen=True)
class Choice:
    """One of some names."""

    names: Sequence[str]

    def __call__(self, value: Any) -> str:
        if not isinstance(value, str) or value not in self.names:
            raise OptionError(f"{value!r} is not one of {', '.join(self.names)}")
        return value


class Duration(NamedTuple):
    value: float
    clock: bool = False
    """It was written like 8:00, and the value is in minutes."""


def duration(value: Any) -> Duration:
    """A number from 0 up, or a duration such as 8:00."""
    from tsptools.formats.sheets.times import minutes_in

    if isinstance(value, Duration):
        return value
    minutes = minutes_in(value) if isinstance(value, str) else None
    if isinstance(value, timedelta | np.timedelta64):
        minutes = np.timedelta64(value) / np.timedelta64(1, "m")
    try:
        return Duration(Amount()(value if minutes is None else minutes), minutes is not None)
    except OptionError:
        cause = f"{value!r} is not a number from 0 up or a duration such as 1:30"
        raise OptionError(cause) from None


def switch(value: Any) -> bool:
    if value not in (True, False):
        raise OptionError(f"{value!r} is not True or False")
    return bool(value)


def flag(name: str) -> str:
    """The option's name on the command line. All messages use that."""
    return "--" + name.replace("_", "-")


def checked(name: str, allowed: Callable[[Any], Value], value: Any) -> Value:
    """The converted value. An error names the option."""
    try:
        return allowed(value)
    except OptionError as error:
        raise OptionError(f"{flag(name)}: {error}") from None


SEED = Whole(0, 2**64 - 1)
COUNT = Whole(1, MOST_WORK)
POSITIVE = Amount(zero=False)
