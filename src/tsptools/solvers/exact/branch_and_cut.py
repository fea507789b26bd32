"""Branch and cut: the open branches, and the cutoff at which one can be closed."""

import heapq
import math
import warnings
from itertools import count

import numpy as np

from tsptools.kernels.bound.rescaling import fixed_pairs
from tsptools.kernels.core.fragments import Fragments
from tsptools.kernels.core.graph import NONE
from tsptools.kernels.core.neighbours import Neighbours, nearby
from tsptools.kernels.core.stop import StopRule
from tsptools.model.errors import DataWarning
from tsptools.solvers.bound.edges import distinct, edge_keys, ends
from tsptools.solvers.bound.integer_costs import IntegerCosts
from tsptools.solvers.common.construction import completed
from tsptools.solvers.common.reduction import Reduction
from tsptools.solvers.exact.branching import INTEGRALITY, split
from tsptools.solvers.exact.cutting_planes import Branch, CuttingPlaneLoop
from tsptools.solvers.exact.lp import HighsError, LPSolution, Model
from tsptools.solvers.exact.own_thread import on_own_thread
from tsptools.solvers.exact.proof_state import ProofState

_NEAREST, _CANDIDATES = 3, 5  # For each node. Pricing brings in whatever these miss.
_ZERO_HALF_AFTER = 40  # Branches. Zero-half cuts would make an easy proof slower.
_MOST_OPEN = 2000  # With more branches waiting, the search goes depth first, in bounded memory.
_FIRST_SEARCH = 10  # Branches before a new search for a tour. A smaller tree seldom needs one.
_SEARCH_SPACING = 4  # A new search for a tour starts whenever the tree has grown this many times.
_RESCALE_FACTOR = 16  # A tour this many times cheaper than the first needs finer integer costs.

_ROUNDING = 16  # Rounding the duals loses less than this much cost for each node.
_TYPICAL_COST = 1e3  # Of an edge, as HiGHS sees it.
_LEAST_STEP = 1e-4  # From the best tour down to the cutoff, as HiGHS sees it.


def branch_and_cut(state: ProofState, reduction: Reduction) -> None:
    """Improves the state until the proof is finished, the task is stopped, or HiGHS fails."""
    while not state.finished and not state.task.stop.reason():
        tree = _Tree(state, reduction)
        on_own_thread(tree.explore, state.task.stop)
        state.bound = max(state.bound, tree.least_length())
        if not tree.needs_restart:
            if tree.failure and not state.finished:
                cause = f"{tree.failure}, so the proof is incomplete: try another seed"
                warnings.warn(cause, DataWarning, stacklevel=2)
            return


class _Tree:
    """Nodes are numbered along the best tour that there was at the start."""

    def __init__(self, state: ProofState, reduction: Reduction) -> None:
        self._state, self._reduction, self._stop = state, reduction, state.task.stop
        if state.tour is None:
            self._order = np.arange(reduction.graph.n, dtype=np.int32)
            self._int_costs = IntegerCosts(reduction)
        else:
            self._order = reduction.cycle(state.tour)
            self._int_costs = IntegerCosts(reduction, state.length, self._order)
        self._graph = self._int_costs.graph
        self._zero_half = state.branches >= _ZERO_HALF_AFTER
        self._first_cost = self._cost = self._best_cost()
        self._cutoff = self._cutoff_now()
        self._serial = count(0, -1)  # Of equal branches, the newest comes first.
        self._open = [(0.0, next(self._serial), Branch(self._first_model()))]
        self._next_search = max(_FIRST_SEARCH, 2 * state.branches)
        self._unfinished = math.inf  # The least bound of a branch that was given up.
        self.failure: str | None = None  # The last error of HiGHS.

    @property
    def needs_restart(self) -> bool:
        """Whether to start again, with zero-half cuts or with costs scaled for a better tour."""
        if not self._zero_half and self._state.branches >= _ZERO_HALF_AFTER:
            return True
        if self._first_cost is None or self._cost is None:
            return self._cost is not None
        return self._cost * _RESCALE_FACTOR < self._first_cost

    def explore(self) -> None:
        seed = self._state.task.seed
        loop = CuttingPlaneLoop(
            self._graph, self._scale(), seed, self._stop, zero_half=self._zero_half
        )
        while self._open and not (
            self.needs_restart or self._state.finished or self._stop.reason()
        ):
            branch = heapq.heappop(self._open)[-1]
            if branch.bound < self._cutoff:
                self._state.branches += 1
                try:
                    self._work_on(branch, loop)
                except HighsError as error:
                    self.failure = str(error)
                    self._unfinished = min(self._unfinished, branch.bound)

    def least_length(self) -> float:
        """The lower bound on the length. It is infinite if there is no tour."""
        cost = min(self._unfinished, *(entry[-1].bound for entry in self._open), self._cutoff)
        if self._cost is None and cost == self._cutoff:
            return math.inf
        return self._int_costs.least_length(int(cost))

    def _work_on(self, branch: Branch, loop: CuttingPlaneLoop) -> None:
        solution = loop.raise_bound(branch, self._cutoff)
        if solution is not None:
            self._look_for_tour(loop.lp.model, solution)
        if branch.bound >= self._cutoff:
            return
        if solution is None or np.minimum(solution.x, 1 - solution.x).max() <= INTEGRALITY:
            self._unfinished = min(self._unfinished, branch.bound)
            return
        diving = self._cost is None or len(self._open) > _MOST_OPEN
        for child in split(branch, solution, loop.lp, self._graph, self._cutoff):
            heapq.heappush(self._open, (0 if diving else child.bound, next(self._serial), child))

    def _look_for_tour(self, model: Model, solution: LPSolution) -> None:
        """The primal heuristic: rounds the LP solution to a tour, and sometimes improves it."""
        state = self._state
        fragments = Fragments(self._graph)
        used = np.argsort(-solution.x, kind="stable")[: np.count_nonzero(solution.x > INTEGRALITY)]
        fragments.add(*ends(model.edges[used]))
        cycle = self._order[completed(fragments, self._stop)]
        tour = self._reduction.tour(cycle) if self._reduction.allows(cycle) else None
        if tour is not None:
            state.offer(tour)
        if state.branches >= self._next_search:
            self._next_search = _SEARCH_SPACING * state.branches
            seed = state.task.seed + state.branches
            state.search(StopRule(None, self._stop), tour, seed)
        self._cost = self._best_cost()
        self._cutoff = min(self._cutoff, self._cutoff_now())

    def _best_cost(self) -> int | None:
        if self._state.tour is None:
            return None
        numbers = np.empty_like(self._order)
        numbers[self._order] = np.arange(len(numbers))
        cycle = numbers[self._reduction.cycle(self._state.tour)]
        return self._int_costs.cost(cycle, np.roll(cycle, 1))

    def _cutoff_now(self) -> int:
        """A branch whose bound reaches this cost is pruned: it has no tour that the user needs."""
        state, int_costs, n = self._state, self._int_costs, self._graph.n
        if self._cost is None:
            return n * int_costs.largest + 1
        exact_proof = int_costs.exact and 1 / int_costs.unit >= _ROUNDING * n
        tolerance = 0 if exact_proof else state.absolute_tolerance / 2
        share = (1 - 1e-9) * state.gap / (100 + state.gap)
        goal = state.length - max(tolerance, share * abs(state.length))
        return max(0, min(self._cost, int_costs.cost_that_proves(goal)))

    def _scale(self) -> float:
        n, cost = self._graph.n, self._cost or 0
        scale = _TYPICAL_COST * n / max(cost, self._int_costs.largest)
        if self._cost is None:
            return scale
        return max(scale, _LEAST_STEP / max(cost - self._cutoff, _ROUNDING * n))

    def _first_model(self) -> Model:
        graph, stop = self._graph, self._stop
        table = nearby(graph, _NEAREST, stop, sectors=True)
        table = Neighbours(graph, table, _CANDIDATES, stop).table()
        nodes = np.arange(graph.n, dtype=np.int32)
        keys = distinct(
            edge_keys(nodes[:, None], table)[table != NONE],
            edge_keys(nodes, np.roll(nodes, 1)),
            edge_keys(*fixed_pairs(graph).T),
        )
        return Model.of_edges(keys[graph.costs(*ends(keys)) <= self._int_costs.largest])
