"""Monte Carlo search over k-opt moves with learned edge weights; cython/kopt.pyx has the method."""

from dataclasses import dataclass
from itertools import chain, cycle
from typing import ClassVar

import numpy as np

from tsptools.kernels.papers.kopt import KoptSearch
from tsptools.model.solution import Solution
from tsptools.solvers.base import Task
from tsptools.solvers.common import tiny
from tsptools.solvers.common.incumbent import TaskIncumbent
from tsptools.solvers.common.search_start import SearchStart
from tsptools.solvers.common.work import allowed_work

MOST_DEPTH = 100
"""A move of this many steps fits the journal that takes it back."""
MOST_WEIGHT = 1e6
"""Of alpha and beta: the weights stay finite in single precision."""

_ROUND = 200  # Simulations a city at one temperature.
_COLD_ROUNDS = 3  # At first, while shorter tours are easy to find.
_COOLING = np.linspace(2, 0, 10).tolist()  # In mean edges; repeated for as long as there is time.
_BETWEEN_REPORTS = 2_000_000  # The most simulations.
_AMPLE = 10_000_000  # Without a time limit, only a first round goes beyond this many.


@dataclass(frozen=True)
class Kopt:
    """The default of tsp-mcts. A record's scored edges are its prior, and else distance is."""

    tool: ClassVar[str] = "tsp-mcts"
    method: ClassVar[str] = "kopt"

    depth: int = 10
    """The most steps in a move."""
    alpha: float = 1.0
    """Scales the bonus of edges that have seldom been drawn."""
    beta: float = 0.1
    """The reward of an edge that shortened the tour, where a node's best prior is 1."""
    simulations: int | None = None
    """In proportion to the size, or no limit under a time limit."""

    def __call__(self, task: Task) -> Solution:
        n, stop = task.instance.n, task.stop
        if n <= 4:
            return tiny.solve_tiny(task.instance)
        candidates = SearchStart(task)
        best = TaskIncumbent(task, candidates.reduction, candidates.first_cycle)
        search = KoptSearch(
            candidates.neighbours,
            best.cycle,
            candidates.top_scored,
            self.depth,
            self.alpha,
            self.beta,
            task.seed,
        )
        budget = allowed_work(self.simulations, _default_simulations(n), stop)
        temperatures = chain([0.0] * _COLD_ROUNDS, cycle(_COOLING))
        temperature = round_end = 0.0
        while search.simulations < budget and not stop.reason():
            if search.simulations >= round_end:
                temperature = next(temperatures) * best.cost / n
                round_end += _ROUND * n
            left = int(min(budget, round_end)) - search.simulations
            search.run(min(left, _BETWEEN_REPORTS), temperature, stop)
            best.offer(search.tour.cycle())
        return best.solution("budget", simulations=search.simulations, jumps=search.jumps)


def _default_simulations(n: int) -> int:
    """The cold rounds, and two coolings."""
    return max(_ROUND * n, min(_ROUND * n * (_COLD_ROUNDS + 2 * len(_COOLING)), _AMPLE))
