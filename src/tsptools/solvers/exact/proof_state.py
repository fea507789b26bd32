"""The state of a proof: the incumbent (the best tour so far) and the lower bound."""

import math
from dataclasses import dataclass, replace

from tsptools.kernels.core.stop import StopRule
from tsptools.model.arrays import Cities
from tsptools.model.errors import NoTourError
from tsptools.solvers.base import Task
from tsptools.solvers.bound.bounded import search_until, within_gap
from tsptools.solvers.common.reduction import Reduction

TOLERANCE = 1e-9
"""`optimal` means that no tour is shorter by more than this share of the length."""


@dataclass
class ProofState:
    task: Task
    effort: float
    """Of each search for a tour."""
    gap: float
    """In percent: a bound this close is enough for the user."""
    bound: float = -math.inf
    """Infinite once it is proven that there is no tour."""
    tour: Cities | None = None
    length: float = math.inf
    tolerance: float = TOLERANCE
    negative_sum: float = 0
    """The most that the negative edges of a tour can add up to, as a positive number."""
    branches: int = 0

    def note_negatives(self, reduction: Reduction) -> None:
        """Notes how far below 0 the entries of a matrix go."""
        if reduction.stats is not None:
            self.negative_sum = reduction.instance.n * max(
                0, -float(reduction.stats.row_minima.min())
            )

    def offer(self, tour: Cities) -> None:
        length = self.task.instance.length(tour)
        if length < self.length:
            self.tour, self.length = tour, length
            self.task.report(length, tour)

    def search(self, stop: StopRule, start: Cities | None, seed: int) -> None:
        """Looks for a better tour. This may interrupt `stop`, so nothing else may use it."""
        task = replace(self.task, stop=stop, tour=start, seed=seed % 2**64, report=self._report)
        try:
            solution = search_until(self.effort, task, self.known_bound, self.gap)
        except NoTourError:
            return
        self.offer(solution.tour)

    @property
    def known_bound(self) -> float | None:
        return self.bound if math.isfinite(self.bound) else None

    @property
    def absolute_tolerance(self) -> float:
        """How far the bound may stay below an optimal length.

        It includes `negative_sum`, because edges of opposite signs have rounding errors even if
        their sum is 0.
        """
        return self.tolerance * (abs(self.length) + self.negative_sum)

    @property
    def optimal(self) -> bool:
        return self.tour is not None and self.length - self.bound <= self.absolute_tolerance

    @property
    def finished(self) -> bool:
        """Whether the tour is optimal or within the gap, or it is proven that there is no tour."""
        if self.tour is None:
            return self.bound == math.inf
        return self.optimal or within_gap(self.length, self.known_bound, self.gap)

    def _report(self, length: float, tour: Cities | None = None) -> None:
        if length < self.length:
            self.task.report(length, tour)
