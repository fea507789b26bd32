"""Improves a large cycle region by region, since a population that fits the cache is faster.

A region is a compact part of the map. Each way that the cycle takes through other regions becomes
a fixed edge, so any order of the region's nodes fits back into the cycle. Edges across a border
cannot change. So each pass has other borders.

Regions are solved in waves: one on each thread, or one on each worker of a cluster.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from random import Random

import numpy as np
from numpy.typing import NDArray

from tsptools.kernels.core.graph import Graph
from tsptools.kernels.core.neighbours import Neighbours, nearby
from tsptools.kernels.core.pieces import Pieces
from tsptools.kernels.core.stop import StopRule
from tsptools.model.arrays import Floats, Nodes
from tsptools.solvers.auto.search import Search
from tsptools.solvers.common.budget import Budget
from tsptools.solvers.common.threads import thread_pool

_BLOCK = 4  # This many nodes in a row stay together. That is faster, but makes borders longer.
_NEAREST = 8  # Candidates for joining subtours.
_WORK_TO_CUT = 150  # For each node.
_OFFER_GAP = 1e-6  # Seconds a node between two offers of the whole cycle: 100 times what one takes.

# On a cluster:
_OVERHEAD, _OVERHEAD_A_NODE = 0.05, 1.5e-6  # Seconds to cut, send and put back regions.
_PATIENCE = 1.0  # Seconds that a wave waits for a late worker, which may be starting its process.
_PLANNED = 0.98  # A worker plans for this share of its time, so that its last step can end.
_LEAST_SEAM = 1000  # Nodes for a worker. Seams are narrow, so they lose little by being cut.


@dataclass(frozen=True)
class Region:
    """A problem of its own. It shares nothing with the others, and can be pickled."""

    graph: Graph
    cycle: Nodes
    seed: int
    improve: Callable[[Search], object]

    def improved(self, budget: Budget, threads: int = 1) -> Nodes:
        """The best cycle that the budget finds."""
        search = Search(self.graph, budget, self.seed)
        search.offer(self.cycle)
        with thread_pool(threads) as search.threads:
            self.improve(search)
        return search.cycle

    def on_worker(self, threads: int, stop: StopRule) -> Nodes:
        return self.improved(Budget(stop, _PLANNED * stop.remaining(), timed=True), threads)


def overhead(nodes: int) -> float:
    """About the seconds for which workers wait, when regions with so many nodes in all are sent."""
    return _OVERHEAD + _OVERHEAD_A_NODE * nodes


def improve_regions(
    search: Search, improve: Callable[[Search], object], size: float, seconds: float
) -> Nodes:
    """Improves regions of about that size. Returns the nodes at their borders."""
    budget, n = search.budget, search.graph.n
    end = budget.spent() + seconds
    width = search.workers() or search.threads.count
    count = min(width * max(1, round(n / (size * width))), n // _BLOCK)
    pieces = Pieces(search.graph, search.cycle, _regions(search, count))
    budget.charge(_WORK_TO_CUT * n)
    borders = pieces.borders()
    offered = budget.spent()
    waiting = list(range(count))
    while waiting and search.left():
        workers = search.workers()
        waves = math.ceil(len(waiting) / (workers or search.threads.count))
        share = max(0.0, end - budget.spent()) / waves
        # Regions that are far apart seldom split the cycle when they change at the same time.
        numbers = waiting[::waves]
        del waiting[::waves]
        regions = [Region(*pieces.subproblem(number), search.seed(), improve) for number in numbers]
        cycles = (_on_workers if workers else _on_threads)(search, regions, share)
        for number, region, cycle in zip(numbers, regions, cycles, strict=True):
            if cycle is not None:
                _put_back(pieces, number, region, cycle)
        if budget.spent() > offered + _OFFER_GAP * n:
            search.offer(pieces.cycle())
            offered = budget.spent()
    search.offer(pieces.cycle())
    return borders


def _on_threads(search: Search, regions: list[Region], seconds: float) -> Sequence[Nodes]:
    each = seconds if search.budget.timed else seconds / len(regions)
    budgets = [_share(search.budget, each) for _ in regions]
    cycles = search.threads.map(Region.improved, regions, budgets)
    search.budget.charge(sum(budget.work for budget in budgets))
    return cycles


def _on_workers(search: Search, regions: list[Region], seconds: float) -> Sequence[Nodes | None]:
    assert search.cluster
    calls = [partial(region.on_worker, search.threads.count) for region in regions]
    solving = max(seconds / 2, seconds - overhead(sum(region.graph.n for region in regions)))
    return search.cluster.map(calls, solving, min(seconds + _PATIENCE, search.left()))


def improve_subset(
    search: Search, improve: Callable[[Search], object], subset: NDArray[np.bool_], seconds: float
) -> None:
    """Improves the edges among some nodes, on all threads or workers."""
    nodes = [np.flatnonzero(mask).astype(np.int32) for mask in (subset, ~subset)]
    pieces = Pieces(search.graph, search.cycle, nodes)
    graph, cycle = pieces.subproblem(0)
    part = Search(graph, _share(search.budget, seconds), search.seed())
    part.threads, part.cluster = search.threads, search.cluster
    part.most_workers = min(search.most_workers, graph.n // _LEAST_SEAM)
    part.offer(cycle)
    improve(part)
    search.budget.charge(part.budget.work + _WORK_TO_CUT * search.graph.n // 3)
    pieces.replace(0, graph, part.cycle)
    search.offer(pieces.cycle())


def _share(budget: Budget, seconds: float) -> Budget:
    """Unlike `Budget.part`, it has no deadline of its own, so a last step is not cut short."""
    return Budget(StopRule(None, budget.stop), seconds, budget.timed)


def _put_back(pieces: Pieces, number: int, region: Region, cycle: Nodes) -> None:
    """Keeps the new cycle, unless it has made subtours that cost too much to join."""
    graph, stop = region.graph, StopRule()
    if pieces.replace(number, graph, cycle):
        return
    neighbours = Neighbours(graph, nearby(graph, _NEAREST, stop, rough=True), _NEAREST, stop)
    joins = pieces.join_subtours(number, neighbours)
    if joins is None or graph.cycle_cost(cycle) + joins > graph.cycle_cost(region.cycle):
        pieces.replace(number, graph, region.cycle)


def _regions(search: Search, count: int) -> list[Nodes]:
    """Equal regions, cut as by a k-d tree whose axes are turned at random."""
    n = search.graph.n
    points = _turned(search.graph.points()[:, ::_BLOCK], search.random)
    regions = []
    for blocks in _halved(points, np.arange(points.shape[1], dtype=np.int32), count):
        nodes = (blocks[:, None] * _BLOCK + np.arange(_BLOCK, dtype=np.int32)).ravel()
        regions.append(nodes[nodes < n].astype(np.int32))
    return regions


def _turned(points: Floats, random: Random) -> Floats:
    """Without a sine or a matrix product, which round differently on different machines."""
    t = random.random()
    x, y, z = points
    cos, sin = (1 - t * t) / (1 + t * t), 2 * t / (1 + t * t)
    return np.array([cos * x - sin * y, sin * x + cos * y, z])


def _halved(points: Floats, blocks: Nodes, count: int) -> list[Nodes]:
    if count == 1:
        return [blocks]
    values = points[np.ptp(points, axis=1).argmax()]
    rank = len(blocks) * (count // 2) // count
    cut = np.partition(values, rank)[rank]
    low = values < cut
    low[np.flatnonzero(values == cut)[: rank - np.count_nonzero(low)]] = True
    return [
        *_halved(points.compress(low, axis=1), blocks[low], count // 2),
        *_halved(points.compress(~low, axis=1), blocks[~low], count - count // 2),
    ]
