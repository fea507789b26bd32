"""The solver of tsp-solve --exact: a tour, a bound, and then a back end that closes the gap."""

import math
from dataclasses import dataclass
from typing import ClassVar

from tsptools.kernels.core.stop import StopRule
from tsptools.model.errors import DataError, NoTourError
from tsptools.model.solution import Solution
from tsptools.solvers.base import Task
from tsptools.solvers.bound.bounded import early_bound, within_gap
from tsptools.solvers.common import feasibility, tiny
from tsptools.solvers.common.reduction import Reduction
from tsptools.solvers.exact.duplicates import spare_cities
from tsptools.solvers.exact.proof_state import ProofState

_MOST_NODES = {"highs": 20_000, "concorde": 6_000}  # A city of an asymmetric problem is two nodes.
_QUICK_PROOF = 200  # Cities. Up to here the LP gives a bound so soon that no early one is needed.
_FULL_BOUND = 5000  # Cities. From here on the early bound gets full effort: it may stay the best.
_SEARCH_SECONDS = 1e-3  # For each city: about what a search takes without a time limit.
_CLOSE = 0.1  # Percent. With a larger gap, a better tour matters more than the hope of a proof.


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

    def __call__(self, task: Task) -> Solution:
        instance = task.instance
        if instance.n <= tiny.INSTANT:
            return tiny.solve_tiny(instance)
        most = _MOST_NODES[self.backend] // (1 if instance.symmetric else 2)
        if instance.n > most:
            raise DataError(
                f"{instance.n:,} cities are too many for a proof with {self.backend}, which takes "
                f"{most:,}: --bound or --stop-gap certifies a gap instead"
            )
        state = self._initial_state(task)
        if self.backend == "concorde":
            from tsptools.solvers.exact.concorde import ask_concorde

            reduction = Reduction(instance, task.stop)
            if not task.stop.reason():  # Else the reduction may be unfinished.
                state.note_negatives(reduction)
                ask_concorde(state, reduction)
        if not state.finished and not task.stop.reason():  # Concorde's 32 bits may be too few.
            self._prove(state)
        return _solution(state)

    def _initial_state(self, task: Task) -> ProofState:
        """A tour, and a bound in case the proof gets no further."""
        n, stop = task.instance.n, task.stop
        state = ProofState(task, self.effort, self.stop_gap or 0)
        if task.tour is not None:
            state.offer(task.tour)
        if n > _QUICK_PROOF or stop.time_limit is not None or self.backend == "concorde":
            bound = early_bound(task, effort=min(1, n / _FULL_BOUND))
            state.bound = -math.inf if bound is None else bound
        if not state.finished:
            half = _part(stop, 1 / 2)
            state.search(
                half if self._hurried(task) else StopRule(None, half), task.tour, task.seed
            )
        return state

    def _hurried(self, task: Task) -> bool:
        """Whether time is so short that the first search takes the whole half that tours get."""
        n, limit = task.instance.n, task.stop.time_limit
        usual = self.effort * _SEARCH_SECONDS * n * min(1, n / 1000)
        return limit is not None and usual > limit / 4

    def _prove(self, state: ProofState) -> None:
        """Under a time limit, a proof that seems out of reach leaves half the time to a search."""
        from tsptools.solvers.exact.branch_and_cut import BranchAndCut
        from tsptools.solvers.exact.merged_proof import MergedProof

        task, stop = state.task, state.task.stop
        spares = {} if state.tour is None else spare_cities(task.instance)
        proof = MergedProof(state, spares) if spares else BranchAndCut(state)
        if stop.time_limit is not None and not self._hurried(task):
            proof.advance(_part(stop, 1 / 4, stop.elapsed()))
            before = state.bound
            proof.advance(_part(stop, 1 / 2, stop.elapsed()))
            if not (state.finished or _in_reach(state, state.bound - before)):
                state.search(StopRule(stop.remaining(), stop), state.tour, task.seed)
        proof.advance(stop)


def _in_reach(state: ProofState, rise: float) -> bool:
    """Whether as much time again may finish a proof, given the bound's rise in the last half.

    Once a tree has branched, its bound rises about as much whenever its time doubles. The last
    branches close faster, so twice that is allowed for.
    """
    close = within_gap(state.length, state.known_bound, _CLOSE)
    return state.branches > 0 and close and state.length - state.bound <= 2 * rise


def _part(stop: StopRule, share: float, spent: float = 0) -> StopRule:
    """A stop rule for a share of the time limit, of which some seconds are already spent."""
    return StopRule(None if stop.time_limit is None else share * stop.time_limit - spent, stop)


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
