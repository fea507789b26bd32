"""What a solver returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from tsptools.model.arrays import Cities


@dataclass(frozen=True, eq=False)
class Solution:
    """A tour, and what its solver knows about it."""

    tour: Cities
    """Each city once, counted from 0, the first not repeated."""
    length: float
    stopped: str
    """Why the search ended: ``converged``, ``budget``, ``time_limit`` or ``interrupted``."""
    optimal: bool = False
    """True only when proven."""
    lower_bound: float | None = None
    details: Mapping[str, Any] = field(default_factory=dict)
    """Findings particular to the method, as JSON values; they go into the record's step."""
