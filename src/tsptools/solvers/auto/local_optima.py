"""Quick local optima from random starts: the members of a population."""

import math
from random import Random

import numpy as np

from tsptools.kernels.core.distance import Formula
from tsptools.kernels.core.fragments import Fragments
from tsptools.kernels.core.neighbours import Neighbours
from tsptools.kernels.local_search.base import LocalSearch
from tsptools.kernels.local_search.best_first import BestFirst
from tsptools.kernels.local_search.lin_kernighan import LinKernighan
from tsptools.model.arrays import Nodes
from tsptools.solvers.auto.chained_lk import DEEP
from tsptools.solvers.auto.multilevel import WORK_AN_ITERATION, Multilevel
from tsptools.solvers.auto.search import Search
from tsptools.solvers.common.budget import WORK_A_SECOND
from tsptools.solvers.common.construction import completed

_LEAST_NOISE, _MOST_NOISE = 0.2, 1.7  # A long round can use more variety.
_ASCENT_SHARE = 0.065  # Of a round, for the ascent that ranks the edges of multilevel starts.
_FEWEST_ITERATIONS, _MOST_ITERATIONS = 3, 70
# All multilevel starts may share one wrong order of some clusters. So small graphs get only plain
# starts, and in a large population every second start is plain after this many multilevel ones.
_MOST_PLAIN, _ALL_MULTILEVEL = 2500, 80
_LEFT_OUT = 0.05, 0.1, 0.2  # Shares of the relaxation's edges that a start may lack.
_BREADTH, _BREADTH_FOR_FORBIDDEN = 150, 10_000  # Steps in the tree of a best-first move.
# On some matrices a descent makes countless tiny gains. It is cut short if it takes more than this
# work for each node, and would not leave time for this many members.
_LONG_DESCENT, _FEWEST_MEMBERS = 20_000, 8
_WORK_TO_START, _WORK_TO_CALL = 150, 30_000  # For each node, and for each start.
_WORK_TO_JOIN = 10  # For each pair of paths in a matrix.


class LocalOptima:
    """For a round of that many seconds."""

    def __init__(self, search: Search, neighbours: Neighbours, seconds: float) -> None:
        self._search, self._neighbours = search, neighbours
        self._taken = 0
        self._multilevel = None
        if search.graph.formula != Formula.LOOKUP and search.graph.n > _MOST_PLAIN:
            self._multilevel = _multilevel(search, neighbours, seconds)

    def take(self, count: int) -> list[Nodes]:
        search = self._search
        numbers = range(self._taken, self._taken + count)
        results = search.threads.map(self._one, numbers, [search.seed() for _ in numbers])
        search.budget.charge(sum(work for _, work in results))
        self._taken += count
        return [cycle for cycle, _ in results]

    def _one(self, number: int, seed: int) -> tuple[Nodes, int]:
        search, graph = self._search, self._search.graph
        if number and search.budget.stop.reason():
            return search.cycle, 0  # The search is over, so any cycle will do.
        if self._multilevel and (number < _ALL_MULTILEVEL or number % 2):
            return self._multilevel.local_optimum(seed)
        fragments = Fragments(graph)
        if search.backbone is None:
            fragments.add_at_random(self._neighbours, seed)
        else:
            fragments.add(*_most_of(search.backbone, Random(seed)).T.copy())
        joining = _WORK_TO_JOIN * fragments.count**2 if graph.formula == Formula.LOOKUP else 0
        cycle, work = descended(self._neighbours, completed(fragments, search.budget.stop), search)
        return cycle, work + joining + _WORK_TO_START * graph.n + _WORK_TO_CALL


def _multilevel(search: Search, neighbours: Neighbours, seconds: float) -> Multilevel:
    noise = min(max(_LEAST_NOISE, 6 * math.pow(search.per_node(seconds), 0.15)), _MOST_NOISE)
    affordable = _ASCENT_SHARE * seconds * WORK_A_SECOND / (WORK_AN_ITERATION * search.graph.n)
    iterations = int(min(_FEWEST_ITERATIONS + affordable, _MOST_ITERATIONS))
    multilevel = Multilevel(neighbours, noise, iterations, search.budget.stop)
    search.budget.charge(multilevel.work)
    return multilevel


def descended(neighbours: Neighbours, cycle: Nodes, search: Search) -> tuple[Nodes, int]:
    """A local optimum near a cycle, and the work that it took.

    For points it is a 3-opt optimum: fewer but deeper ones make no better population. A matrix
    needs deeper moves, above all until a tour without forbidden edges is known, and to improve on
    a backbone.
    """
    graph, stop, work = search.graph, search.budget.stop, 0
    if graph.formula != Formula.LOOKUP:
        shallow = LinKernighan(neighbours, cycle, 1, 0)
        shallow.descend(stop)
        return shallow.tour.cycle(), shallow.work
    most_work = max(_LONG_DESCENT * graph.n, search.left() * WORK_A_SECOND / _FEWEST_MEMBERS)

    def result_of(descent: LocalSearch) -> Nodes:
        nonlocal work
        descent.descend(stop, most_work)
        work += descent.work
        return descent.tour.cycle()

    cycle = result_of(LinKernighan(neighbours, cycle, DEEP, 0))
    forbidden = 3 * graph.scale["forbidden"] // 4  # Penalties change such a cost a little.
    if graph.costs(search.cycle, np.roll(search.cycle, 1)).max() > forbidden:
        cycle = result_of(BestFirst(neighbours, cycle, _BREADTH_FOR_FORBIDDEN, forbidden))
    if search.backbone is not None:
        cycle = result_of(BestFirst(neighbours, cycle, _BREADTH))
    return cycle, work


def _most_of(edges: Nodes, random: Random) -> Nodes:
    count = round(len(edges) * random.choice(_LEFT_OUT))
    return np.delete(edges, random.sample(range(len(edges)), count), axis=0)
