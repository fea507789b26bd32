"""One round of the genetic algorithm: many quick local optima are crossed by EAX until they agree.

A round has three stages: building the initial population, cooling, and converging. The first two
end when their share of the budget is spent. So the size of the population and the number of
generations adapt to the time allowed, the machine and the instance.
benchmarks/tuning.py refits the constants.
"""

import math

from tsptools.kernels.core.distance import Formula
from tsptools.kernels.core.neighbours import Neighbours
from tsptools.model.arrays import Nodes
from tsptools.solvers.auto.chained_lk import chained_lk
from tsptools.solvers.auto.generations import Generations
from tsptools.solvers.auto.local_optima import LocalOptima
from tsptools.solvers.auto.search import Search

_HOT = 0.4  # The first temperature. A higher one keeps more entropy, but needs more generations.
_MOST_BUILDING = 0.7  # The greatest share of a round that goes to the initial population.
_LEAST_COOLING = 0.8  # The least share of the remaining budget that goes to cooling.
_FEWEST_MEMBERS = 4
# For each node of a member, in a typical generation. The members of a matrix differ in more edges.
_WORK_TO_CROSS, _WORK_TO_CROSS_MATRIX = 30, 80
_PATIENCE = 3  # Converging ends after this many generations without progress.
_PROGRESS = 0.9  # A shorter best tour is progress, and so is a spread that falls to this share.
_COMBINING = 2  # What it costs to combine the members at the end, in generations.
_MOST_MEMBERS = 1000  # More would help less than another round does.
_MOST_ENTRIES = 100_000_000  # Members times nodes, at 4 bytes each.
_POLISH = 0.03  # Of one thread's time: for chained LK, which repairs faults that all members share.
_LEAST_FOR_POLISH = 40e-6  # Seconds a node.


def evolve(search: Search, neighbours: Neighbours, seconds: float) -> int | None:
    """Spends about that much of the budget. Returns the least cost that its members reached."""
    budget = search.budget
    start = budget.spent()
    polish = _POLISH / search.threads.count if search.per_node(seconds) > _LEAST_FOR_POLISH else 0
    seconds *= 1 - polish
    members = _initial_population(search, neighbours, seconds)
    if budget.stop.reason():
        return None
    generations = Generations(search, neighbours, members)
    _cool(search, generations, start + seconds)
    _converge(search, generations, start + seconds)
    found = generations.best
    generations.combine()
    if polish:
        chained_lk(search, neighbours, polish * (budget.spent() - start))
    return found


def _initial_population(search: Search, neighbours: Neighbours, seconds: float) -> list[Nodes]:
    """As many members as leave time for enough generations. The first ones show what they cost."""
    budget, n = search.budget, search.graph.n
    last, optima = budget.spent() + seconds, LocalOptima(search, neighbours, seconds)
    start, work = budget.spent(), budget.work
    members = optima.take(_FEWEST_MEMBERS - 1)
    building = (budget.work - work) / len(members)
    crossing = _WORK_TO_CROSS_MATRIX if search.graph.formula == Formula.LOOKUP else _WORK_TO_CROSS
    generations = _wanted_generations(n, search.per_node(seconds))
    share = min(_MOST_BUILDING, building / (building + generations * crossing * n))
    end = start + share * (last - start)
    # The incumbent saves one start. But if it beats every member, it would dominate the population.
    ordinary = search.cost > min(map(search.graph.cycle_cost, members))
    members += [search.cycle.copy()] if ordinary else optima.take(1)

    most = min(max(300, n), _MOST_MEMBERS, _MOST_ENTRIES // n) // 2 * 2
    while len(members) < most and search.left():
        # A batch is half of the members that still seem to fit, so threads seldom wait.
        more = len(members) * ((end - start) / max(budget.spent() - start, 1e-9) - 1)
        if more < 1:
            break
        pairs = max(1, search.threads.count // 2, int(min(more, 4 * len(members)) / 4))
        members += optima.take(min(2 * pairs, most - len(members)))
    return members


def _wanted_generations(n: int, per_node: float) -> float:
    """Large graphs and long rounds need more generations, which leaves less for the population."""
    return 50 * math.pow(n / 10_000, 0.14) * math.pow(per_node / 100e-6, 0.3)


def _cool(search: Search, generations: Generations, end: float) -> None:
    """Lowers the temperature geometrically, and leaves time to converge before `end`."""
    budget, n = search.budget, search.graph.n
    start = budget.spent()
    # More members keep their entropy more easily, and larger graphs have closer choices.
    hot = _HOT * (12 / generations.size) ** 0.3 * (2000 / n) ** 0.15
    cold = min(max(0.002, 0.3 / n**0.5), 0.02)
    most_generations = min(4 * n**0.5, 400)
    converging_generations = 0.07 * n**0.45 + _COMBINING  # What converging costs, in generations.
    count, progress = 0, 0.0
    while progress < 1 and search.left():
        temperature = hot * (cold / hot) ** progress
        generations.generation(temperature)
        if search.watch:
            generations.improve_incumbent()
        count += 1
        cooling = max(
            end - start - converging_generations * generations.seconds,
            (end - start) * _LEAST_COOLING,
        )
        progress = max((budget.spent() - start) / max(cooling, 1e-9), count / most_generations)


def _converge(search: Search, generations: Generations, end: float) -> None:
    """Selects by length alone, until that stalls or it is time to combine the members."""
    budget, idle = search.budget, 0
    while (
        idle < _PATIENCE
        and search.left()
        and budget.spent() + _COMBINING * generations.seconds < end
    ):
        best, spread = generations.best, generations.spread
        generations.generation(0)
        stalled = generations.best == best and generations.spread >= _PROGRESS * spread
        idle = idle + 1 if stalled else 0
