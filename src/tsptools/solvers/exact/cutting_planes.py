"""The cutting-plane loop of one branch: solve the LP, price edges, separate cuts, and repeat."""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import dataclass
from itertools import compress
from typing import TYPE_CHECKING

import numpy as np

from tsptools.kernels.bound.rescaling import rescaled
from tsptools.kernels.core.graph import Graph
from tsptools.kernels.core.stop import StopRule
from tsptools.kernels.exact.cuts import is_explicit
from tsptools.kernels.exact.subtours import violated_subtours
from tsptools.model.arrays import Floats
from tsptools.solvers.bound.edges import Keys, ends
from tsptools.solvers.exact.certificate import Certificate
from tsptools.solvers.exact.cut_selection import select_cuts
from tsptools.solvers.exact.lp import LP, ZERO, LPSolution, Mask, Model
from tsptools.solvers.exact.separation import CutPool, domino_parity_cuts
from tsptools.solvers.exact.zero_half import zero_half_cuts

if TYPE_CHECKING:
    from highspy import HighsBasis

_FEW_SUBTOURS = 10  # With more of them violated, it is too early for other cuts.
_MOST_AGE = 3  # Rounds that a cut may be slack before it is dropped.
_SPARE_CUTS, _MOST_RETURNING = 300, 20  # Explicit cuts: kept by a branch, taken back in a round.
_MOST_EDGES_PER_NODE = 3.0  # An LP with more edges drops the most expensive ones.
_EDGES_PER_NODE = 2.5  # It keeps about this many.

# Tailing off: cutting ends when _WINDOW rounds close less than this share of the gap. The root
# then lists its allowed edges, and has a last stage with zero-half cuts and the smaller share.
_WINDOW = 4
_LEAST_PROGRESS, _LEAST_PROGRESS_AT_ROOT = 0.1, 0.04

_RAY_SIZE = 2.0**36  # A ray is scaled to this before it is rounded to integers.


@dataclass(eq=False)
class Branch:
    """A subproblem: the cycles that meet a model's row bounds and use only the allowed edges."""

    model: Model
    basis: HighsBasis | None = None
    allowed: Keys | None = None
    bound: float = 0
    """Proven: none of them costs less. An integer, or infinite if there are none."""
    depth: int = 0
    spare_cuts: tuple[bytes, ...] = ()
    """The latest explicit cuts to leave the LP. They hold in this branch and below it."""


class CuttingPlaneLoop:
    """Works on one branch. Cuts that leave the LP go to the pool."""

    def __init__(
        self, lp: LP, graph: Graph, pool: CutPool, rng: np.random.Generator, stop: StopRule
    ) -> None:
        self.lp, self.pool = lp, pool
        self._graph, self._rng, self._stop = graph, rng, stop
        self._ages: Counter[bytes] = Counter()  # For how many rounds each cut has been slack.
        self._values: list[float] = []  # Of the rounds so far.

    def raise_bound(self, branch: Branch, cutoff: int) -> LPSolution | None:
        """Raises the branch's bound, and returns a solution of `lp` without subtours.

        It returns None if the bound reaches the cutoff, and also if it is stopped or stuck.
        """
        lp = self.lp
        lp.load(branch.model, branch.basis)
        while (solution := lp.solve()) is not None:
            if solution.value == math.inf:
                if self._farkas_pricing(branch, solution.duals):
                    continue
                return None
            certificate = Certificate(
                self._graph, lp.model, branch.allowed, solution.duals, lp.tolerance, self._stop
            )
            risen = certificate.bound > branch.bound + lp.tolerance
            branch.bound = max(branch.bound, certificate.bound)
            if branch.bound >= cutoff:
                return None

            cuts = self._cuts(branch, solution, cutoff)
            done = not cuts and not len(certificate.entering)
            all_allowed = branch.allowed is None
            if done or not all_allowed:
                branch.allowed = certificate.remaining_edges(cutoff)
            if self._stop.reason():
                return None
            if done and all_allowed and branch.allowed is not None:
                self._values.clear()  # Zero-half cuts need the list of allowed edges.
            elif done:
                return self._trimmed(branch, solution)
            if risen:  # Dropping rows and columns while the bound stalls could loop for ever.
                self._purge(branch, solution)
            lp.add_edges(certificate.entering)
            lp.add_cuts(list(dict.fromkeys(cuts)))
        return None

    def _cuts(self, branch: Branch, solution: LPSolution, cutoff: int) -> list[bytes]:
        """Subtour cuts always, and the slower kinds for as long as the LP's value rises enough."""
        support = self.lp.support(solution.x)
        cuts = violated_subtours(support, self._stop)
        if len(cuts) > _FEW_SUBTOURS or solution.value >= cutoff:
            return cuts
        self._values.append(solution.value)
        if len(self._values) > _WINDOW:
            before = self._values[-1 - _WINDOW]
            last_stage = not branch.depth and branch.allowed is not None
            least = _LEAST_PROGRESS_AT_ROOT if last_stage else _LEAST_PROGRESS
            if solution.value - before < least * (cutoff - before):
                return cuts
        cuts += domino_parity_cuts(support, self.pool, self._rng, self._stop)
        if branch.allowed is not None:
            model = self.lp.model
            cuts += select_cuts(list(branch.spare_cuts), support, _MOST_RETURNING)
            cuts += zero_half_cuts(
                support.n, model, solution.x, branch.allowed, self._rng, self._stop
            )
        return cuts

    def _farkas_pricing(self, branch: Branch, ray: Floats) -> bool:
        """Adds edges that may make the LP feasible, unless the dual ray proves that none can.

        The ray is priced with all costs set to 0. A bound above 0 then means that no cycle exists.
        """
        nodes = np.arange(self._graph.n, dtype=np.int32)
        scale = self._graph.scale
        scale["factor"] = 0
        certificate = Certificate(
            rescaled(self._graph, nodes, scale),
            self.lp.model,
            branch.allowed,
            ray * (_RAY_SIZE / np.abs(ray).max()),
            int(_RAY_SIZE * ZERO),
            self._stop,
        )
        if certificate.bound > 0:
            branch.bound = math.inf
            return False
        self.lp.add_edges(certificate.entering)
        return len(certificate.entering) > 0

    def _purge(self, branch: Branch, solution: LPSolution) -> None:
        """Drops the cuts that have long been slack, and the edges that are far from being used."""
        model, n = self.lp.model, self._graph.n
        slack = self.lp.slack_cuts()
        self._ages = Counter({cut: self._ages[cut] + 1 for cut in compress(model.cuts, slack)})
        old = np.array([self._ages[cut] >= _MOST_AGE for cut in model.cuts], np.bool_)
        threshold = math.inf
        if len(model.edges) > _MOST_EDGES_PER_NODE * n:
            threshold = np.sort(solution.reduced_costs)[int(_EDGES_PER_NODE * n)]
        expensive = solution.reduced_costs > max(threshold, self.lp.tolerance)
        a, b = ends(model.edges)
        removable = (b - a != 1) & (b - a != n - 1)  # The start tour keeps the LP feasible.
        self._retire(branch, list(compress(model.cuts, slack & old)))
        unused = expensive & (solution.x == 0) | self._eliminated(branch, solution)
        self.lp.drop(unused & removable, slack & old)

    def _eliminated(self, branch: Branch, solution: LPSolution) -> Mask:
        """The LP's edges that are no longer allowed, and that its solution can do without."""
        edges: Mask = (solution.x == 0) & (solution.reduced_costs > self.lp.tolerance)
        edges &= branch.allowed is not None and ~np.isin(self.lp.model.edges, branch.allowed)
        return edges

    def _retire(self, branch: Branch, cuts: list[bytes]) -> None:
        """Keeps cuts that leave the LP, in case they are violated again."""
        self.pool.add(cuts)
        spare = dict.fromkeys([*branch.spare_cuts, *filter(is_explicit, cuts)])
        branch.spare_cuts = tuple(spare)[-_SPARE_CUTS:]

    def _trimmed(self, branch: Branch, solution: LPSolution) -> LPSolution:
        """Drops slack cuts and eliminated edges. Returns the same solution for the smaller LP."""
        model = self.lp.model
        edges = self._eliminated(branch, solution)
        cuts = self.lp.slack_cuts()
        self.pool.add(model.cuts)
        self._retire(branch, list(compress(model.cuts, cuts)))
        self.lp.drop(edges, cuts)
        duals = np.delete(solution.duals, self._graph.n + np.flatnonzero(cuts))
        return LPSolution(solution.value, solution.x[~edges], duals, solution.reduced_costs[~edges])
