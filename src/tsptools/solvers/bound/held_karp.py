"""The bound of Held and Karp, "The Traveling-Salesman Problem and Minimum Spanning Trees".

A penalty on a node, added to each of its edges, makes every cycle dearer by twice that much. So
for any penalties, the cheapest 1-tree less twice their sum is a lower bound. Rounds of ascent on a
few edges find good penalties. After each, the cheapest 1-tree among all edges gives the bound in
whole numbers, and shows which edges the ascent lacked.
"""

import math

import numpy as np
from numpy.typing import NDArray

from tsptools.kernels.bound.ascent import Ascent, single_linkage
from tsptools.kernels.bound.one_tree import OneTrees
from tsptools.kernels.core.distance import Formula
from tsptools.kernels.core.graph import Graph
from tsptools.kernels.core.neighbours import Neighbours, nearby
from tsptools.kernels.core.stop import StopRule
from tsptools.model.arrays import Floats, Nodes
from tsptools.model.instance import Instance
from tsptools.solvers.bound.edges import Keys, distinct, edge_keys, ends
from tsptools.solvers.bound.integer_costs import Yardstick
from tsptools.solvers.common import tiny
from tsptools.solvers.common.construction import greedy_cycle
from tsptools.solvers.common.reduction import Reduction

_NEAREST, _CANDIDATES = 4, 6  # More edges make a step slower; those missed come in later.

# Steps shrink from the first size to the last, in typical edges. Points need smaller penalties
# than matrices, whose cheap edges may all lead the wrong way.
_FIRST_SIZE, _FIRST_SIZE_FOR_MATRIX, _LAST_SIZE = 0.5, 4.0, 0.003

# Rounds, and steps in each. The most come within 0.02% of the limit; the fewest within 0.2%.
_MOST_ROUNDS, _FEWEST_ROUNDS = 40, 12
_FULL_EFFORT_UP_TO = 10_000  # Nodes.

_OUTLIER = 1000  # An edge this many times the median counts as no dearer, for the size of steps.


def lower_bound(instance: Instance, stop: StopRule, effort: float = 1.0) -> float | None:
    """A length that no tour is below, or None if stopped before there was one.

    It is the same in every run without a time limit. Raises NoTourError on a quick proof.
    """
    if instance.n <= tiny.INSTANT:
        return tiny.solve_tiny(instance).length
    if stop.reason():
        return None
    reduction = Reduction(instance, stop)
    if stop.reason():
        return None
    yardstick = Yardstick(reduction)
    cost = _least_cost(yardstick, stop, effort)
    return None if cost is None else yardstick.least_length(cost)


def _least_cost(yardstick: Yardstick, stop: StopRule, effort: float) -> int | None:
    graph = yardstick.graph
    trees = OneTrees(graph, stop)
    tree = trees.cheapest(np.zeros(graph.n, np.int64), stop)
    if tree is None:
        return None
    best = yardstick.cost(*tree.T)

    table = nearby(graph, _NEAREST, stop, sectors=True)
    neighbours = Neighbours(graph, table, _CANDIDATES, stop)
    cycle = greedy_cycle(neighbours, stop)  # With a cycle among the edges, the ascent has a top.
    if stop.reason():
        return best
    ascent = _ascent(graph, tree, _typical_edge(yardstick, cycle))
    edges = distinct(
        _inner(graph, np.arange(graph.n, dtype=np.int32)[:, None], neighbours.table()),
        _inner(graph, cycle, np.roll(cycle, 1)),
    )

    share = math.sqrt(effort * min(1, _FULL_EFFORT_UP_TO / graph.n))
    rounds = max(_FEWEST_ROUNDS, round(_MOST_ROUNDS * share))
    first = _FIRST_SIZE_FOR_MATRIX if graph.formula == Formula.LOOKUP else _FIRST_SIZE
    seconds = stop.remaining()
    for done in range(rounds):
        if stop.reason():
            break
        progress = done / (rounds - 1)
        if seconds != math.inf:  # Where time is short, the steps shrink by the clock.
            progress = max(progress, 1 - stop.remaining() / seconds)
        edges = distinct(edges, _inner(graph, *tree.T))
        ascent.use(*ends(edges))
        penalties = ascent.climb(rounds, first * (_LAST_SIZE / first) ** progress, stop)
        pi = _whole(penalties, yardstick)
        if (tree := trees.cheapest(pi, stop)) is None:
            break
        best = max(best, yardstick.cost(*tree.T) + int(pi[tree].sum()) - 2 * int(pi.sum()))
    return best


def _ascent(graph: Graph, tree: Nodes, typical_edge: float) -> Ascent:
    """Clusters move in proportion to their moats; a node also moves where it has none."""
    spanning = tree[:-2]
    costs = np.maximum(0, graph.costs(*spanning.T.copy()))
    order = np.argsort(costs, kind="stable")
    parents, rates = single_linkage(spanning[order], costs[order], graph.n)
    rates[: graph.n] = (rates[: graph.n] + typical_edge) / 2
    return Ascent(graph, parents, rates)


def _whole(penalties: Floats, yardstick: Yardstick) -> NDArray[np.int64]:
    """Penalties whose sums fit 64 bits. Adding the same amount to all of them changes nothing."""
    limit = 16 * yardstick.largest
    return np.clip(penalties - float(penalties[:-1].mean()), -limit, limit).astype(np.int64)


def _typical_edge(yardstick: Yardstick, cycle: Nodes) -> float:
    costs = yardstick.graph.costs(cycle, np.roll(cycle, 1))
    costs = np.sort(costs[costs > 0])
    if not len(costs):
        return 0
    median = float(costs[(len(costs) - 1) // 2])
    return float(np.minimum(costs, _OUTLIER * median).sum()) / len(cycle)


def _inner(graph: Graph, a: Nodes, b: Nodes) -> Keys:
    """The keys of those edges that avoid the last node."""
    return edge_keys(a, b)[(b >= 0) & (np.maximum(a, b) < graph.n - 1)]
