"""Strong branching on edges and on sets of nodes.

Write d(S) for the sum of x over the edges that leave a set S. For a cycle, d(S) is even. So a
solution with d(S) = 3 gives two branches, d(S) <= 2 and d(S) >= 4. To branch on an edge, S is its
two ends: d(S) = 2 means that the edge is used, and d(S) = 4 that it is not.

Several candidate sets are tried for a few simplex pivots each, and the best of them for some more.
"""

import math
from collections import defaultdict
from dataclasses import replace
from itertools import compress

import numpy as np

from tsptools.kernels.core.graph import Graph
from tsptools.kernels.exact import cuts as native
from tsptools.kernels.exact.support import Support
from tsptools.model.arrays import Floats, Nodes
from tsptools.solvers.bound.edges import ends
from tsptools.solvers.exact.cutting_planes import Branch
from tsptools.solvers.exact.lp import LP, LPSolution, RowBounds

# More candidates and pivots make the tree smaller, and each branch slower.
_EDGES, _CUT_SETS, _INTERVALS = 6, 8, 8
_FINALISTS = 3
_FIRST_PIVOTS, _FINAL_PIVOTS = 20, 100
_USUAL_CUTS = 200  # An LP with k times as many cuts gets k times the pivots.

_TOP_CUTS = 60  # The handles and teeth of this many cuts, by highest dual, are candidates.
_LEAST_FRACTIONALITY = 0.3  # A set is not a candidate if d(S) is closer to an even number.

# As a share of a mean edge. A side's gain counts as at least this. So if one side gains nothing,
# the other side still decides the score.
_LEAST_GAIN = 1e-3

INTEGRALITY = 1e-6
"""An x this close to 0 or 1 counts as an integer."""


def split(branch: Branch, solution: LPSolution, lp: LP, graph: Graph, cutoff: int) -> list[Branch]:
    """Two branches that together hold all cycles of `branch`, but not its fractional solution."""
    support = lp.support(solution.x)
    cuts = [*_edges_and_intervals(solution, lp, graph), *_handles_and_teeth(solution, lp, support)]
    fractional = _fractionality(native.slacks(cuts, support)) > INTEGRALITY
    cuts = list(dict.fromkeys(compress(cuts, fractional)))
    first = len(lp.model.cuts)
    lp.add_cuts(cuts)
    basis = lp.basis()
    rhs = native.rhs(cuts)
    below = rhs + 2 * np.maximum(0, native.slacks(cuts, support) // 2)
    splits = [
        (RowBounds(first + i, rhs[i], below[i]), RowBounds(first + i, below[i] + 2, math.inf))
        for i in range(len(cuts))
    ]

    gap = max(1.0, cutoff - solution.value)
    floor = 1 + _LEAST_GAIN * min(gap, solution.value / graph.n)

    def score(sides: tuple[RowBounds, RowBounds], pivots: int) -> float:
        pivots = pivots * max(first, _USUAL_CUTS) // _USUAL_CUTS
        gains = (lp.strong_branch(side, pivots, basis) - solution.value for side in sides)
        return math.prod(min(max(gain, floor), gap) for gain in gains)

    splits.sort(key=lambda sides: -score(sides, _FIRST_PIVOTS))
    best = max(splits[:_FINALISTS], key=lambda sides: score(sides, _FINAL_PIVOTS))
    return [
        replace(branch, model=lp.model.restricted(side), basis=basis, depth=branch.depth + 1)
        for side in best
    ]


def _edges_and_intervals(solution: LPSolution, lp: LP, graph: Graph) -> list[bytes]:
    """Long edges that are half used, and intervals of the start tour that such edges leave."""
    used = solution.x > INTEGRALITY
    x = solution.x[used]
    a, b = ends(lp.model.edges[used])
    costs = np.where(x < 1 - INTEGRALITY, graph.costs(a, b) + 1.0, 0)
    sets: list[Nodes] = [
        np.array([a[e], b[e]]) for e in _top(np.minimum(x, 1 - x) ** 2 * costs, _EDGES)
    ]
    interval_ends, scores = Support(graph.n, a, b, x).branching_intervals(x * costs)
    # Intervals with equal scores cut the same edges, so one of them is enough.
    firsts = np.unique(scores.astype(np.float32), return_index=True)[1]
    for first in firsts[_top(scores[firsts], _INTERVALS)]:
        sets.append(np.arange(first, interval_ends[first], dtype=np.int32))
    return [native.subtour(nodes, graph.n) for nodes in sets]


def _handles_and_teeth(solution: LPSolution, lp: LP, support: Support) -> list[bytes]:
    """The handles and teeth of the cuts with the highest duals."""
    weights: defaultdict[bytes, float] = defaultdict(float)
    duals = solution.duals[support.n :]
    for i in _top(duals, _TOP_CUTS):
        for nodes in native.sets_of(lp.model.cuts[i]):
            if len(nodes) > 2:
                weights[native.subtour(nodes, support.n)] += duals[i]
    cuts = list(weights)
    slacks = native.slacks(cuts, support)
    fractionality = _fractionality(slacks)
    eligible = fractionality > _LEAST_FRACTIONALITY
    scores = eligible * fractionality**2 * list(weights.values()) / (1 + slacks)
    return [cuts[i] for i in _top(scores, _CUT_SETS)]


def _fractionality(slacks: Floats) -> Floats:
    """How far each slack is from an even number. At 0, branching on the set gains nothing."""
    return 1 - np.abs(slacks % 2 - 1)


def _top(scores: Floats, count: int) -> list[int]:
    """The indices of the highest scores above 0."""
    return [i for i in np.argsort(-scores, kind="stable")[:count].tolist() if scores[i] > 0]
