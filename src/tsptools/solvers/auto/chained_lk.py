"""Chained Lin-Kernighan on the best cycle: for first tours, small budgets and polishing."""

from tsptools.kernels.core.neighbours import Neighbours
from tsptools.kernels.local_search.lin_kernighan import LinKernighan
from tsptools.solvers.auto.search import Search
from tsptools.solvers.common.budget import WORK_A_SECOND

DEEP = 10  # Steps in a move. Longer moves hardly ever pay.


def chained_lk(
    search: Search, neighbours: Neighbours, seconds: float = 0, depth: int = DEEP
) -> None:
    """Descends to a local optimum, and kicks it until that much of the budget is spent."""
    budget = search.budget
    if budget.stop.reason():
        return
    end = budget.spent() + seconds
    descent = LinKernighan(neighbours, search.cycle, depth, search.seed())
    descent.descend(budget.stop)
    charged = 0
    while True:
        budget.charge(descent.work - charged)
        charged = descent.work
        search.offer(descent.tour.cycle(), descent.tour.cost)
        left = min(search.left(), end - budget.spent())
        if left <= 0:
            return
        # Slices grow with the time spent, as a trace is drawn on a logarithmic axis.
        descent.iterate(int(min(left, budget.spent() / 4) * WORK_A_SECOND) + 1, budget.stop)
