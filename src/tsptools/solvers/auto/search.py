"""The state that all stages of a search share."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from random import Random
from typing import Any, TypeVar

from tsptools.kernels.core.graph import Graph
from tsptools.model.arrays import Nodes
from tsptools.solvers.common.budget import Budget

Item = TypeVar("Item")
Result = TypeVar("Result")


@dataclass
class Search:
    """A graph, the best cycle so far, and the means to find a better one."""

    graph: Graph
    budget: Budget
    random: Random
    watch: Callable[[Nodes, int], None] | None = None
    """Sees the best cycle and its cost after every offer."""
    cycle: Nodes = field(init=False)
    cost: int = field(init=False, default=2**63)
    threads: int = field(init=False, default=1)
    _map: Callable[..., Iterable[Any]] = field(init=False, default=map)

    def offer(self, cycle: Nodes, cost: int | None = None) -> None:
        """Keeps a cycle if it is the best so far. Nobody may change it afterwards."""
        cost = self.graph.cycle_cost(cycle) if cost is None else cost
        if cost < self.cost:
            self.cycle, self.cost = cycle, cost
        if self.watch:
            self.watch(self.cycle, self.cost)

    def seed(self) -> int:
        return self.random.getrandbits(64)

    def per_node(self, seconds: float) -> float:
        """The seconds of one core that this much of the budget gives each node."""
        return seconds * (self.threads if self.budget.timed else 1) / self.graph.n

    def each(self, job: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
        """Runs jobs on all threads. They must not share anything that they change."""
        return list(self._map(job, items))

    @contextmanager
    def on_threads(self, count: int) -> Iterator[None]:
        if count == 1:
            yield
            return
        from concurrent.futures import ThreadPoolExecutor

        with ThreadPoolExecutor(count) as pool:
            self.threads, self._map = count, pool.map
            yield
            self.threads, self._map = 1, map
