"""A population from one generation to the next, on any number of threads."""

import numpy as np
from numpy.typing import NDArray

from tsptools.kernels.core.neighbours import Neighbours
from tsptools.kernels.eax.crossover import EdgeAssembly
from tsptools.kernels.eax.population import Population
from tsptools.model.arrays import Nodes
from tsptools.solvers.auto.search import Search

_PAIRS_A_THREAD = 4  # With fewer, sharing out a generation costs more than it saves.


class Breeding:
    """Offers its best member to the search whenever that is an improvement."""

    best: int
    """The least cost of a member."""
    spread: int
    """By how much the members cost more than that, in all."""

    def __init__(self, search: Search, neighbours: Neighbours, founders: list[Nodes]) -> None:
        self._search = search
        self._population = Population(search.graph, founders)
        self._tallies = self._population.tallies()
        threads = max(1, min(search.threads, len(founders) // (2 * _PAIRS_A_THREAD)))
        self._crossovers = [
            EdgeAssembly(self._population, neighbours, search.seed()) for _ in range(threads)
        ]
        self._take_stock()

    def generation(self, temperature: float, *, coupling: bool) -> None:
        """Crosses all members in random pairs."""
        budget = self._search.budget
        pairs = self._population.pairs(self._search.seed())
        if len(self._crossovers) == 1:
            work = self._crossovers[0].breed(
                pairs, self._tallies, temperature, coupling, budget.stop
            )
        else:
            work = self._share_out(pairs, temperature, coupling)
        budget.charge(work)
        self._take_stock()

    def admit(self, cycle: Nodes) -> None:
        """Puts a cycle in the place of the worst member."""
        self._population.replace(int(np.argmax(self._population.costs())), cycle)
        self._tallies = self._population.tallies()
        self._take_stock()

    def _share_out(self, pairs: Nodes, temperature: float, coupling: bool) -> int:
        """Each thread tallies on a copy, so that the outcome does not depend on their timing."""
        shares = np.array_split(pairs, len(self._crossovers))
        stop = self._search.budget.stop

        def breed(k: int) -> tuple[int, NDArray[np.uint16]]:
            tallies = self._tallies.copy()
            work = self._crossovers[k].breed(shares[k], tallies, temperature, coupling, stop)
            tallies -= self._tallies
            return work, tallies

        results = self._search.each(breed, range(len(shares)))
        for _, changes in results:
            self._tallies += changes
        return sum(work for work, _ in results)

    def _take_stock(self) -> None:
        costs = self._population.costs()
        self.best = min(costs)
        self.spread = sum(costs) - self.best * len(costs)
        if self.best < self._search.cost:
            self._search.offer(self._population.cycle(costs.index(self.best)), self.best)
