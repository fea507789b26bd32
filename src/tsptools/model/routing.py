"""A record's `routing`: the constraints on routes that an instance alone does not state."""

from collections import Counter
from dataclasses import dataclass

from tsptools.model.errors import DataError

Salesmen = int | tuple[int, ...]
"""A total, or a count for each depot."""


@dataclass(frozen=True, kw_only=True)
class RoutingConstraints:
    """The fields are the keys of `routing` that this release honours. Cities count from 0."""

    depots: tuple[int, ...] = ()
    """Each route begins at one of these cities. No route visits another of them."""
    salesmen: Salesmen | None = None
    """There may be fewer routes, since a salesman may be idle, but not more."""

    def __post_init__(self) -> None:
        if len(set(self.depots)) < len(self.depots):
            raise DataError("routing lists a depot twice")
        if isinstance(self.salesmen, tuple) and len(self.salesmen) != len(self.depots):
            raise DataError("routing's salesmen must be a total, or one count for each depot")
        if self.total is not None and min(self.total - 1, *self.counts.values(), 0) < 0:
            raise DataError("routing needs at least one salesman, and no negative count")

    @property
    def total(self) -> int | None:
        """The number of salesmen at all depots together."""
        return sum(self.salesmen) if isinstance(self.salesmen, tuple) else self.salesmen

    @property
    def counts(self) -> dict[int, int]:
        """The salesmen of each depot. It is empty if they may start at any depot."""
        if not isinstance(self.salesmen, tuple):
            return {}
        return dict(zip(self.depots, self.salesmen, strict=True))

    def salesmen_fault(self, starts: list[int]) -> str | None:
        """Why there are too few salesmen for routes that start at these cities, or None."""
        used = Counter(starts)
        for depot, count in self.counts.items():
            if used[depot] > count:
                return (
                    f"too many routes begin at city {depot + 1}: "
                    f"{used[depot]}, where routing allows {count}"
                )
        if self.total is not None and len(starts) > self.total:
            return f"there are too many routes: {len(starts)}, where routing allows {self.total}"
        return None
