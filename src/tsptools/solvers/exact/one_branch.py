"""The work on one branch, which any thread can do: raise its bound, and split it if need be."""

from dataclasses import dataclass, field, replace

import numpy as np

from tsptools.kernels.core.fragments import Fragments
from tsptools.kernels.core.graph import Graph
from tsptools.kernels.core.stop import StopRule
from tsptools.model.arrays import Nodes
from tsptools.solvers.bound.edges import ends
from tsptools.solvers.common.construction import completed
from tsptools.solvers.exact.branching import INTEGRALITY, split
from tsptools.solvers.exact.cutting_planes import Branch, CuttingPlaneLoop
from tsptools.solvers.exact.lp import HighsError, LPSolution, Model


@dataclass
class Outcome:
    bound: float = 0
    children: list[Branch] = field(default_factory=list)
    """They hold all cycles of the branch. Without them, only `bound` is known about those."""
    cycle: Nodes | None = None
    """The LP's solution, rounded."""
    cuts: list[bytes] = field(default_factory=list)
    """For the pool."""
    failure: str | None = None
    """An error of HiGHS."""


def work_on(
    branch: Branch, loop: CuttingPlaneLoop, graph: Graph, cutoff: int, stop: StopRule
) -> Outcome:
    """If it is stopped, the one child is the same branch, with the edges and cuts found so far."""
    outcome, lp = Outcome(), loop.lp
    known = set(loop.pool.cuts)
    try:
        solution = loop.raise_bound(branch, cutoff)
        if solution is not None:
            outcome.cycle = _rounded(lp.model, solution, graph, stop)
            if np.minimum(solution.x, 1 - solution.x).max() > INTEGRALITY:
                outcome.children = split(branch, solution, lp, graph, cutoff)
        elif stop.reason():
            outcome.children = [replace(branch, model=lp.model, basis=lp.basis())]
    except HighsError as error:
        outcome.failure = str(error)
    outcome.bound = branch.bound
    outcome.cuts = [cut for cut in loop.pool.cuts if cut not in known]
    return outcome


def _rounded(model: Model, solution: LPSolution, graph: Graph, stop: StopRule) -> Nodes:
    fragments = Fragments(graph)
    used = np.argsort(-solution.x, kind="stable")[: np.count_nonzero(solution.x > INTEGRALITY)]
    fragments.add(*ends(model.edges[used]))
    return completed(fragments, stop)
