"""The network that sets its own lambda, and switches several neurons at once.

Each round cools the network at one lambda. If it comes to rest in a tour, the next lambda is just
under that tour's threshold, so that the network cannot rest there again, nor in any tour with a
pair of edges as long. If it comes to rest in no tour, too much was asked, and lambda goes back up.
The result is the shortest tour among the network's states.
"""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from tsptools.kernels.papers.hopfield_blocks import BlockNetwork
from tsptools.model.arrays import Cities
from tsptools.model.errors import NoTourError
from tsptools.model.instance import Instance
from tsptools.model.solution import Solution
from tsptools.solvers.base import Task
from tsptools.solvers.common.work import allowed_work
from tsptools.solvers.hopfield.weights import Weights, solve_trivial

_NEAR = 8  # Cities that an update may bring beside each. More help clusters, and waste updates.
_COOLING = [*np.geomspace(1, 0.08, 24).tolist(), 0.0]  # In typical costs to the near cities.
_FIRST_PACE = 4  # Updates a city at each temperature: few, so that any time limit sees a round.
_SLOWING = 1.3  # From round to round,
_SLOWEST_PACE = 4000  # up to this.
_RELIEF = 1.25  # Times lambda, after a round that ends in no tour.
_MOST_RELIEF = 16  # Times the lambda at which every tour is stable.
_UPDATES_A_CITY = 200_000  # Without a time limit.


@dataclass(frozen=True)
class AutoHopfield:
    """The default of tsp-hopfield."""

    tool: ClassVar[str] = "tsp-hopfield"
    method: ClassVar[str] = "auto"

    updates: int | None = None
    """In proportion to the size, or no limit under a time limit."""

    def __call__(self, task: Task) -> Solution:
        if task.instance.n <= 3:
            return solve_trivial(task.instance)
        stop = task.stop
        search = _Search(task)
        weights, network = search.weights, search.network
        budget = allowed_work(self.updates, _UPDATES_A_CITY * weights.n, stop)
        network.penalty = lenient = weights.lenient_penalty()
        pace, rounds, rests = float(_FIRST_PACE), 0, 0
        while network.updates < budget and not stop.reason():
            left = (budget - network.updates) // len(_COOLING) + 1
            # If even a lenient lambda gives no tour, forbidden edges bar the way: heat helps.
            heat = max(0, network.penalty - lenient)
            threshold = search.cool(min(int(pace * weights.n), left), heat)
            rounds += 1
            if threshold is not None and threshold <= network.penalty:
                rests += 1
                network.penalty = max(1, threshold - 1)
            else:
                network.penalty = min(_MOST_RELIEF * lenient, int(network.penalty * _RELIEF) + 1)
            pace = min(pace * _SLOWING, _SLOWEST_PACE)
        if search.best is None:
            raise NoTourError(
                "none found: the network reached no feasible state; allow more time or --updates"
            )
        stopped = stop.reason() or "budget"
        return weights.solution(
            search.best, stopped, rounds=rounds, rests=rests, updates=network.updates
        )


class _Search:
    """A network, and the shortest tour among its states so far."""

    def __init__(self, task: Task) -> None:
        self._task = task
        self.weights = weights = Weights(task.instance, task.stop)
        near, self._spacing = weights.nearest(_NEAR)
        order = weights.order(_as_listed(task.instance) if task.tour is None else task.tour)
        self.network = BlockNetwork(weights.costs, near, order, task.instance.symmetric, task.seed)
        self.best: Cities | None = None
        self._length = np.inf
        self._look()

    def cool(self, updates: int, heat: float) -> int | None:
        """One round. Returns the threshold of its last state, if that is a tour."""
        threshold = None
        for share in _COOLING:
            self.network.fluctuate(updates, share * (self._spacing + heat), self._task.stop)
            threshold = self._look()
        return threshold

    def _look(self) -> int | None:
        order = self.network.cities()
        if self.network.off or not self.weights.allows(order):
            return None
        length = self._task.instance.length(self.weights.tour(order))
        if length < self._length:
            self.best, self._length = order, length
            self._task.report(length)
        return self.weights.threshold(order)


def _as_listed(instance: Instance) -> Cities:
    """The cities by number, but with the start first and the end last."""
    cities = np.arange(instance.n)
    ranks = (cities == instance.end).astype(int) - (cities == instance.start)
    return np.argsort(ranks, kind="stable").astype(np.int32)
