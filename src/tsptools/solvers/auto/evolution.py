"""One round of the genetic algorithm: many quick local optima are crossed by EAX until they agree.

A round has three stages: building the initial population, cooling, and converging. The first two
end when their share of the budget is spent. So the size of the population and the number of
generations adapt to the time allowed, the machine and the instance.
benchmarks/tuning.py refits the constants.
"""

import math

from tsptools.kernels.core.neighbours import Neighbours
from tsptools.model.arrays import Nodes
from tsptools.solvers.auto.generations import Generations
from tsptools.solvers.auto.local_optima import local_optima
from tsptools.solvers.auto.search import Search

_HOT = 0.3  # The first temperature. A higher one keeps more entropy, but needs more generations.
_TWO_CYCLES = 0.015  # Below this temperature, an E-set may have two AB-cycles.
_MOST_BUILDING = 0.75  # The greatest share of a round that goes to the initial population.
_LEAST_COOLING = 0.6  # The least share of the remaining budget that goes to cooling.
_TRIAL_MEMBERS = 4  # These are crossed once, to measure what a generation costs.
_TRIAL_FACTOR = 3  # A member of a full population costs this many times more to cross.
_PATIENCE = 3  # Converging ends after this many generations without progress.
_PROGRESS = 0.9  # A shorter best tour is progress, and so is a spread that falls to this share.
_MOST_MEMBERS = 1000  # More would help less than another round does.
_MOST_ENTRIES = 16_000_000  # Members times nodes, at 20 bytes each.


def evolve(search: Search, neighbours: Neighbours, seconds: float) -> int:
    """Spends about that much of the budget. Returns the least cost that this round found itself."""
    start = search.budget.spent()
    generations = Generations(search, neighbours, _initial_population(search, neighbours, seconds))
    _cool(search, generations, start + seconds)
    return _converge(search, generations)


def _initial_population(search: Search, neighbours: Neighbours, seconds: float) -> list[Nodes]:
    """As many members as leave time for enough generations. A trial measures their cost."""
    budget, n = search.budget, search.graph.n
    start, work = budget.spent(), budget.work
    members = local_optima(search, neighbours, _TRIAL_MEMBERS)
    building = budget.work - work
    Generations(search, neighbours, members).generation(_HOT, two_cycles=False)
    crossing = _TRIAL_FACTOR * (budget.work - work - building)
    generations = _wanted_generations(n, search.per_node(seconds))
    end = start + seconds * min(_MOST_BUILDING, building / (building + generations * crossing))

    most = min(max(300, n), _MOST_MEMBERS, _MOST_ENTRIES // n)
    while len(members) < most and budget.spent() < end and budget.left():
        # Batches grow with the population, so that threads seldom wait for one another.
        pairs = search.threads.count * max(1, len(members) // (12 * search.threads.count))
        pairs = min(pairs, (most - len(members) + 1) // 2)
        members += local_optima(search, neighbours, 2 * pairs)
    return members


def _wanted_generations(n: int, per_node: float) -> float:
    """Large graphs and long rounds need more generations, which leaves less for the population."""
    return 22 * math.pow(n / 100, 0.14) * math.pow(per_node / 100e-6, 0.3)


def _cool(search: Search, generations: Generations, end: float) -> None:
    """Lowers the temperature geometrically, and leaves time to converge before `end`."""
    budget, n = search.budget, search.graph.n
    start = budget.spent()
    cold = min(max(0.003, 0.4 / n**0.5), 0.02)  # Larger graphs have closer choices.
    most_generations = min(4 * n**0.5, 400)
    converging_generations = 0.15 * n**0.45  # What converging costs, in generations.
    count, progress = 0, 0.0
    while progress < 1 and budget.left():
        before = budget.spent()
        temperature = _HOT * (cold / _HOT) ** progress
        generations.generation(temperature, two_cycles=temperature < _TWO_CYCLES)
        count += 1
        now = budget.spent()
        cooling = max(
            end - start - converging_generations * (now - before), (end - start) * _LEAST_COOLING
        )
        progress = max((now - start) / max(cooling, 1e-9), count / most_generations)


def _converge(search: Search, generations: Generations) -> int:
    """Selects by length alone.

    The best cycle of earlier rounds joins only when this round has stalled. Earlier, it would pull
    the population towards itself.
    """
    own_best = None
    idle = 0
    while idle < _PATIENCE and search.budget.left():
        best, spread = generations.best, generations.spread
        generations.generation(0, two_cycles=True)
        stalled = generations.best == best
        idle = idle + 1 if stalled and generations.spread >= _PROGRESS * spread else 0
        if stalled and own_best is None:
            own_best = best
            generations.admit(search.cycle)
    return generations.best if own_best is None else own_best
