"""Branch and cut: the open branches, and the cutoff at which one can be closed."""

import heapq
import math
from itertools import count

import numpy as np

from tsptools.kernels.bound.rescaling import fixed_pairs
from tsptools.kernels.core.fragments import Fragments
from tsptools.kernels.core.graph import NONE
from tsptools.kernels.core.neighbours import Neighbours, nearby
from tsptools.kernels.core.stop import StopRule
from tsptools.solvers.bound.edges import distinct, edge_keys, ends
from tsptools.solvers.bound.integer_costs import Yardstick
from tsptools.solvers.common.construction import completed
from tsptools.solvers.common.reduction import Reduction
from tsptools.solvers.exact.branching import WHOLE, split
from tsptools.solvers.exact.cutting_planes import Branch, Cutter
from tsptools.solvers.exact.lp import Answer, Model
from tsptools.solvers.exact.proof_state import Standing

_NEAREST, _FIRST_EDGES = 3, 5  # For each node. CostScale brings in whatever these miss.
_PLAIN_BRANCHES = 40  # Halving makes an easy proof slower, so it waits until one proves hard.
_MOST_OPEN = 2000  # With more branches waiting, the search goes depth first, in bounded memory.
_FIRST_SEARCH = 10  # Branches. The start tour is seldom what keeps a smaller tree open.
_SEARCH_SPACING = 4  # A new search for a tour starts whenever the tree has grown this many times.
_OUTGROWN = 16  # A tour this many times cheaper than the first calls for a finer yardstick.

_ROUNDING = 16  # Whole duals lose fewer units of cost than this for each node.
_TYPICAL_COST = 1e3  # Of an edge, as HiGHS sees it.
_LEAST_STEP = 1e-4  # From the best tour down to the cutoff, as HiGHS sees it.


def branch_and_cut(standing: Standing, reduction: Reduction) -> None:
    """Improves the standing until it is settled, the task is stopped, or HiGHS gives out."""
    while not standing.settled and not standing.task.stop.reason():
        tree = _Tree(standing, reduction)
        tree.explore()
        standing.bound = max(standing.bound, tree.least_length())
        if not tree.outgrown:
            return


class _Tree:
    """Nodes are numbered along the best tour that there was at the start."""

    def __init__(self, standing: Standing, reduction: Reduction) -> None:
        self._standing, self._reduction, self._stop = standing, reduction, standing.task.stop
        if standing.tour is None:
            self._order = np.arange(reduction.graph.n, dtype=np.int32)
            self._yardstick = Yardstick(reduction)
        else:
            self._order = reduction.cycle(standing.tour)
            self._yardstick = Yardstick(reduction, standing.length, self._order)
        self._graph = self._yardstick.graph
        self._halving = standing.branches >= _PLAIN_BRANCHES
        self._first_cost = self._cost = self._best_cost()
        self._cutoff = self._cutoff_now()
        self._serial = count(0, -1)  # Of equal branches, the newest comes first.
        self._open = [(0.0, next(self._serial), Branch(self._first_model()))]
        self._next_search = max(_FIRST_SEARCH, 2 * standing.branches)
        self._unfinished = math.inf  # The least bound of a branch that was given up.

    @property
    def outgrown(self) -> bool:
        """Whether to start again: with halving, or with a yardstick that fits a better tour."""
        if not self._halving and self._standing.branches >= _PLAIN_BRANCHES:
            return True
        if self._first_cost is None or self._cost is None:
            return self._cost is not None
        return self._cost * _OUTGROWN < self._first_cost

    def explore(self) -> None:
        seed = self._standing.task.seed
        cutter = Cutter(self._graph, self._scale(), seed, self._stop, halving=self._halving)
        while self._open and not (self.outgrown or self._standing.settled or self._stop.reason()):
            branch = heapq.heappop(self._open)[-1]
            if branch.bound < self._cutoff:
                self._standing.branches += 1
                self._work_on(branch, cutter)

    def least_length(self) -> float:
        """No tour is shorter. It is infinite if there is none."""
        cost = min(self._unfinished, *(entry[-1].bound for entry in self._open), self._cutoff)
        if self._cost is None and cost == self._cutoff:
            return math.inf
        return self._yardstick.least_length(int(cost))

    def _work_on(self, branch: Branch, cutter: Cutter) -> None:
        answer = cutter.tighten(branch, self._cutoff)
        if answer is not None:
            self._look_for_tour(cutter.program.model, answer)
        if branch.bound >= self._cutoff:
            return
        if answer is None or np.minimum(answer.x, 1 - answer.x).max() <= WHOLE:
            self._unfinished = min(self._unfinished, branch.bound)
            return
        diving = self._cost is None or len(self._open) > _MOST_OPEN
        for child in split(branch, answer, cutter.program, self._graph, self._cutoff):
            heapq.heappush(self._open, (0 if diving else child.bound, next(self._serial), child))

    def _look_for_tour(self, model: Model, answer: Answer) -> None:
        """Rounds the answer, and now and then starts a search from that."""
        standing = self._standing
        fragments = Fragments(self._graph)
        used = np.argsort(-answer.x, kind="stable")[: np.count_nonzero(answer.x > WHOLE)]
        fragments.add(*ends(model.edges[used]))
        cycle = self._order[completed(fragments, self._stop)]
        tour = self._reduction.tour(cycle) if self._reduction.allows(cycle) else None
        if tour is not None:
            standing.offer(tour)
        if standing.branches >= self._next_search:
            self._next_search = _SEARCH_SPACING * standing.branches
            seed = standing.task.seed + standing.branches
            standing.search(StopRule(None, self._stop), tour, seed)
        self._cost = self._best_cost()
        self._cutoff = min(self._cutoff, self._cutoff_now())

    def _best_cost(self) -> int | None:
        if self._standing.tour is None:
            return None
        numbers = np.empty_like(self._order)
        numbers[self._order] = np.arange(len(numbers))
        cycle = numbers[self._reduction.cycle(self._standing.tour)]
        return self._yardstick.cost(cycle, np.roll(cycle, 1))

    def _cutoff_now(self) -> int:
        """The cost from which on a branch holds no tour that the user needs."""
        standing, yardstick, n = self._standing, self._yardstick, self._graph.n
        if self._cost is None:
            return n * yardstick.largest + 1
        to_the_unit = yardstick.exact and 1 / yardstick.unit >= _ROUNDING * n
        spare = 0 if to_the_unit else standing.allowance / 2
        share = (1 - 1e-9) * standing.gap / (100 + standing.gap)
        goal = standing.length - max(spare, share * abs(standing.length))
        return max(0, min(self._cost, yardstick.cost_that_proves(goal)))

    def _scale(self) -> float:
        n, cost = self._graph.n, self._cost or 0
        scale = _TYPICAL_COST * n / max(cost, self._yardstick.largest)
        if self._cost is None:
            return scale
        return max(scale, _LEAST_STEP / max(cost - self._cutoff, _ROUNDING * n))

    def _first_model(self) -> Model:
        graph, stop = self._graph, self._stop
        table = nearby(graph, _NEAREST, stop, sectors=True)
        table = Neighbours(graph, table, _FIRST_EDGES, stop).table()
        nodes = np.arange(graph.n, dtype=np.int32)
        keys = distinct(
            edge_keys(nodes[:, None], table)[table != NONE],
            edge_keys(nodes, np.roll(nodes, 1)),
            edge_keys(*fixed_pairs(graph).T),
        )
        return Model.of_edges(keys[graph.costs(*ends(keys)) <= self._yardstick.largest])
