"""Good cycles through points in under a microsecond a node, each from a random start.

The greedy rule leaves paths. Joining them is a much smaller problem of the same kind, on their
ends, and is solved first. So the long edges between clusters are chosen at the level at which
they are short, and local search on all nodes has only small faults left to repair.
"""

import numpy as np

from tsptools.kernels.core.neighbours import Neighbours, nearby
from tsptools.kernels.core.random_greedy import RandomGreedy
from tsptools.kernels.core.stop import StopRule
from tsptools.kernels.local_search.lin_kernighan import LinKernighan
from tsptools.model.arrays import Nodes
from tsptools.solvers.common.construction import completed

_FEW_PATHS = 10  # This many need no level of their own.
_MOST_PATHS = 0.45  # For each node. With more, the next level would hardly be smaller.
# On the levels above the first:
_NEAREST, _WIDTH, _DEPTH = 8, 12, 4  # Candidates, and steps in a move.
_ITERATIONS = 5  # Of the ascent that ranks the edges.
_VARIED = 1.5  # From this noise on, moves have one step. Deep ones make the long edges too alike.
_WORK_TO_START, _WORK_TO_CALL = 100, 20_000  # For each node, and for each level.
_WORK_TO_LIST = 800  # For each node.

WORK_AN_ITERATION = 110
"""Of the ascent that ranks the edges, for each node."""


class Multilevel:
    """More `noise` makes the cycles more varied, and longer. Threads may share one."""

    def __init__(
        self, neighbours: Neighbours, noise: float, iterations: int, stop: StopRule
    ) -> None:
        self._neighbours, self._noise, self._stop = neighbours, noise, stop
        self._greedy = RandomGreedy(neighbours, iterations, stop)
        self.work = (iterations + 2) * WORK_AN_ITERATION * neighbours.graph.n
        """What it took to rank the edges."""

    def local_optimum(self, seed: int, depth: int = 1) -> tuple[Nodes, int]:
        """A cycle that no Lin-Kernighan move of that many steps shortens, and the work for it."""
        n, stop = self._neighbours.graph.n, self._stop
        fragments = self._greedy.fragments(self._noise, seed)
        work = _WORK_TO_START * n + _WORK_TO_CALL
        if _FEW_PATHS < fragments.count < _MOST_PATHS * n and not stop.reason():
            ends, graph = fragments.contracted()
            table = nearby(graph, _NEAREST, stop, sectors=True, rough=True)
            neighbours = Neighbours(graph, table, _WIDTH, stop, mutual=True)
            above = Multilevel(neighbours, self._noise, _ITERATIONS, stop)
            depth_above = _DEPTH if self._noise < _VARIED else 1
            joins, work_above = above.local_optimum(seed ^ n, depth_above)
            fragments.add(ends[joins], ends[np.roll(joins, 1)])
            work += _WORK_TO_LIST * graph.n + above.work + work_above
        cycle = completed(fragments, stop)
        if stop.reason():
            return cycle, work
        descent = LinKernighan(self._neighbours, cycle, depth, 0)
        descent.descend(stop)
        return descent.tour.cycle(), work + descent.work
