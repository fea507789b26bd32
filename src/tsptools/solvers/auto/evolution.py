"""One round of evolution: many quick local optima are crossed until they agree.

A round has three stages: founding, cooling and settling. The first two go by the share of the
budget spent, not by counts, so the size of the population and the number of generations follow the
time allowed, the machine and the instance.
"""

from tsptools._native.fragments import Fragments
from tsptools._native.lin_kernighan import LinKernighan
from tsptools._native.neighbours import Neighbours
from tsptools.model.arrays import Nodes
from tsptools.solvers.auto.breeding import Breeding
from tsptools.solvers.auto.search import Search
from tsptools.solvers.common.construction import completed

_HOT, _COLD = 0.3, 0.015  # Hotter keeps more variety, and takes more generations to lose it.
_PATIENCE = 3  # Settling ends after this many generations without progress.
_MOST_MEMBERS = 1000  # More would help less than another round does.
_MOST_ENTRIES = 16_000_000  # Members times nodes, at 20 bytes each.
_FOUNDER_DEPTH = 2  # Deeper moves make better founders, but fewer.
_FOUNDING = 0.6  # Its share of a round at 100 nodes. More members mean fewer generations.
_WORK_A_START, _WORK_A_NODE = 30_000, 150  # To build a founder's first cycle.


def evolve(search: Search, neighbours: Neighbours, seconds: float) -> int:
    """Spends about that much of the budget. Returns the least cost that it found unaided."""
    start = search.budget.spent()
    # A larger graph takes more generations, which leaves less for founders.
    founding = seconds * min(0.7, _FOUNDING * (100 / search.graph.n) ** 0.18)
    breeding = Breeding(search, neighbours, _founders(search, neighbours, start + founding))
    _cool(search, breeding, start + seconds)
    return _settle(search, breeding)


def _founders(search: Search, neighbours: Neighbours, end: float) -> list[Nodes]:
    """Local optima from different starts: an even number of them."""
    budget, n = search.budget, search.graph.n

    def founder(seed: int) -> tuple[Nodes, int]:
        fragments = Fragments(search.graph)
        fragments.add_at_random(neighbours, seed)
        descent = LinKernighan(neighbours, completed(fragments, budget.stop), _FOUNDER_DEPTH, seed)
        descent.descend(budget.stop)
        return descent.tour.cycle(), descent.work

    most = min(max(300, n), _MOST_MEMBERS, _MOST_ENTRIES // n)
    founders: list[Nodes] = []
    while not founders or (len(founders) < most and budget.spent() < end and budget.left()):
        for cycle, work in search.each(founder, [search.seed() for _ in range(2 * search.threads)]):
            founders.append(cycle)
            budget.charge(work + _WORK_A_START + _WORK_A_NODE * n)
    return founders


def _cool(search: Search, breeding: Breeding, end: float) -> None:
    """Lowers the temperature geometrically, in time for settling to be over by the end."""
    budget, n = search.budget, search.graph.n
    start = budget.spent()
    most_generations = min(4 * n**0.5, 400)
    settling_generations = 0.4 * n**0.45  # As measured, in generations of cooling.
    generations, progress = 0, 0.0
    while progress < 1 and budget.left():
        before = budget.spent()
        breeding.generation(_HOT * (_COLD / _HOT) ** progress, coupling=False)
        generations += 1
        now = budget.spent()
        cooling = max(end - start - settling_generations * (now - before), (end - start) / 2)
        progress = max((now - start) / max(cooling, 1e-9), generations / most_generations)


def _settle(search: Search, breeding: Breeding) -> int:
    """Lets only length count. The best cycle of earlier rounds joins once this one's has stalled,
    when it can no longer draw the population its own way."""
    unaided = None
    idle = 0
    while idle < _PATIENCE and search.budget.left():
        best, spread = breeding.best, breeding.spread
        breeding.generation(0, coupling=True)
        stalled = breeding.best == best
        idle = idle + 1 if stalled and breeding.spread >= 0.9 * spread else 0
        if stalled and unaided is None:
            unaided = best
            breeding.admit(search.cycle)
    return breeding.best if unaided is None else unaided
