"""A population from one generation to the next, on any number of threads."""

import numpy as np

from tsptools._native.edge_assembly import EdgeAssembly
from tsptools._native.neighbours import Neighbours
from tsptools._native.population import Population
from tsptools.model.arrays import Nodes
from tsptools.solvers.auto.search import Search

_PAIRS_A_THREAD = 4  # With fewer, sharing out a generation costs more than it saves.


class Breeding:
    """Offers its best member to the search after every change."""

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
        search, threads = self._search, len(self._crossovers)
        pairs = self._population.pairs(search.seed())
        # Each thread tallies on a copy, so that the outcome does not depend on their timing.
        tallies = [self._tallies] * threads

        def breed(k: int) -> int:
            share = pairs[k * len(pairs) // threads : (k + 1) * len(pairs) // threads]
            if threads > 1:
                tallies[k] = self._tallies.copy()
            stop = search.budget.stop
            return self._crossovers[k].breed(share, tallies[k], temperature, coupling, stop)

        search.budget.charge(sum(search.each(breed, range(threads))))
        for other in tallies[1:]:
            other -= self._tallies
            tallies[0] += other
        self._tallies = tallies[0]
        self._take_stock()

    def admit(self, cycle: Nodes) -> None:
        """Puts a cycle in the place of the worst member."""
        self._population.replace(int(np.argmax(self._population.costs())), cycle)
        self._tallies = self._population.tallies()
        self._take_stock()

    def _take_stock(self) -> None:
        costs = self._population.costs()
        self.best = min(costs)
        self.spread = sum(costs) - self.best * len(costs)
        self._search.offer(self._population.cycle(costs.index(self.best)), self.best)
