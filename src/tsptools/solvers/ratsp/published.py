"""RaTSP, RaTSP_GA0 and RaTSP_GA, as Gunji, Tomita and Wakatsuki published them.

In the paper, the walkers take turns of one trial each. They affect one another only in a crossover.
So here each runs alone until the first round in which a crossover could be due. That is equivalent.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

from tsptools.kernels.core.fixed_paths import seeds, shuffled
from tsptools.kernels.core.fragments import Fragments
from tsptools.kernels.core.graph import Graph
from tsptools.kernels.papers.ratsp import Walker
from tsptools.model.arrays import Nodes
from tsptools.model.errors import DataError
from tsptools.model.solution import Solution
from tsptools.solvers.base import Task
from tsptools.solvers.common import tiny, units
from tsptools.solvers.common.incumbent import TaskIncumbent
from tsptools.solvers.common.reduction import Reduction
from tsptools.solvers.common.work import UNLIMITED
from tsptools.solvers.ratsp.crossover import shared_subtours

if TYPE_CHECKING:
    from tsptools.kernels.papers.ratsp import Rules

_DEGREES_AN_EDGE = 10  # As on eil51, eil101 and rat99, where the paper's T0 = 1 does best.
_WORK_A_TURN = 10**8  # The most trials times nodes in a turn, since a trial can take O(n).


@dataclass(frozen=True)
class Ratsp:
    """One walker at a fixed temperature. N is the number of cities; None is the paper's value."""

    tool: ClassVar[str] = "tsp-ratsp"
    method: ClassVar[str] = "ratsp"

    relaxation: float = 2.5
    """R: how much more a saving counts than a loss."""
    temperature: float | None = None
    """T0, as a length: 1 if lengths are whole numbers, else a tenth of a typical edge."""
    rounds: int | None = None
    """max_t: N^4 / walkers."""
    patience: int | None = None
    """Rounds without a new best that end the search: N^3.5 / walkers."""

    def __call__(self, task: Task) -> Solution:
        instance, stop = task.instance, task.stop
        if instance.n <= 3:
            return tiny.solve_tiny(instance)
        if not instance.symmetric:
            raise DataError(
                f"--method {self.method} reverses parts of the tour, so it needs the same cost in "
                "both directions: use --method fast"
            )
        reduction = Reduction(instance, stop)
        graph, supply = reduction.graph, seeds(task.seed)
        degree = units.cost_of_a_degree(reduction, _DEGREES_AN_EDGE, stop)
        rules = self._rules(reduction, degree)
        walkers = []
        for cycle in _first_cycles(task, reduction, supply):
            walkers.append(Walker(graph, cycle, rules, next(supply)))
            if len(walkers) == self._population() or stop.reason():
                break
        best = TaskIncumbent(task, reduction, walkers[0].cycle())
        return self._search(task, graph, walkers, best, supply)

    def _search(
        self,
        task: Task,
        graph: Graph,
        walkers: list[Walker],
        best: TaskIncumbent,
        supply: Iterator[int],
    ) -> Solution:
        n, stop = task.instance.n, task.stop
        rounds = _count_or(self.rounds, n**4 / len(walkers))
        patience = _count_or(self.patience, n**3.5 / len(walkers))
        wait = self._wait(n)
        now = best_round = trials = crossovers = 0
        while (left := min(rounds, best_round + patience) - now) > 0 and not stop.reason():
            stalls = [walker.trials_since_best for walker in walkers]
            waits = [wait + 1 - stall for stall in stalls if stall <= wait]
            turn = min(left, _WORK_A_TURN // n, *waits)
            now += turn
            for walker in walkers:
                trials += walker.walk(turn, stop)
                if walker.best_cost < best.cost:
                    best.offer(walker.best_cycle())
                    best_round = now - min(turn, walker.trials_since_best)
            due = [walker for walker in walkers if walker.trials_since_best > wait]
            for walker, mate in self._mates(due, best.cycle):
                cycle = walker.cycle()
                walker.restart(shuffled(shared_subtours(graph, cycle, mate), cycle, next(supply)))
                crossovers += 1
        stopped = "budget" if now == rounds else "converged"
        return best.solution(stopped, trials=trials, crossovers=crossovers)

    def _population(self) -> int:
        return 1

    def _wait(self, n: int) -> int:
        return UNLIMITED

    def _mates(self, due: list[Walker], best: Nodes) -> list[tuple[Walker, Nodes]]:
        """The stalled walkers to cross now, each with the other parent."""
        return []

    def _rules(self, reduction: Reduction, degree: float) -> Rules:
        """``degree`` is the cost of the paper's unit of temperature."""
        return {
            "R": self.relaxation,
            "T0": units.cost_or(self.temperature, reduction, degree),
            "delta_T": 0,
            "switch_1": 0,
            "switch_2": UNLIMITED,
            "switch_3": UNLIMITED,
            "least": degree / 2,
        }


@dataclass(frozen=True)
class RatspGa0(Ratsp):
    """Several walkers, which descend after each new best. Two that have stalled are crossed."""

    method: ClassVar[str] = "ga0"

    walkers: int = 5
    switch_1: int | None = None
    """Trials of plain descent after a walker's new best: N^2."""
    cross_wait: int | None = None
    """Trials without a new best after which a walker has stalled: N^3."""

    def _population(self) -> int:
        return self.walkers

    def _wait(self, n: int) -> int:
        return _count_or(self.cross_wait, n**3)

    def _mates(self, due: list[Walker], best: Nodes) -> list[tuple[Walker, Nodes]]:
        couples = list(zip(due[::2], due[1::2], strict=False))
        return [(a, b.cycle()) for couple in couples for a, b in (couple, couple[::-1])]

    def _rules(self, reduction: Reduction, degree: float) -> Rules:
        rules = super()._rules(reduction, degree)
        rules["switch_1"] = _count_or(self.switch_1, reduction.instance.n**2)
        return rules


@dataclass(frozen=True)
class RatspGa(RatspGa0):
    """RaTSP_GA0 with near moves and a temperature that can rise. The best tour is every mate."""

    method: ClassVar[str] = "ga"

    temperature_step: float | None = None
    """Delta T, as a length. It has the same default as ``temperature``."""
    switch_2: int | None = None
    """Moves after a walker's new best before it draws only near moves: 2 N^2."""
    switch_3: int | None = None
    """Rejections in a row that raise the temperature: N^2."""

    def _mates(self, due: list[Walker], best: Nodes) -> list[tuple[Walker, Nodes]]:
        return [(walker, best) for walker in due]

    def _rules(self, reduction: Reduction, degree: float) -> Rules:
        rules = super()._rules(reduction, degree)
        rules["delta_T"] = units.cost_or(self.temperature_step, reduction, degree)
        rules["switch_2"] = _count_or(self.switch_2, 2 * reduction.instance.n**2)
        rules["switch_3"] = _count_or(self.switch_3, reduction.instance.n**2)
        return rules


def _count_or(count: int | None, default: float) -> int:
    return min(UNLIMITED, int(default) if count is None else count)


def _first_cycles(task: Task, reduction: Reduction, supply: Iterator[int]) -> Iterator[Nodes]:
    """The given tour, if any, and then random ones."""
    if task.tour is not None:
        yield reduction.cycle(task.tour)
    pieces = Fragments(reduction.graph)
    cycle = pieces.cycle()
    for seed in supply:
        yield shuffled(pieces, cycle, seed)
