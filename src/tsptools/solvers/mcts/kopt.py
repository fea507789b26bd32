"""Monte Carlo search over k-opt moves with learned edge weights: see kernels/papers/kopt.pyx."""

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
"""A move of this many steps still fits in the undo journal."""
MOST_WEIGHT = 1e6
"""The limit for alpha and beta, so that the weights stay finite in single precision."""

_ROUND = 200  # Simulations a city at one temperature.
_COLD_ROUNDS = 3  # The first rounds are at temperature 0, while shorter tours are easy to find.
_COOLING = np.linspace(2, 0, 10).tolist()  # Temperatures, in mean edge costs. They repeat.
_SIMULATIONS_A_REPORT = 2_000_000
_MOST_SIMULATIONS = 10_000_000  # Caps the default budget, but never below one round.


@dataclass(frozen=True)
class Kopt:
    """The default of tsp-mcts. Its prior comes from a record's scored edges, or from distance."""

    tool: ClassVar[str] = "tsp-mcts"
    method: ClassVar[str] = "kopt"

    depth: int = 10
    """The most steps in a move."""
    alpha: float = 1.0
    """Scales the bonus of edges that have seldom been drawn."""
    beta: float = 0.1
    """The reward for an edge that shortened the tour. A node's best edge starts at weight 1."""
    simulations: int | None = None
    """By default it grows with n; with a time limit, it is unlimited."""

    def __call__(self, task: Task) -> Solution:
        n, stop = task.instance.n, task.stop
        if n <= 4:
            return tiny.solve_tiny(task.instance)
        start = SearchStart(task)
        best = TaskIncumbent(task, start.reduction, start.first_cycle)
        search = KoptSearch(
            start.neighbours,
            best.cycle,
            start.top_scored,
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
            search.run(min(left, _SIMULATIONS_A_REPORT), temperature, stop)
            best.offer(search.tour.cycle())
        return best.solution("budget", simulations=search.simulations, jumps=search.jumps)


def _default_simulations(n: int) -> int:
    """The cold rounds, and two coolings."""
    return max(_ROUND * n, min(_ROUND * n * (_COLD_ROUNDS + 2 * len(_COOLING)), _MOST_SIMULATIONS))
