"""A population from one generation to the next, on any number of threads."""

import numpy as np
from numpy.typing import NDArray

from tsptools.kernels.core.neighbours import Neighbours
from tsptools.kernels.eax.crossover import EdgeAssembly
from tsptools.kernels.eax.population import Population
from tsptools.model.arrays import Nodes
from tsptools.solvers.auto.search import Search

_MARGIN_A_WEIGHT = 4  # Then the entropy of a matrix weighs about as much as that of points.
_MEMBERS_A_GIVER = 30  # For each thread. So `improve_incumbent` takes about 4% of the time.
_NODES_A_THREAD = 5000  # Pairs times nodes. With less, a thread costs more than it saves.
_PORTIONS = 8  # Of a generation's pairs, for each thread. More balance the threads better.


class Generations:
    """An EAX population. It offers its best member to the search whenever that is better.

    A copy of the search's best cycle is kept beside the members. It is never paired, so it cannot
    pull them towards itself.
    """

    best: int
    """The least cost of a member."""
    spread: int
    """The sum over all members of their cost minus `best`."""
    seconds = 0.0
    """What the last generation took."""

    def __init__(self, search: Search, neighbours: Neighbours, members: list[Nodes]) -> None:
        self._search, self.size = search, len(members)
        self._population = Population(search.graph, [*members, search.cycle.copy()])
        self._frequencies = self._population.frequencies()
        pairs = len(members) // 2
        threads = min(search.threads.count, pairs, pairs * search.graph.n // _NODES_A_THREAD) or 1
        weights = search.relaxation.margins // _MARGIN_A_WEIGHT if search.relaxation else None
        self._crossovers = [
            EdgeAssembly(self._population, neighbours, search.seed(), weights)
            for _ in range(threads)
        ]
        self._update_best()

    def generation(self, temperature: float) -> None:
        """Crosses all members in random pairs."""
        budget = self._search.budget
        start = budget.spent()
        pairs = self._population.pairs(self._search.seed())
        if len(self._crossovers) == 1:
            work = self._crossovers[0].cross_pairs(
                pairs, self._frequencies, temperature, budget.stop
            )
        else:
            work = self._share_out(pairs, temperature)
        budget.charge(work)
        self.seconds = budget.spent() - start
        self._update_best()

    def improve_incumbent(self) -> None:
        """Crosses the copy of the best cycle with a few members, in case of an interrupt."""
        if count := self.size // (_MEMBERS_A_GIVER * len(self._crossovers)):
            self._take_from(self.size, self._search.random.sample(range(self.size), count))

    def combine(self) -> None:
        """The best cycle takes from each other member the E-sets that make it shorter."""
        costs = self._population.costs()
        best = costs.index(min(costs))
        self._take_from(best, [m for m in reversed(range(len(costs))) if m != best])

    def _take_from(self, taker: int, givers: list[int]) -> None:
        budget = self._search.budget
        pairs = np.array([(taker, giver) for giver in givers], np.int32)
        budget.charge(
            self._crossovers[0].cross_pairs(pairs, self._frequencies, 0, budget.stop, one_way=True)
        )
        self._update_best()

    def _share_out(self, pairs: Nodes, temperature: float) -> int:
        """Each thread has its own copy of the frequencies.

        With a time limit, a thread takes the next portion of pairs when it is free. Without one, it
        has a fixed share, so timing cannot change the result.
        """
        budget, threads = self._search.budget, len(self._crossovers)
        portions = iter(np.array_split(pairs, min(len(pairs), _PORTIONS * threads)))

        def cross_pairs(k: int) -> tuple[int, NDArray[np.uint16]]:
            frequencies = self._frequencies.copy()
            work = sum(
                self._crossovers[k].cross_pairs(portion, frequencies, temperature, budget.stop)
                for portion in (portions if budget.timed else [np.array_split(pairs, threads)[k]])
            )
            frequencies -= self._frequencies
            return work, frequencies

        results = self._search.threads.map(cross_pairs, range(threads))
        for _, changes in results:
            self._frequencies += changes
        return sum(work for work, _ in results)

    def _update_best(self) -> None:
        costs = self._population.costs()
        self.best = min(costs[:-1])
        self.spread = sum(cost - self.best for cost in costs[:-1])
        if (least := min(costs)) < self._search.cost:
            self._search.offer(self._population.cycle(costs.index(least)), least)
