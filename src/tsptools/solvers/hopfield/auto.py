"""Our variant of the Hopfield network: it sets its own lambda, and uses block updates.

A tour's threshold is the least lambda at which it is stable. Each round anneals the network at one
lambda. If the round ends in a stable tour, the next lambda is just under that tour's threshold.
Then neither that tour nor any with two consecutive edges as long is stable. Otherwise lambda was
too low, and it is raised. The result is the shortest tour seen at the end of any temperature.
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

_CANDIDATES = 8  # For each city. More help on clustered instances, but waste updates.
_COOLING = [*np.geomspace(1, 0.08, 24).tolist(), 0.0]  # In median costs of a candidate edge.
# A sweep is n updates. The first round is short, so that it fits into any time limit.
_FIRST_SWEEPS = 4  # At each temperature.
_SWEEPS_GROWTH = 1.3  # The factor from one round to the next.
_MOST_SWEEPS = 4000
_PENALTY_GROWTH = 1.25  # Multiplies lambda after a round that ends in no stable tour.
_MOST_PENALTY_FACTOR = 16  # Lambda is at most this times the one at which every tour is stable.
_UPDATES_A_CITY = 200_000  # Without a time limit.


@dataclass(frozen=True)
class AutoHopfield:
    """The default of tsp-hopfield."""

    tool: ClassVar[str] = "tsp-hopfield"
    method: ClassVar[str] = "auto"

    updates: int | None = None
    """By default it grows with n; with a time limit, it is unlimited."""

    def __call__(self, task: Task) -> Solution:
        if task.instance.n <= 3:
            return solve_trivial(task.instance)
        stop = task.stop
        search = _Search(task)
        weights, network = search.weights, search.network
        budget = allowed_work(self.updates, _UPDATES_A_CITY * weights.n, stop)
        network.penalty = safe = weights.safe_penalty()
        sweeps, rounds, rests = float(_FIRST_SWEEPS), 0, 0
        while network.updates < budget and not stop.reason():
            left = (budget - network.updates) // len(_COOLING) + 1
            # If even a safe lambda gives no tour, forbidden edges are the cause. More heat helps.
            heat = max(0, network.penalty - safe)
            threshold = search.cool(min(int(sweeps * weights.n), left), heat)
            rounds += 1
            if threshold is not None and threshold <= network.penalty:
                rests += 1
                network.penalty = max(1, threshold - 1)
            else:
                raised = int(network.penalty * _PENALTY_GROWTH) + 1
                network.penalty = min(_MOST_PENALTY_FACTOR * safe, raised)
            sweeps = min(sweeps * _SWEEPS_GROWTH, _MOST_SWEEPS)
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
        candidates, self._spacing = weights.nearest(_CANDIDATES)
        order = weights.order(_as_listed(task.instance) if task.tour is None else task.tour)
        self.network = BlockNetwork(
            weights.costs, candidates, order, task.instance.symmetric, task.seed
        )
        self.best: Cities | None = None
        self._length = np.inf
        self._check_state()

    def cool(self, updates: int, heat: float) -> int | None:
        """One round. Returns the threshold of its last state, if that is a tour."""
        threshold = None
        for share in _COOLING:
            self.network.run(updates, share * (self._spacing + heat), self._task.stop)
            threshold = self._check_state()
        return threshold

    def _check_state(self) -> int | None:
        order = self.network.cities()
        if self.network.off or not self.weights.allows(order):
            return None
        tour = self.weights.tour(order)
        if (length := self._task.instance.length(tour)) < self._length:
            self.best, self._length = order, length
            self._task.report(length, tour)
        return self.weights.threshold(order)


def _as_listed(instance: Instance) -> Cities:
    """The cities by number, but with the start first and the end last."""
    cities = np.arange(instance.n)
    ranks = (cities == instance.end).astype(int) - (cities == instance.start)
    return np.argsort(ranks, kind="stable").astype(np.int32)
