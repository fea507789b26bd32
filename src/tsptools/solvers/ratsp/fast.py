"""RaTSP_GA made strong: the same acceptance and crossover, spent only where they can pay.

Walkers take turns. A new one starts from a tour of short edges and walks in bursts until it
stalls. From then on its turn is a crossover with the best walker, and the child walks only where
the parents differed. The best walker walks on, and one that would become its copy makes way for a
new one.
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

_BURSTS_A_CITY = 50  # Without a time limit,
_AMPLE = 100_000  # but no more than this many, or one a city.
_SWEEP = 10_000  # The most bursts between two reports.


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
    """Bursts in all: in proportion to the size, or no limit under a time limit."""

    def __call__(self, task: Task) -> Solution:
        if task.instance.n <= 4:
            return tiny.solve_tiny(task.instance)
        search = _Search(self, task)
        population = [search.walked(search.best.cycle)]
        for turn in (step % self.walkers for step in count(1)):
            if turn == len(population) and not search.over():
                population.append(search.newcomer())
            if search.over():
                break
            walker, leader = population[turn], min(population, key=lambda walker: walker.cost)
            if walker is leader:
                population[turn] = search.walked(walker.cycle)
            elif (child := search.child(walker.cycle, leader.cycle)).cost == leader.cost:
                population[turn] = search.newcomer()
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
        candidates = SearchStart(task)
        self._neighbours = candidates.neighbours
        self.kernel = Bursts(
            self._neighbours, candidates.first_cycle, solver.relaxation, next(self._seeds)
        )
        self._budget = allowed_work(solver.rounds, _default_bursts(task.instance.n), task.stop)
        self.best = TaskIncumbent(task, candidates.reduction, candidates.first_cycle)
        self.crossovers = 0

    def over(self) -> bool:
        return self.kernel.bursts >= self._budget or self._stop.reason() is not None

    def newcomer(self) -> _Walker:
        fragments = Fragments(self._neighbours.graph)
        fragments.add_at_random(self._neighbours, next(self._seeds))
        return self.walked(completed(fragments, self._stop))

    def child(self, one: Nodes, other: Nodes) -> _Walker:
        self.crossovers += 1
        subtours = shared_subtours(self._neighbours.graph, one, other)
        return self.walked(shuffled(subtours, one, next(self._seeds)), subtours.ends())

    def walked(self, cycle: Nodes, places: Nodes | None = None) -> _Walker:
        """Walks at these places, or all, until as many bursts in a row have brought nothing."""
        places = np.arange(len(cycle), dtype=np.int32) if places is None else places
        tour = self.kernel.tour
        self.kernel.restart(cycle, places)
        self.kernel.descend(self._stop)
        idle = 0
        while True:
            walker = _Walker(tour.cost, tour.cycle())
            self.best.offer(walker.cycle)
            if idle >= len(places) or self.over():
                return walker
            bursts = min(len(places) // 2 + 1, _SWEEP, self._budget - self.kernel.bursts)
            self.kernel.walk(places, bursts, self._stop)
            idle = 0 if tour.cost < walker.cost else idle + bursts


def _default_bursts(n: int) -> int:
    return max(n, min(_BURSTS_A_CITY * n, _AMPLE))
