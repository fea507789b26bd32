"""One round of evolution: many quick local optima are crossed until they agree.

A round has three stages: founding, cooling and settling. The first two go by the share of the
budget spent, not by counts, so the size of the population and the number of generations follow the
time allowed, the machine and the instance.
"""

import math

from tsptools.kernels.core.neighbours import Neighbours
from tsptools.model.arrays import Nodes
from tsptools.solvers.auto.candidates import local_optima
from tsptools.solvers.auto.generations import Breeding
from tsptools.solvers.auto.search import Search

_HOT = 0.3  # Hotter keeps more variety, and takes more generations to lose it.
_COUPLING = 0.015  # Above this temperature, single cycles give enough to do, and more cheaply.
_LEAST_COOLING = 0.6  # Of the budget after founding, however long settling may take.
_TRIAL_MEMBERS = 4  # Are crossed once, to see what a generation costs.
_TRIAL_FACTOR = 3  # A member of a full population is this much dearer to cross than one of those.
_PATIENCE = 3  # Settling ends after this many generations without progress.
_PROGRESS = 0.9  # A shorter best tour is progress, and so is a spread that falls to this share.
_MOST_MEMBERS = 1000  # More would help less than another round does.
_MOST_ENTRIES = 16_000_000  # Members times nodes, at 20 bytes each.


def evolve(search: Search, neighbours: Neighbours, seconds: float) -> int:
    """Spends about that much of the budget. Returns the least cost that it found unaided."""
    start = search.budget.spent()
    breeding = Breeding(search, neighbours, _founders(search, neighbours, seconds))
    _cool(search, breeding, start + seconds)
    return _settle(search, breeding)


def _founders(search: Search, neighbours: Neighbours, seconds: float) -> list[Nodes]:
    """As many as leave time for enough generations, whose cost a trial on the first few tells."""
    budget, n = search.budget, search.graph.n
    start, work = budget.spent(), budget.work
    founders = local_optima(search, neighbours, _TRIAL_MEMBERS)
    founding = budget.work - work
    Breeding(search, neighbours, founders).generation(_HOT, coupling=False)
    crossing = _TRIAL_FACTOR * (budget.work - work - founding)
    generations = _wanted_generations(n, search.per_node(seconds))
    end = start + seconds * founding / (founding + generations * crossing)

    most = min(max(300, n), _MOST_MEMBERS, _MOST_ENTRIES // n)
    while len(founders) < most and budget.spent() < end and budget.left():
        # Batches grow with the population, so that threads seldom wait for one another.
        pairs = search.threads * max(1, len(founders) // (12 * search.threads))
        pairs = min(pairs, (most - len(founders) + 1) // 2)
        founders += local_optima(search, neighbours, 2 * pairs)
    return founders


def _wanted_generations(n: int, per_node: float) -> float:
    """Members are bought with generations, of which large graphs and long rounds want more."""
    return 22 * math.pow(n / 100, 0.14) * math.pow(per_node / 100e-6, 0.3)


def _cool(search: Search, breeding: Breeding, end: float) -> None:
    """Lowers the temperature geometrically, in time for settling to be over by the end."""
    budget, n = search.budget, search.graph.n
    start = budget.spent()
    cold = min(max(0.003, 0.4 / n**0.5), 0.02)  # Among more nodes, there are closer cases.
    most_generations = min(4 * n**0.5, 400)
    settling_generations = 0.15 * n**0.45  # As measured, in generations of cooling.
    generations, progress = 0, 0.0
    while progress < 1 and budget.left():
        before = budget.spent()
        temperature = _HOT * (cold / _HOT) ** progress
        breeding.generation(temperature, coupling=temperature < _COUPLING)
        generations += 1
        now = budget.spent()
        cooling = max(
            end - start - settling_generations * (now - before), (end - start) * _LEAST_COOLING
        )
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
        idle = idle + 1 if stalled and breeding.spread >= _PROGRESS * spread else 0
        if stalled and unaided is None:
            unaided = best
            breeding.admit(search.cycle)
    return breeding.best if unaided is None else unaided
