"""Branch and cut: the open branches, and the cutoff at which one can be closed."""

import heapq
import math
from collections import deque
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import count

import numpy as np

from tsptools.kernels.bound.rescaling import fixed_pairs
from tsptools.kernels.core.graph import NONE
from tsptools.kernels.core.neighbours import Neighbours, nearby
from tsptools.kernels.core.stop import StopRule
from tsptools.model.arrays import Nodes
from tsptools.model.errors import warn
from tsptools.solvers.bound.edges import distinct, edge_keys, ends
from tsptools.solvers.bound.integer_costs import IntegerCosts
from tsptools.solvers.common.reduction import Reduction
from tsptools.solvers.exact.cutting_planes import Branch, CuttingPlaneLoop
from tsptools.solvers.exact.lp import LP, Model
from tsptools.solvers.exact.one_branch import Outcome, work_on
from tsptools.solvers.exact.own_threads import OwnThreads
from tsptools.solvers.exact.proof_state import ProofState
from tsptools.solvers.exact.separation import CutPool

_NEAREST, _CANDIDATES = 3, 5  # For each node. Pricing brings in whatever these miss.
_MOST_OPEN = 2000  # With more branches waiting, the search goes depth first, in bounded memory.
_FIRST_SEARCH = 2  # Branches before a new search for a tour, which costs less than a branch.
_SEARCH_SPACING = 4  # A new search for a tour starts whenever the tree has grown this many times.
_RESCALE_FACTOR = 16  # A tour this many times cheaper than the first needs finer integer costs.

_ROUNDING = 16  # Rounding the duals loses less than this much cost for each node.
_TYPICAL_COST = 1e3  # Of an edge, as HiGHS sees it.
_LEAST_STEP = 1e-4  # From the best tour down to the cutoff, as HiGHS sees it.
_PERTURBED_SHARE = 0.05  # Of that step: the most that perturbed costs take off a bound.
_MOST_PERTURBATION = 0.01  # Of an edge, as HiGHS sees it.


class BranchAndCut:
    """A proof that can be paused, so that a search for a tour gets its share of a time limit."""

    def __init__(self, state: ProofState) -> None:
        self.state = state
        self._tree: _Tree | None = None
        self._given_up = False

    def advance(self, stop: StopRule) -> None:
        """Improves the state until the proof is finished or stuck, or `stop` is reached."""
        state = self.state
        while not (state.finished or self._given_up or stop.reason()):
            if self._tree is None or self._tree.needs_restart:
                reduction = Reduction(state.task.instance, stop)
                if stop.reason():  # The reduction may be unfinished.
                    return
                state.note_negatives(reduction)
                self._tree = _Tree(state, reduction)
            tree = self._tree
            tree.explore(stop)
            self._given_up = not (state.finished or tree.needs_restart or stop.reason())
            if self._given_up and tree.failure:
                warn(f"{tree.failure}, so the proof is incomplete: try another seed")


class _Tree:
    """Nodes are numbered along the best tour that there was at the start."""

    def __init__(self, state: ProofState, reduction: Reduction) -> None:
        self._state, self._reduction = state, reduction
        if state.tour is None:
            self._order = np.arange(reduction.graph.n, dtype=np.int32)
            self._int_costs = IntegerCosts(reduction)
        else:
            self._order = reduction.cycle(state.tour)
            self._int_costs = IntegerCosts(reduction, state.length, self._order)
        self._graph = self._int_costs.graph
        self._first_cost = self._cost = self._best_cost()
        self._cutoff = self._cutoff_now()
        self._scale, self._perturbation = self._scale_and_perturbation()
        self._serial = count(0, -1)  # Of equal branches, the newest comes first.
        self._open = [(0.0, next(self._serial), Branch(self._first_model()))]
        self._in_work: deque[Branch] = deque()
        self._pool = CutPool()
        self._seeds = np.random.SeedSequence(state.task.seed)
        self._next_search = max(_FIRST_SEARCH, 2 * state.branches)
        self._unfinished = math.inf  # The least bound of a branch that was given up.
        self.failure: str | None = None  # The last error of HiGHS.

    @property
    def needs_restart(self) -> bool:
        """Whether to start again, with costs scaled for a better tour."""
        if self._first_cost is None or self._cost is None:
            return self._cost is not None
        return self._cost * _RESCALE_FACTOR < self._first_cost

    def explore(self, stop: StopRule) -> None:
        """Hands the lowest branches to the threads. Only the calling thread changes the tree."""
        state = self._state
        self._follow_incumbent()
        stop = StopRule(None, stop)
        with OwnThreads[Outcome](state.task.threads, stop) as threads:
            while True:
                while self._open and not threads.full and not stop.reason():
                    branch = heapq.heappop(self._open)[-1]
                    if branch.bound < self._cutoff:
                        threads.submit(self._job(branch, stop))
                state.bound = max(state.bound, self._least_length())
                if not self._in_work or self.needs_restart or state.finished:
                    return
                outcome = threads.next_result()
                self._in_work.popleft()
                self._accept(outcome, stop)

    def _least_length(self) -> float:
        """The lower bound on the length. It is infinite if there is no tour."""
        branches = [*self._in_work, *(entry[-1] for entry in self._open)]
        cost = min(self._unfinished, *(branch.bound for branch in branches), self._cutoff)
        if self._cost is None and cost == self._cutoff:
            return math.inf
        return self._int_costs.least_length(int(cost))

    def _job(self, branch: Branch, stop: StopRule) -> Callable[[], Outcome]:
        """The job gets copies of all that it changes."""
        self._in_work.append(branch)
        rng = np.random.default_rng(self._seeds.spawn(1)[0])
        lp = LP(self._graph, self._scale, self._perturbation, stop)
        loop = CuttingPlaneLoop(lp, self._graph, CutPool(self._pool.cuts), rng, stop)
        return partial(work_on, replace(branch), loop, self._graph, self._cutoff, stop)

    def _accept(self, outcome: Outcome, stop: StopRule) -> None:
        self._state.branches += len(outcome.children) != 1  # A paused branch counts when it ends.
        self._pool.add(outcome.cuts)
        self.failure = outcome.failure or self.failure
        if outcome.cycle is not None:
            self._look_for_tour(self._order[outcome.cycle], stop)
        if not outcome.children and outcome.bound < self._cutoff:
            self._unfinished = min(self._unfinished, outcome.bound)
        diving = self._cost is None or len(self._open) > _MOST_OPEN
        for child in outcome.children:
            heapq.heappush(self._open, (0 if diving else child.bound, next(self._serial), child))

    def _look_for_tour(self, cycle: Nodes, stop: StopRule) -> None:
        """The primal heuristic: offers a rounded LP solution, and sometimes improves it."""
        state = self._state
        tour = self._reduction.tour(cycle) if self._reduction.allows(cycle) else None
        if tour is not None:
            state.offer(tour)
        if state.branches >= self._next_search:
            self._next_search = _SEARCH_SPACING * state.branches
            state.search(StopRule(None, stop), tour, state.task.seed + state.branches)
        self._follow_incumbent()

    def _follow_incumbent(self) -> None:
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

    def _scale_and_perturbation(self) -> tuple[float, float]:
        """See `LP`. The perturbation must not keep the bound of a best tour below the cutoff."""
        n, cost = self._graph.n, self._cost or 0
        scale = _TYPICAL_COST * n / max(cost, self._int_costs.largest)
        if self._cost is None:
            return scale, 0
        step = cost - self._cutoff
        scale = max(scale, _LEAST_STEP / max(step, _ROUNDING * n))
        return scale, min(_MOST_PERTURBATION, _PERTURBED_SHARE * step * scale / n)

    def _first_model(self) -> Model:
        graph, stop = self._graph, self._state.task.stop
        table = nearby(graph, _NEAREST, stop, sectors=True)
        table = Neighbours(graph, table, _CANDIDATES, stop).table()
        nodes = np.arange(graph.n, dtype=np.int32)
        keys = distinct(
            edge_keys(nodes[:, None], table)[table != NONE],
            edge_keys(nodes, np.roll(nodes, 1)),
            edge_keys(*fixed_pairs(graph).T),
        )
        return Model.of_edges(keys[graph.costs(*ends(keys)) <= self._int_costs.largest])
