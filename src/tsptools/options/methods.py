"""The methods of a tool, and their options."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any

from tsptools.model.errors import OptionError
from tsptools.options.ranges import Choice, checked, flag
from tsptools.solvers.base import Solver

_FIELDS = {"lambda": "penalty"}  # Every other option is named after a field of its solver.


@dataclass(frozen=True)
class Methods:
    solvers: Sequence[type[Solver]]
    """The first is the default."""
    ranges: Mapping[str, Callable[[Any], Any]]
    """The values that each option takes."""

    @property
    def names(self) -> list[str]:
        return [solver.method for solver in self.solvers]

    def named(self, method: str | None) -> type[Solver]:
        if method is None:
            return self.solvers[0]
        return self.solvers[self.names.index(checked("method", Choice(self.names), method))]

    def given(self, options: Mapping[str, Any]) -> dict[str, Any]:
        """The options that are not None, checked and converted."""
        values = {name: value for name, value in options.items() if value is not None}
        for name in values.keys() - self.ranges.keys():
            known = ", ".join(map(flag, self.ranges))
            raise OptionError(
                f"the options of {self.solvers[0].tool} are {known}, not {flag(name)}"
            )
        return {name: checked(name, self.ranges[name], value) for name, value in values.items()}

    def configured(self, method: type[Solver], given: Mapping[str, Any]) -> Solver:
        for name in given:
            if not _takes(method, name):
                others = ", ".join(other.method for other in self.solvers if _takes(other, name))
                raise OptionError(
                    f"--method {method.method} has no {flag(name)}: it is for {others}"
                )
        return method(**{_FIELDS.get(name, name): value for name, value in given.items()})


def _takes(method: type[Solver], name: str) -> bool:
    return any(field.name == _FIELDS.get(name, name) for field in fields(method))
