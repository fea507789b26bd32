"""Quick local optima from random starts: the members of a population."""

from random import Random

from tsptools.kernels.core.distance import Formula
from tsptools.kernels.core.fragments import Fragments
from tsptools.kernels.core.neighbours import Neighbours
from tsptools.kernels.local_search.base import LocalSearch
from tsptools.kernels.local_search.best_first import BestFirst
from tsptools.kernels.local_search.lin_kernighan import LinKernighan
from tsptools.model.arrays import Nodes
from tsptools.solvers.auto.chained_lk import DEEP
from tsptools.solvers.auto.search import Search
from tsptools.solvers.common.construction import completed

_LEFT_OUT = 0.01, 0.02, 0.04  # Shares of the relaxation's edges that a start may lack.
_BREADTH = 300  # Steps in the tree of a best-first move.
_WORK_TO_START, _WORK_TO_CALL = 150, 30_000  # For each node, and for each start.
_WORK_TO_JOIN = 10  # For each pair of paths in a matrix.


def local_optima(search: Search, neighbours: Neighbours, count: int) -> list[Nodes]:
    """For points, 3-opt optima: fewer but deeper ones make no better population.

    A matrix needs deeper moves. If its relaxation is tight, a start has most of that one's edges.
    """
    graph, stop = search.graph, search.budget.stop
    matrix = graph.formula == Formula.LOOKUP

    def descend(seed: int) -> tuple[Nodes, int]:
        fragments = Fragments(graph)
        if search.backbone is None:
            fragments.add_at_random(neighbours, seed)
        else:
            fragments.add(*_most_of(search.backbone, Random(seed)).T.copy())
        work = _WORK_TO_JOIN * fragments.count**2 if matrix else 0
        cycle = completed(fragments, stop)
        descent: LocalSearch = LinKernighan(neighbours, cycle, DEEP if matrix else 1, seed)
        descent.descend(stop)
        if search.backbone is not None:
            work += descent.work
            descent = BestFirst(neighbours, descent.tour.cycle(), _BREADTH)
            descent.descend(stop)
        return descent.tour.cycle(), work + descent.work

    cycles, work = zip(
        *search.threads.map(descend, [search.seed() for _ in range(count)]), strict=True
    )
    search.budget.charge(sum(work) + count * (_WORK_TO_START * graph.n + _WORK_TO_CALL))
    return list(cycles)


def _most_of(edges: Nodes, random: Random) -> Nodes:
    kept = round(len(edges) * (1 - random.choice(_LEFT_OUT)))
    return edges[random.sample(range(len(edges)), kept)]
