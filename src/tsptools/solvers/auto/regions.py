"""Tour segment partitioning, for graphs that are too large for one population.

The cycle is cut into paths. With its ends joined by a fixed edge, a path is a problem of its own
that fits the cache. Any order of it fits back into the cycle, whatever happens to the other paths.
"""

import math
from collections.abc import Callable

import numpy as np

from tsptools.model.arrays import Nodes
from tsptools.solvers.auto.search import LEAST_TO_EVOLVE, Search
from tsptools.solvers.common.budget import Budget

_PATH_NODES = 50_000  # Longer paths have less border, where nothing can change, but run slower.
_MOST_A_NODE = 500e-6  # Seconds in one pass. Beyond it, new borders help more than time does.
_SHORTEST_PATH = 1000  # Nodes, however many threads there are.


def improve_by_paths(search: Search, improve: Callable[[Search], object]) -> None:
    """Passes over the whole cycle, cutting it elsewhere each time, while the budget allows."""
    while (per_node := search.per_node(search.budget.left())) > LEAST_TO_EVOLVE:
        passes = math.ceil(per_node / _MOST_A_NODE)
        _one_pass(search, improve, search.budget.left() / passes)


def _one_pass(search: Search, improve: Callable[[Search], object], seconds: float) -> None:
    budget, threads = search.budget, search.threads.count
    end = budget.spent() + seconds
    cycle = np.roll(search.cycle, search.random.randrange(search.graph.n))
    waves = max(1, round(search.graph.n / (_PATH_NODES * threads)))
    paths = np.array_split(cycle, min(waves * threads, search.graph.n // _SHORTEST_PATH))

    def work_on(job: tuple[Nodes, Budget, int]) -> None:
        _reorder(search, improve, *job)

    while paths and budget.left():
        wave, paths = paths[:threads], paths[threads:]
        share = max(0.0, end - budget.spent()) / (len(wave) + len(paths))
        share *= len(wave) if budget.timed else 1
        jobs = [(path, budget.part(share), search.seed()) for path in wave]
        search.threads.map(work_on, jobs)
        budget.charge(sum(part.work for _, part, _ in jobs))
        search.offer(cycle.copy())


def _reorder(
    whole: Search, improve: Callable[[Search], object], path: Nodes, budget: Budget, seed: int
) -> None:
    """Shortens a path in place."""
    nodes = np.sort(path)
    cycle = np.searchsorted(nodes, path).astype(np.int32)
    graph = whole.graph.select(nodes)
    graph.fix(cycle[:1], cycle[-1:])
    search = Search(graph, budget, seed)
    search.offer(cycle)
    improve(search)
    better = np.roll(search.cycle, -int(np.argmax(search.cycle == cycle[0])))
    path[1:] = nodes[better[1:] if better[-1] == cycle[-1] else better[:0:-1]]
