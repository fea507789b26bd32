"""The bound of Held and Karp, "The Traveling-Salesman Problem and Minimum Spanning Trees".

Add a penalty pi to each edge of a node, and every cycle costs 2 * pi more. So for any penalties,

    the weight of the minimum 1-tree - 2 * sum(pi)

is a lower bound. Rounds of subgradient ascent on a sparse set of edges find good penalties. After
each round, the minimum 1-tree over all edges gives the bound in integers. Its edges join the sparse
set for the next round.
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
from tsptools.solvers.bound.integer_costs import IntegerCosts
from tsptools.solvers.common import tiny
from tsptools.solvers.common.construction import greedy_cycle
from tsptools.solvers.common.reduction import Reduction

_NEAREST, _CANDIDATES = 4, 6  # More edges make a step slower; those missed come in later.

# The step size shrinks from the first to the last. Its unit is the cost of a typical edge. Points
# need smaller penalties than matrices, whose cheap edges may all lead the wrong way.
_FIRST_STEP, _FIRST_STEP_FOR_MATRIX, _LAST_STEP = 0.5, 4.0, 0.003

# The number of rounds, which is also the number of steps in a round. The most rounds come within
# 0.02% of the best possible bound, and the fewest within 0.2%.
_MOST_ROUNDS, _FEWEST_ROUNDS = 40, 12
_FULL_EFFORT_UP_TO = 10_000  # Nodes.

_OUTLIER = 1000  # For the step size, an edge's cost is capped at this many times the median.


def lower_bound(instance: Instance, stop: StopRule, effort: float = 1.0) -> float | None:
    """A lower bound on the length of any tour, or None if stopped before there was one.

    Without a time limit it is the same in every run. Raises NoTourError if a quick test proves
    that there is no tour.
    """
    if instance.n <= tiny.INSTANT:
        return tiny.solve_tiny(instance).length
    if stop.reason():
        return None
    reduction = Reduction(instance, stop)
    if stop.reason():
        return None
    int_costs = IntegerCosts(reduction)
    cost = _least_cost(int_costs, stop, effort)
    return None if cost is None else int_costs.least_length(cost)


def _least_cost(int_costs: IntegerCosts, stop: StopRule, effort: float) -> int | None:
    graph = int_costs.graph
    trees = OneTrees(graph, stop)
    tree = trees.minimum(np.zeros(graph.n, np.int64), stop)
    if tree is None:
        return None
    best = int_costs.cost(*tree.T)

    table = nearby(graph, _NEAREST, stop, sectors=True)
    neighbours = Neighbours(graph, table, _CANDIDATES, stop)
    cycle = greedy_cycle(neighbours, stop)  # Without a cycle, the ascent may be unbounded.
    if stop.reason():
        return best
    ascent = _ascent(graph, tree, _typical_edge(int_costs, cycle))
    edges = distinct(
        _keys_without_last(graph, np.arange(graph.n, dtype=np.int32)[:, None], neighbours.table()),
        _keys_without_last(graph, cycle, np.roll(cycle, 1)),
    )

    share = math.sqrt(effort * min(1, _FULL_EFFORT_UP_TO / graph.n))
    rounds = max(_FEWEST_ROUNDS, round(_MOST_ROUNDS * share))
    first = _FIRST_STEP_FOR_MATRIX if graph.formula == Formula.LOOKUP else _FIRST_STEP
    seconds = stop.remaining()
    for done in range(rounds):
        if stop.reason():
            break
        progress = done / (rounds - 1)
        if seconds != math.inf:  # If time is short, the step size follows the time used.
            progress = max(progress, 1 - stop.remaining() / seconds)
        edges = distinct(edges, _keys_without_last(graph, *tree.T))
        ascent.set_edges(*ends(edges))
        penalties = ascent.run(rounds, first * (_LAST_STEP / first) ** progress, stop)
        pi = _integer_penalties(penalties, int_costs)
        if (tree := trees.minimum(pi, stop)) is None:
            break
        best = max(best, int_costs.cost(*tree.T) + int(pi[tree].sum()) - 2 * int(pi.sum()))
    return best


def _ascent(graph: Graph, tree: Nodes, typical_edge: float) -> Ascent:
    """Clusters move in proportion to their moats. A single node moves even if its moat is 0."""
    spanning = tree[:-2]
    costs = np.maximum(0, graph.costs(*spanning.T.copy()))
    order = np.argsort(costs, kind="stable")
    parents, rates = single_linkage(spanning[order], costs[order], graph.n)
    rates[: graph.n] = (rates[: graph.n] + typical_edge) / 2
    return Ascent(graph, parents, rates)


def _integer_penalties(penalties: Floats, int_costs: IntegerCosts) -> NDArray[np.int64]:
    """Penalties whose sums fit 64 bits. Adding the same amount to all of them changes nothing."""
    limit = 16 * int_costs.largest
    return np.clip(penalties - float(penalties[:-1].mean()), -limit, limit).astype(np.int64)


def _typical_edge(int_costs: IntegerCosts, cycle: Nodes) -> float:
    costs = int_costs.graph.costs(cycle, np.roll(cycle, 1))
    costs = np.sort(costs[costs > 0])
    if not len(costs):
        return 0
    median = float(costs[(len(costs) - 1) // 2])
    return float(np.minimum(costs, _OUTLIER * median).sum()) / len(cycle)


def _keys_without_last(graph: Graph, a: Nodes, b: Nodes) -> Keys:
    """The keys of those edges that avoid the last node."""
    return edge_keys(a, b)[(b >= 0) & (np.maximum(a, b) < graph.n - 1)]
