"""The state that all stages of a search share."""

from random import Random

from tsptools.kernels.core.graph import Graph
from tsptools.model.arrays import Nodes
from tsptools.solvers.auto.relaxation import Relaxation
from tsptools.solvers.base import Cluster
from tsptools.solvers.common.budget import Budget
from tsptools.solvers.common.incumbent import Incumbent, Watch
from tsptools.solvers.common.threads import Threads

LEAST_TO_EVOLVE = 2e-6
"""Seconds a node. With less, chained Lin-Kernighan does better than EAX."""

_ROUND_RATIO = 12  # Each round or pass is this many times longer than the one before.


class Search(Incumbent):
    """The best cycle so far, with the budget, random numbers and threads to find a better one."""

    def __init__(
        self,
        graph: Graph,
        budget: Budget,
        seed: int,
        watch: Watch | None = None,
        relaxation: Relaxation | None = None,
    ) -> None:
        super().__init__(graph, watch)
        self.budget = budget
        self.random = Random(seed)
        self.threads = Threads()
        self.cluster: Cluster | None = None
        self.most_workers = 0
        """How many of the cluster's workers this graph has regions for."""
        self.relaxation = relaxation
        self.backbone: Nodes | None = None
        """Edges, a row each, of which a good cycle is known to have nearly all."""

    @property
    def optimal(self) -> bool:
        return self.relaxation is not None and self.relaxation.proves(self.cost)

    def left(self) -> float:
        """The seconds still to spend: the rest of the budget, or 0 once the cycle is optimal."""
        return 0.0 if self.optimal else self.budget.left()

    def seed(self) -> int:
        return self.random.getrandbits(64)

    def next_round(self, seconds: float, least: float) -> float:
        """How much of `seconds` the next round gets. A watched search begins with short ones."""
        while self.watch and seconds / _ROUND_RATIO > least:
            seconds /= _ROUND_RATIO
        return seconds

    def workers(self) -> int:
        """How many workers can take a region now. Each has as many threads as this search."""
        return min(self.cluster.free_workers(), self.most_workers) if self.cluster else 0

    def per_node(self, seconds: float) -> float:
        """The seconds of one core that this much of the budget gives each node."""
        cores = self.threads.count * max(1, self.workers()) if self.budget.timed else 1
        return seconds * cores / self.graph.n
