"""Chooses what a budget is spent on, by the size of the graph and by what is left."""

from tsptools.kernels.core.distance import Formula
from tsptools.kernels.core.neighbours import Neighbours
from tsptools.model.arrays import Nodes
from tsptools.solvers.auto.candidates import candidates, with_sample_tours
from tsptools.solvers.auto.chained_lk import chained_lk
from tsptools.solvers.auto.evolution import evolve
from tsptools.solvers.auto.local_optima import LocalOptima, descended
from tsptools.solvers.auto.passes import LEAST_FOR_PASS, in_passes, needs_regions
from tsptools.solvers.auto.relaxation import Relaxation
from tsptools.solvers.auto.search import LEAST_TO_EVOLVE, Search
from tsptools.solvers.common.construction import cycle_from_edges, greedy_cycle

_SHORTEST_TRIAL = 0.02  # Seconds. Nobody needs a tour sooner than this.
_LEAST_FOR_TRIAL = 12e-6  # Seconds a node.
_AGREEING_ROUNDS = 10  # The search has converged when this many in a row find the best length.


def solve(search: Search, top_scored: Nodes | None) -> bool:
    """Spends the budget, from nothing or from a cycle offered before. True if it converged."""
    if search.graph.formula == Formula.LOOKUP:
        return _in_rounds(search, _start_on_matrix(search, top_scored)) or search.optimal
    if not needs_regions(search, search.left()):
        return _in_rounds(search, _start_on_points(search, search.left(), top_scored))
    neighbours = _start_on_points(search, 0, top_scored)
    if search.per_node(search.left()) <= LEAST_FOR_PASS:
        return _in_rounds(search, neighbours)
    nearest = neighbours.table()
    del neighbours  # Each region has its own.
    in_passes(search, nearest)
    return False


def _start_on_points(search: Search, seconds: float, top_scored: Nodes | None) -> Neighbours:
    """Finds a first cycle, with candidates that suit that much of the budget."""
    neighbours = candidates(search, seconds, top_scored)
    (cycle,) = LocalOptima(search, neighbours, 0).take(1)
    search.offer(cycle)
    if search.cycle is not cycle:
        chained_lk(search, neighbours, depth=1)
    return neighbours


def _start_on_matrix(search: Search, top_scored: Nodes | None) -> Neighbours:
    neighbours = candidates(search, search.left(), top_scored)
    search.offer(greedy_cycle(neighbours, search.budget.stop))
    chained_lk(search, neighbours, depth=1)
    if search.relaxation:
        _from_relaxation(search, search.relaxation, neighbours)
    if search.backbone is None and search.left():
        return with_sample_tours(search, neighbours)
    return neighbours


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
    agreeing, longest, last = 0, 0.0, 0.0
    while search.per_node(seconds := search.left()) > LEAST_TO_EVOLVE and seconds > last / 8:
        least = max(_SHORTEST_TRIAL, 2 * longest, _LEAST_FOR_TRIAL / search.per_node(1))
        seconds = search.next_round(seconds, least)
        longest = max(longest, seconds)
        best, start = search.cost, budget.spent()
        found = evolve(search, neighbours, seconds)
        last = budget.spent() - start
        agreeing = agreeing + 1 if found == search.cost == best else 0
        if agreeing == _AGREEING_ROUNDS:
            return True
    if search.left() or not longest:
        chained_lk(search, neighbours, search.left())
    return False
