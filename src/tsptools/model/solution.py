"""What a solver returns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from tsptools.model.arrays import Cities
from tsptools.model.record import ScoredEdges
from tsptools.model.routes import Routes


class Routing(NamedTuple):
    """Routes for several salesmen, and what their solver knows about them."""

    routes: Routes
    lengths: tuple[float, ...]
    length: float
    """The total length of the routes that the solver found itself.

    If it was given better routes, `routes` holds those instead.
    """
    value: float
    """The objective, which progress reports also show: the longest route or the total."""
    stopped: str
    details: Mapping[str, Any]
    front: Sequence[Mapping[str, Any]] | None = None


class HeatMap(NamedTuple):
    """The result of a method that scores edges and builds no tour."""

    edges: ScoredEdges | None


@dataclass(frozen=True, eq=False)
class Solution:
    """A tour, and what its solver knows about it."""

    tour: Cities
    """Each city once, counted from 0. The first city is not repeated at the end."""
    length: float
    stopped: str
    """Why the search ended: ``converged``, ``budget``, ``time_limit`` or ``interrupted``."""
    optimal: bool = False
    """True only when proven."""
    lower_bound: float | None = None
    details: Mapping[str, Any] = field(default_factory=dict)
    """Findings particular to the method, as JSON values; they go into the record's step."""
    edges: ScoredEdges | None = None
    """A heat map for the record."""
