"""Chooses what a budget is spent on, by the size of the graph and by what is left."""

from tsptools.kernels.core.distance import Formula
from tsptools.kernels.core.neighbours import Neighbours
from tsptools.model.arrays import Nodes
from tsptools.solvers.auto.candidates import candidates, with_sample_tours
from tsptools.solvers.auto.chained_lk import chained_lk
from tsptools.solvers.auto.evolution import evolve
from tsptools.solvers.auto.local_optima import descended
from tsptools.solvers.auto.regions import improve_by_paths
from tsptools.solvers.auto.relaxation import Relaxation
from tsptools.solvers.auto.search import LEAST_TO_EVOLVE, Search
from tsptools.solvers.common.construction import cycle_from_edges, greedy_cycle

_MOST_NODES = 400_000  # In one population. Larger graphs are improved by paths.
_ROUND_RATIO = 16  # Each round is this many times longer than the one before.
_SHORTEST_TRIAL = 0.02  # Seconds. Nobody needs a tour sooner than this.
_POLISH = 0.03  # The share of a round for chained LK, which repairs faults that all members share.
_AMPLE = 300e-6  # Seconds a node. With less, several threads skip the polish, which uses only one.
_AGREEING_ROUNDS = 10  # The search has converged when this many in a row find the best length.


def solve(search: Search, top_scored: Nodes | None) -> bool:
    """Spends the budget, from nothing or from a cycle offered before. True if it converged."""
    budget = search.budget
    whole = search.graph.n <= _MOST_NODES
    neighbours = candidates(search, budget.left() if whole else 0, top_scored)
    search.offer(greedy_cycle(neighbours, budget.stop))
    chained_lk(search, neighbours, depth=1)
    if search.relaxation:
        _from_relaxation(search, search.relaxation, neighbours)
    if search.graph.formula == Formula.LOOKUP and search.backbone is None and budget.left():
        neighbours = with_sample_tours(search, neighbours)
    if whole:
        return _in_rounds(search, neighbours) or search.optimal
    chained_lk(search, neighbours)
    improve_by_paths(search, lambda path: _in_rounds(path, candidates(path, path.budget.left())))
    chained_lk(search, neighbours, budget.left())
    return False


def _from_relaxation(search: Search, relaxation: Relaxation, neighbours: Neighbours) -> None:
    """Joins its subtours. If the tour is then close to the bound, its edges become the backbone."""
    budget, graph = search.budget, search.graph
    edges = relaxation.edges()
    a, b = edges.T.copy()
    cycle = cycle_from_edges(graph, a, b, budget.stop)
    cycle, work = descended(neighbours, cycle, search)
    budget.charge(work)
    search.offer(cycle)
    if relaxation.is_tight(search.cost):
        search.backbone = edges


def _in_rounds(search: Search, neighbours: Neighbours) -> bool:
    """A round has no good tour until it ends, so short rounds go before the long one."""
    budget = search.budget
    agreeing, longest = 0, 0.0
    while search.per_node(seconds := budget.left()) > LEAST_TO_EVOLVE:
        least = max(_SHORTEST_TRIAL, 2 * longest, 2 * LEAST_TO_EVOLVE / search.per_node(1))
        while search.watch and seconds / _ROUND_RATIO > least:
            seconds /= _ROUND_RATIO
        longest = max(longest, seconds)
        best, start = search.cost, budget.spent()
        polish = _POLISH if search.threads.count == 1 or search.per_node(seconds) > _AMPLE else 0
        found = evolve(search, neighbours, (1 - polish) * seconds)
        if polish:
            chained_lk(search, neighbours, polish * (budget.spent() - start))
        agreeing = agreeing + 1 if found == search.cost == best else 0
        if agreeing == _AGREEING_ROUNDS:
            return True
    if budget.left() or not longest:
        chained_lk(search, neighbours, budget.left())
    return False
