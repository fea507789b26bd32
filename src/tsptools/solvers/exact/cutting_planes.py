"""Raises the bound of one branch, in rounds that add the cuts and the edges that it lacks."""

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
from tsptools.kernels.exact.subtours import violated_subtours
from tsptools.model.arrays import Floats
from tsptools.solvers.bound.edges import Keys, ends
from tsptools.solvers.exact.certificate import Certificate
from tsptools.solvers.exact.lp import ZERO, Answer, Model, Program
from tsptools.solvers.exact.separation import Separator
from tsptools.solvers.exact.zero_half import halved_cuts

if TYPE_CHECKING:
    from highspy import HighsBasis

_FEW_SUBTOURS = 10  # With more of them violated, it is too early for other cuts.
_PATIENCE = 3  # Rounds that a cut may be slack before it is dropped.
_EDGES_PER_NODE, _MOST_EDGES_PER_NODE = 2.5, 3.0  # Above the second, go down to the first.

# Cutting gives way to branching when so many rounds close less than this share of the gap.
_WINDOW = 4
_LEAST_PROGRESS, _LEAST_PROGRESS_AT_ROOT = 0.05, 0.02

_RAY_SIZE = 2.0**36  # A ray is scaled to this before it is rounded to whole numbers.


@dataclass(eq=False)
class Branch:
    """The cycles within a model's bounds that use only the allowed edges."""

    model: Model
    basis: HighsBasis | None = None
    allowed: Keys | None = None
    bound: float = 0
    """Proven: none of them costs less. A whole number, or infinite if there are none."""
    depth: int = 0


class Cutter:
    """Works on one branch at a time, in the same program. ``halving`` adds the dearest cuts."""

    def __init__(
        self, graph: Graph, scale: float, seed: int, stop: StopRule, *, halving: bool
    ) -> None:
        self.program = Program(graph, scale, stop)
        self._graph, self._stop, self._halving = graph, stop, halving
        self._noise = math.ceil(ZERO / scale)
        self._rng = np.random.default_rng(seed)
        self._separator = Separator(self._rng, stop)
        self._idle: Counter[bytes] = Counter()  # For how many rounds each cut has been slack.
        self._values: list[float] = []  # Of the rounds so far, in the current branch.

    def tighten(self, branch: Branch, cutoff: int) -> Answer | None:
        """Raises the branch's bound, and returns a solution of `program` without subtours.

        It returns None if the bound reaches the cutoff, and also if it is stopped or HiGHS fails.
        """
        program = self.program
        program.load(branch.model, branch.basis)
        self._idle.clear()
        self._values.clear()
        while (answer := program.solve()) is not None:
            if answer.value == math.inf:
                if self._repair(branch, answer.duals):
                    continue
                return None
            proof = Certificate(
                self._graph, program.model, branch.allowed, answer.duals, self._noise, self._stop
            )
            risen = proof.bound > branch.bound + self._noise
            branch.bound = max(branch.bound, proof.bound)
            if branch.bound >= cutoff:
                return None

            cuts = self._cuts(branch, answer, cutoff)
            done = not cuts and not len(proof.wanted)
            unlisted = branch.allowed is None
            if done or not unlisted:
                branch.allowed = proof.survivors(cutoff)
            if self._stop.reason():
                return None
            if done and self._halving and unlisted and branch.allowed is not None:
                self._values.clear()  # Only now can halving begin.
            elif done:
                return self._trimmed(answer, branch.allowed)
            if risen:  # Dropping on a plateau could go round in circles.
                self._purge(answer)
            program.add_edges(proof.wanted)
            program.add_cuts(list(dict.fromkeys(cuts)))
        return None

    def _cuts(self, branch: Branch, answer: Answer, cutoff: int) -> list[bytes]:
        """Subtours always, and the dearer kinds for as long as they pay."""
        support = self.program.support(answer.x)
        cuts = violated_subtours(support, self._stop)
        if len(cuts) > _FEW_SUBTOURS or answer.value >= cutoff:
            return cuts
        self._values.append(answer.value)
        if len(self._values) > _WINDOW:
            before = self._values[-1 - _WINDOW]
            least = _LEAST_PROGRESS if branch.depth else _LEAST_PROGRESS_AT_ROOT
            if answer.value - before < least * (cutoff - before):
                return cuts
        cuts += self._separator.violated(support)
        if self._halving and branch.allowed is not None:
            model = self.program.model
            cuts += halved_cuts(support.n, model, answer.x, branch.allowed, self._rng, self._stop)
        return cuts

    def _repair(self, branch: Branch, ray: Floats) -> bool:
        """Adds edges that may give the program a solution, unless the ray proves that none can.

        If all edges cost nothing, a bound above 0 means that there is no cycle.
        """
        nodes = np.arange(self._graph.n, dtype=np.int32)
        scale = self._graph.scale
        scale["factor"] = 0
        proof = Certificate(
            rescaled(self._graph, nodes, scale),
            self.program.model,
            branch.allowed,
            ray * (_RAY_SIZE / np.abs(ray).max()),
            int(_RAY_SIZE * ZERO),
            self._stop,
        )
        if proof.bound > 0:
            branch.bound = math.inf
            return False
        self.program.add_edges(proof.wanted)
        return len(proof.wanted) > 0

    def _purge(self, answer: Answer) -> None:
        """Drops the cuts that have long been slack, and the edges that are far from being used."""
        model, n = self.program.model, self._graph.n
        slack = self.program.slack_cuts()
        self._idle = Counter({cut: self._idle[cut] + 1 for cut in compress(model.cuts, slack)})
        old = np.array([self._idle[cut] >= _PATIENCE for cut in model.cuts], np.bool_)
        dearest = math.inf
        if len(model.edges) > _MOST_EDGES_PER_NODE * n:
            dearest = np.sort(answer.reduced_costs)[int(_EDGES_PER_NODE * n)]
        dear = answer.reduced_costs > max(dearest, self._noise)
        a, b = ends(model.edges)
        spare = (b - a != 1) & (b - a != n - 1)  # The start tour keeps the program solvable.
        self._separator.remember(compress(model.cuts, slack & old))
        self.program.drop(dear & spare & (answer.x == 0), slack & old)

    def _trimmed(self, answer: Answer, allowed: Keys | None) -> Answer:
        """The same answer, to a program without what it does not rest on."""
        model = self.program.model
        edges = (answer.x == 0) & (answer.reduced_costs > self._noise)
        edges &= allowed is not None and ~np.isin(model.edges, allowed)
        cuts = self.program.slack_cuts()
        self._separator.remember(model.cuts)
        self.program.drop(edges, cuts)
        duals = np.delete(answer.duals, self._graph.n + np.flatnonzero(cuts))
        return Answer(answer.value, answer.x[~edges], duals, answer.reduced_costs[~edges])
