"""Monte Carlo tree search as Shimomura and Takashima published it: see kernels/papers/uct.pyx."""

from dataclasses import dataclass
from typing import ClassVar, Literal

import numpy as np

from tsptools.kernels.core.fixed_paths import entries, expanded
from tsptools.kernels.core.fragments import Fragments
from tsptools.kernels.core.graph import NONE
from tsptools.kernels.core.neighbours import Neighbours, nearby
from tsptools.kernels.core.stop import StopRule
from tsptools.kernels.papers.rollout import Rollout
from tsptools.kernels.papers.uct import Tree, spanning_tree_cost
from tsptools.model.solution import Solution
from tsptools.solvers.base import Task
from tsptools.solvers.common import tiny
from tsptools.solvers.common.incumbent import TaskIncumbent
from tsptools.solvers.common.reduction import Reduction
from tsptools.solvers.common.work import allowed_work

MOST_POWER = 16
"""At a higher power, the weights of far cities would round to zero."""

_STEPS = 2_000_000  # The budget without a time limit: cities added in all rollouts together.
_STEPS_A_REPORT = 100_000
_NEIGHBOURS = 8  # With more, rejection sampling needs fewer tries, but each step takes longer.


@dataclass(frozen=True)
class Uct:
    """A tree of partial tours, grown by the UCT rule and evaluated by random rollouts."""

    tool: ClassVar[str] = "tsp-mcts"
    method: ClassVar[str] = "uct"

    rollout: Literal["uniform", "roulette"] = "roulette"
    power: float = 1.0
    """The roulette draws a city in proportion to 1 / distance^power."""
    cp: float = 2.0
    """Cp is this many times what ``cp_rule`` measures."""
    cp_rule: Literal["mst", "sd"] = "mst"
    """A minimum spanning tree's length, or the standard deviation of the root's children."""
    tree_size: int = 2_000_000
    """The most nodes that the tree keeps."""
    simulations: int | None = None
    """The number of rollouts. By default it falls with n; with a time limit, it is unlimited."""

    def __call__(self, task: Task) -> Solution:
        n, stop = task.instance.n, task.stop
        if n <= 3:
            return tiny.solve_tiny(task.instance)
        reduction = Reduction(task.instance, stop)
        pieces = Fragments(reduction.graph)
        budget = allowed_work(self.simulations, _STEPS // n + 1, stop)
        tree = Tree(self._rollout(pieces, task), min(self.tree_size, budget + 1))
        tree.grow(1, stop)
        best = TaskIncumbent(task, reduction, expanded(pieces, tree.best_entries()))

        def grow(until: int) -> None:
            while tree.rollouts < until and not stop.reason():
                tree.grow(min(until - tree.rollouts, _STEPS_A_REPORT // n + 1), stop)
                best.offer(expanded(pieces, tree.best_entries()))

        grow(min(budget, tree.root_degree))
        if self.cp and tree.rollouts < budget and not stop.reason():
            tree.Cp = self.cp * self._cp_unit(tree, reduction, stop)
        grow(budget)
        return best.solution("budget", simulations=tree.rollouts, tree_nodes=tree.size)

    def _rollout(self, pieces: Fragments, task: Task) -> Rollout:
        graph, stop = pieces.graph, task.stop
        power = self.power if self.rollout == "roulette" else 0
        table = np.full((graph.n, 1), NONE, np.int32)
        if power and task.instance.metric != "matrix" and not stop.reason():
            table = nearby(graph, _NEIGHBOURS, stop)[:, :_NEIGHBOURS].copy()  # Without the dummy.
        neighbours = Neighbours(graph, table, table.shape[1], stop)
        # The last node is the dummy of a path, so that the root's children are the first cities.
        cycle = pieces.cycle()
        order = entries(pieces, np.roll(cycle, -1 - int(cycle.argmax())))
        return Rollout(pieces, np.roll(order, 1), neighbours, power, task.seed)

    def _cp_unit(self, tree: Tree, reduction: Reduction, stop: StopRule) -> float:
        if self.cp_rule == "mst":
            return spanning_tree_cost(reduction.graph, stop)
        return float(np.std(tree.root_child_costs() or [0]))
