"""What the library raises. The command line turns each into one line and an exit code."""

import warnings
from typing import NamedTuple


class Source(NamedTuple):
    """A place in the input."""

    file: str
    line: int | None = None

    def __str__(self) -> str:
        return self.file if self.line is None else f"{self.file}:{self.line}"


class DataError(ValueError):
    """The input is malformed, past a limit, or not something that this tool can handle."""

    def __init__(self, cause: str, source: Source | None = None, city: int | None = None) -> None:
        super().__init__(cause, source, city)
        self.cause = cause
        self.source = source
        self.city = city
        """The city at fault, counted from 0. A parser uses it to find the line."""

    def __str__(self) -> str:
        return self.cause if self.source is None else f"{self.source}: {self.cause}"


class NoTourError(DataError):
    """No tour meets the constraints, or none was found: the message says which."""


class OptionError(ValueError):
    """An option has a wrong value, or does not go with another. A command's exit code is then 2."""


class DataWarning(UserWarning):
    """The input can be used, but may not mean what its author intended."""


def warn(cause: str, source: Source | None = None) -> None:
    warnings.warn(cause if source is None else f"{source}: {cause}", DataWarning, stacklevel=2)
