"""The simulated annealing that Shimomura and Takashima measured their tree search against."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import takewhile
from typing import ClassVar

from tsptools.kernels.core.fixed_paths import entries, expanded, seeds, shuffled
from tsptools.kernels.core.fragments import Fragments
from tsptools.kernels.core.stop import StopRule
from tsptools.kernels.papers.anneal import Annealer
from tsptools.model.solution import Solution
from tsptools.solvers.base import Task
from tsptools.solvers.common import tiny, units
from tsptools.solvers.common.incumbent import TaskIncumbent
from tsptools.solvers.common.reduction import Reduction
from tsptools.solvers.common.work import UNLIMITED

_HOT, _COLD = 10_000, 10  # The paper's.
_DEGREES_AN_EDGE = 100  # A typical edge's length, in the middle of TSPLIB's range.
_OFFERS = 32  # How often the best order is offered to the incumbent. Each offer takes O(n).


@dataclass(frozen=True)
class Anneal:
    """Swaps two cities at a falling temperature. None is the paper's value."""

    tool: ClassVar[str] = "tsp-mcts"
    method: ClassVar[str] = "anneal"

    temperature: float | None = None
    """The initial one, as a length: 10,000 if lengths are whole numbers, else 100 typical edges."""
    final_temperature: float | None = None
    """10 if lengths are whole numbers, else a tenth of a typical edge."""
    cooling: float = 0.99
    steps: int = 1000
    """At each temperature."""
    stretch: bool = False
    """Shares the time limit among the temperatures, instead of counting steps."""

    def __call__(self, task: Task) -> Solution:
        stop = task.stop
        if task.instance.n <= 3:
            return tiny.solve_tiny(task.instance)
        reduction = Reduction(task.instance, stop)
        pieces, supply = Fragments(reduction.graph), seeds(task.seed)
        if task.tour is None:
            cycle = shuffled(pieces, pieces.cycle(), next(supply))
        else:
            cycle = reduction.cycle(task.tour)
        best = TaskIncumbent(task, reduction, cycle)
        annealer = Annealer(pieces, entries(pieces, cycle), next(supply))
        hot, stages = self._schedule(reduction, stop)
        for stage, steps, clock in self._stages(stages, stop):
            annealer.run(steps, hot * self.cooling**stage, clock)
            if stage % (stages // _OFFERS + 1) == 0:
                best.offer(expanded(pieces, annealer.best_entries()))
        best.offer(expanded(pieces, annealer.best_entries()))
        return best.solution("budget", swaps=annealer.steps)

    def _schedule(self, reduction: Reduction, stop: StopRule) -> tuple[float, int]:
        """The initial temperature as a cost, and the number of temperatures (at least one)."""
        degree = units.cost_of_a_degree(reduction, _DEGREES_AN_EDGE, stop)
        hot = units.cost_or(self.temperature, reduction, _HOT * degree)
        cold = units.cost_or(self.final_temperature, reduction, _COLD * degree)
        return hot, 1 + max(0, int((math.log(cold) - math.log(hot)) / math.log(self.cooling)))

    def _stages(self, count: int, stop: StopRule) -> Iterator[tuple[int, int, StopRule]]:
        """For each temperature: its index, its number of steps and its stop rule."""
        span = stop.remaining()
        if self.stretch and span < math.inf:
            # The stage follows the clock, so that a busy machine still gets to the cold end.
            while left := stop.remaining():
                yield int(count * (1 - left / span)), UNLIMITED, StopRule(span / count, stop)
        else:
            for stage in takewhile(lambda _: not stop.reason(), range(count)):
                yield stage, self.steps, stop
