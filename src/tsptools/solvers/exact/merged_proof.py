"""A proof for cities that share places: branch and cut on the relaxations of duplicates.py."""

import math
from dataclasses import replace

from tsptools.kernels.core.stop import StopRule
from tsptools.solvers.base import ignore
from tsptools.solvers.common import tiny
from tsptools.solvers.exact.branch_and_cut import BranchAndCut
from tsptools.solvers.exact.duplicates import MergedPlaces, Spares
from tsptools.solvers.exact.proof_state import ProofState


class MergedProof:
    """Proves a relaxation, and then splits the places that ran out, until none does.

    The state must have a tour, as any problem on points soon does.
    """

    def __init__(self, state: ProofState, spares: Spares) -> None:
        self._state, self._spares = state, spares
        self._current: tuple[MergedPlaces, BranchAndCut] | None = None

    def advance(self, stop: StopRule) -> None:
        """As `BranchAndCut.advance`."""
        state = self._state
        while not state.finished and not stop.reason():
            if self._current is None:
                relaxation = MergedPlaces(state.task.instance, self._spares, stop)
                if stop.reason():
                    return
                self._current = relaxation, BranchAndCut(self._state_of(relaxation))
            ran_out = self._advance(*self._current, stop)
            if not ran_out:
                return
            self._spares = {
                kept: rest for kept, rest in self._spares.items() if kept not in ran_out
            }
            self._current = None

    def _state_of(self, relaxation: MergedPlaces) -> ProofState:
        task = replace(self._state.task, instance=relaxation.instance, edges=None, report=ignore)
        return replace(self._state, task=task, tour=None, length=math.inf, bound=-math.inf)

    def _advance(self, relaxation: MergedPlaces, proof: BranchAndCut, stop: StopRule) -> set[int]:
        """Returns the places that ran out, once the relaxation's proof is finished."""
        state, inner = self._state, proof.state
        assert state.tour is not None
        inner.offer(relaxation.merged(state.tour))
        if relaxation.instance.n <= tiny.INSTANT:
            inner.offer(tiny.solve_tiny(relaxation.instance).tour)
            inner.bound = inner.length
        proof.advance(stop)
        assert inner.tour is not None
        tour, ran_out = relaxation.expanded(inner.tour)
        state.offer(tour)
        state.bound = max(state.bound, relaxation.least_length(inner.bound))
        state.branches = inner.branches
        return ran_out if inner.finished else set()
