"""Our variant of RaTSP_GA: a memetic algorithm with the paper's acceptance rule and crossover.

Walkers take turns. A new walker starts from a randomised tour of short edges, and makes bursts
(kernels/papers/ratsp_bursts.pyx) until it stalls. In its later turns it is crossed with the best
walker, and the child makes bursts only where the parents differ. If the child costs the same as the
best walker, a new walker takes its place. The best walker uses its own turn for more bursts.
"""

from dataclasses import dataclass
from itertools import count
from typing import ClassVar, NamedTuple

import numpy as np

from tsptools.kernels.core.fixed_paths import seeds, shuffled
from tsptools.kernels.core.fragments import Fragments
from tsptools.kernels.papers.ratsp_bursts import Bursts
from tsptools.model.arrays import Nodes
from tsptools.model.solution import Solution
from tsptools.solvers.base import Task
from tsptools.solvers.common import tiny
from tsptools.solvers.common.construction import completed
from tsptools.solvers.common.incumbent import TaskIncumbent
from tsptools.solvers.common.search_start import SearchStart
from tsptools.solvers.common.work import allowed_work
from tsptools.solvers.ratsp.crossover import shared_subtours

_BURSTS_A_CITY = 50  # The budget without a time limit.
_MOST_BURSTS = 100_000  # Caps that budget, but never below one burst a city.
_BURSTS_A_REPORT = 10_000  # At most.


class _Walker(NamedTuple):
    cost: int
    cycle: Nodes


@dataclass(frozen=True)
class FastRatsp:
    """The default of tsp-ratsp."""

    tool: ClassVar[str] = "tsp-ratsp"
    method: ClassVar[str] = "fast"

    relaxation: float = 2.5
    """R: how much more a saving counts than a loss."""
    walkers: int = 5
    rounds: int | None = None
    """The number of bursts. By default it grows with n; with a time limit, it is unlimited."""

    def __call__(self, task: Task) -> Solution:
        if task.instance.n <= 4:
            return tiny.solve_tiny(task.instance)
        search = _Search(self, task)
        population = [search.walked(search.best.cycle)]
        for turn in (step % self.walkers for step in count(1)):
            if turn == len(population) and not search.over():
                population.append(search.new_walker())
            if search.over():
                break
            walker, leader = population[turn], min(population, key=lambda walker: walker.cost)
            if walker is leader:
                population[turn] = search.walked(walker.cycle)
            elif (child := search.child(walker.cycle, leader.cycle)).cost == leader.cost:
                population[turn] = search.new_walker()
            elif child.cost < walker.cost:
                population[turn] = child
        return search.best.solution(
            "budget", bursts=search.kernel.bursts, crossovers=search.crossovers
        )


class _Search:
    """The steps of the search. Each ends with a walk, whose result is offered to ``best``."""

    def __init__(self, solver: FastRatsp, task: Task) -> None:
        self._stop = task.stop
        self._seeds = seeds(task.seed)
        start = SearchStart(task)
        self._neighbours = start.neighbours
        self.kernel = Bursts(
            self._neighbours, start.first_cycle, solver.relaxation, next(self._seeds)
        )
        self._budget = allowed_work(solver.rounds, _default_bursts(task.instance.n), task.stop)
        self.best = TaskIncumbent(task, start.reduction, start.first_cycle)
        self.crossovers = 0

    def over(self) -> bool:
        return self.kernel.bursts >= self._budget or self._stop.reason() is not None

    def new_walker(self) -> _Walker:
        fragments = Fragments(self._neighbours.graph)
        fragments.add_at_random(self._neighbours, next(self._seeds))
        return self.walked(completed(fragments, self._stop))

    def child(self, one: Nodes, other: Nodes) -> _Walker:
        self.crossovers += 1
        subtours = shared_subtours(self._neighbours.graph, one, other)
        return self.walked(shuffled(subtours, one, next(self._seeds)), subtours.ends())

    def walked(self, cycle: Nodes, centres: Nodes | None = None) -> _Walker:
        """Makes bursts at these nodes, or at all, until len(centres) in a row bring no gain."""
        centres = np.arange(len(cycle), dtype=np.int32) if centres is None else centres
        tour = self.kernel.tour
        self.kernel.restart(cycle, centres)
        self.kernel.descend(self._stop)
        idle = 0
        while True:
            walker = _Walker(tour.cost, tour.cycle())
            self.best.offer(walker.cycle)
            if idle >= len(centres) or self.over():
                return walker
            bursts = min(len(centres) // 2 + 1, _BURSTS_A_REPORT, self._budget - self.kernel.bursts)
            self.kernel.walk(centres, bursts, self._stop)
            idle = 0 if tour.cost < walker.cost else idle + bursts


def _default_bursts(n: int) -> int:
    return max(n, min(_BURSTS_A_CITY * n, _MOST_BURSTS))
