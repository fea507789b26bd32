"""The solver of tsp-solve --exact: a tour, a bound, and then a back end that closes the gap."""

import math
from dataclasses import dataclass
from typing import ClassVar

from tsptools.kernels.core.stop import StopRule
from tsptools.model.errors import DataError, NoTourError
from tsptools.model.solution import Solution
from tsptools.solvers.base import Task
from tsptools.solvers.bound.bounded import early_bound
from tsptools.solvers.common import feasibility, tiny
from tsptools.solvers.common.reduction import Reduction
from tsptools.solvers.exact.proof_state import ProofState

MOST_NODES = {"highs": 20_000, "concorde": 6_000}
"""For each back end. A city of an asymmetric problem counts twice."""

_QUICK_PROOF = 200  # Cities. Up to here the LP gives a bound so soon that no early one is needed.
_FULL_BOUND = 5000  # Cities. From here on the early bound gets full effort: it may stay the best.
_SEARCH_SECONDS = 1e-3  # For each city: about what a search takes without a time limit.


@dataclass(frozen=True)
class Exact:
    """An optimal tour with its proof; if it is stopped, the best tour and the best bound."""

    tool: ClassVar[str] = "tsp-solve"
    method: ClassVar[str] = "exact"

    effort: float = 1.0
    """Scales the work that goes into the first tour."""
    stop_gap: float | None = None
    """The proof ends once its tour is within this many percent of the bound."""
    backend: str = "highs"

    def __post_init__(self) -> None:
        if self.backend not in MOST_NODES:
            raise ValueError(f"unknown back end {self.backend!r}; use {' or '.join(MOST_NODES)}")

    def __call__(self, task: Task) -> Solution:
        instance = task.instance
        if instance.n <= tiny.INSTANT:
            return tiny.solve_tiny(instance)
        most = MOST_NODES[self.backend] // (1 if instance.symmetric else 2)
        if instance.n > most:
            raise DataError(
                f"{instance.n:,} cities are too many for a proof with {self.backend}, which takes "
                f"{most:,}: --bound or --stop-gap certifies a gap instead"
            )
        state = self._initial_state(task)
        reduction = Reduction(instance, task.stop)
        if not task.stop.reason():  # Else the reduction may be unfinished.
            state.note_negatives(reduction)
            self._close_gap(state, reduction)
        return _solution(state)

    def _initial_state(self, task: Task) -> ProofState:
        """A tour in at most half the time, and a bound in case the proof gets no further."""
        n, stop = task.instance.n, task.stop
        state = ProofState(task, self.effort, self.stop_gap or 0)
        if task.tour is not None:
            state.offer(task.tour)
        if n > _QUICK_PROOF or stop.time_limit is not None or self.backend == "concorde":
            bound = early_bound(task, effort=min(1, n / _FULL_BOUND))
            state.bound = -math.inf if bound is None else bound
        if not state.finished:
            half = StopRule(stop.remaining() / 2, stop)
            hurried = half.remaining() < self.effort * _SEARCH_SECONDS * n * min(1, n / 1000)
            state.search(half if hurried else StopRule(None, half), task.tour, task.seed)
        return state

    def _close_gap(self, state: ProofState, reduction: Reduction) -> None:
        """Where Concorde's 32 bits are too few, branch and cut finishes the proof."""
        if self.backend == "concorde":
            from tsptools.solvers.exact.concorde import ask_concorde

            ask_concorde(state, reduction)
        if not state.finished and not state.task.stop.reason():
            from tsptools.solvers.exact.branch_and_cut import branch_and_cut

            branch_and_cut(state, reduction)


def _solution(state: ProofState) -> Solution:
    if state.tour is None:
        if state.finished:
            raise feasibility.impossible("every order of the cities breaks a constraint")
        raise NoTourError("none found, and no proof that there is none: allow more time")
    if state.finished:
        stopped = "converged" if state.optimal else "gap"
    else:
        stopped = state.task.stop.reason() or "converged"
    return Solution(
        state.tour,
        state.length,
        stopped,
        optimal=state.optimal,
        lower_bound=state.known_bound,
        details={"branches": state.branches, "tolerance": state.tolerance},
    )
