"""Splits a branch in two, on a set of nodes where the x that leaves it is not an even number.

A cycle leaves every set an even number of times, so a sum of 3 splits into at most 2 and at least
4. An edge is the set of its two ends: it is used if the sum is 2, and unused if it is 4. Several
candidates are tried for a few pivots each, and the best of those for some more.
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
from tsptools.solvers.exact.lp import Answer, Limits, Program

# More candidates and pivots make the tree smaller, and each branch slower.
_EDGES, _PARTS, _STRETCHES = 4, 4, 6
_FINALISTS = 3
_FIRST_PIVOTS, _FINAL_PIVOTS = 20, 100

_WEIGHTIEST_CUTS = 60  # Their handles and teeth are looked at.
_LEAST_DOUBT = 0.3  # A set is no candidate if its sum is closer to an even number.
_LEAST_GAIN = 1e-3  # Of a mean edge. Between splits with one useless side, the other decides.

WHOLE = 1e-6
"""An x this close to 0 or 1 counts as that."""


def split(
    branch: Branch, answer: Answer, program: Program, graph: Graph, cutoff: int
) -> list[Branch]:
    """Two branches that hold all the cycles of one, but not its fractional answer."""
    support = program.support(answer.x)
    cuts = [*_costly(answer, program, graph), *_parts_of_cuts(answer, program, support)]
    cuts = list(dict.fromkeys(compress(cuts, _doubts(native.slacks(cuts, support)) > WHOLE)))
    first = len(program.model.cuts)
    program.add_cuts(cuts)
    basis = program.basis()
    least = native.least(cuts)
    below = least + 2 * np.maximum(0, native.slacks(cuts, support) // 2)
    splits = [
        (Limits(first + i, least[i], below[i]), Limits(first + i, below[i] + 2, math.inf))
        for i in range(len(cuts))
    ]

    gap = max(1.0, cutoff - answer.value)
    floor = 1 + _LEAST_GAIN * min(gap, answer.value / graph.n)

    def score(sides: tuple[Limits, Limits], pivots: int) -> float:
        gains = (program.probe(side, pivots, basis) - answer.value for side in sides)
        return math.prod(min(max(gain, floor), gap) for gain in gains)

    splits.sort(key=lambda sides: -score(sides, _FIRST_PIVOTS))
    best = max(splits[:_FINALISTS], key=lambda sides: score(sides, _FINAL_PIVOTS))
    return [
        replace(branch, model=program.model.restricted(side), basis=basis, depth=branch.depth + 1)
        for side in best
    ]


def _costly(answer: Answer, program: Program, graph: Graph) -> list[bytes]:
    """Long edges that are half used, and stretches of the start tour that such edges leave."""
    used = answer.x > WHOLE
    x = answer.x[used]
    a, b = ends(program.model.edges[used])
    costs = np.where(x < 1 - WHOLE, graph.costs(a, b) + 1.0, 0)
    sets: list[Nodes] = [
        np.array([a[e], b[e]]) for e in _top(np.minimum(x, 1 - x) ** 2 * costs, _EDGES)
    ]
    stops, merits = Support(graph.n, a, b, x).odd_stretches(x * costs)
    firsts = np.unique(merits.astype(np.float32), return_index=True)[1]  # Equal ones cut alike.
    for first in firsts[_top(merits[firsts], _STRETCHES)]:
        sets.append(np.arange(first, stops[first], dtype=np.int32))
    return [native.subtour(nodes, graph.n) for nodes in sets]


def _parts_of_cuts(answer: Answer, program: Program, support: Support) -> list[bytes]:
    """The handles and teeth on which the bound rests most."""
    weights: defaultdict[bytes, float] = defaultdict(float)
    duals = answer.duals[support.n :]
    for i in _top(duals, _WEIGHTIEST_CUTS):
        for nodes in native.sets_of(program.model.cuts[i]):
            if len(nodes) > 2:
                weights[native.subtour(nodes, support.n)] += duals[i]
    cuts = list(weights)
    slacks = native.slacks(cuts, support)
    doubts = _doubts(slacks)
    merits = (doubts > _LEAST_DOUBT) * doubts**2 * list(weights.values()) / (1 + slacks)
    return [cuts[i] for i in _top(merits, _PARTS)]


def _doubts(slacks: Floats) -> Floats:
    """How far each is from an even number. A split on a set without any would gain nothing."""
    return 1 - np.abs(slacks % 2 - 1)


def _top(merits: Floats, count: int) -> list[int]:
    """The places of the highest merits above 0."""
    return [i for i in np.argsort(-merits, kind="stable")[:count].tolist() if merits[i] > 0]
