"""The method of Katada, Watanabe and Ohkura, "Multi-Objective Evolutionary Artificial Neural
Networks Approach to Multiple TSP": evolve the network that assigns cities to salesmen."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar, NamedTuple

import numpy as np

from tsptools.model.arrays import Cities, Floats
from tsptools.model.errors import DataError
from tsptools.model.routes import Balance, Routes, lengths_of
from tsptools.model.solution import Routing
from tsptools.solvers.base import Task
from tsptools.solvers.common.budget import Budget
from tsptools.solvers.common.threads import thread_pool
from tsptools.solvers.mtsp.initial_networks import Founders
from tsptools.solvers.mtsp.moead_de import Archive, Evolution, Objectives
from tsptools.solvers.mtsp.network import LARGEST_WEIGHT, Network, scaled
from tsptools.solvers.mtsp.ordering import budget_of, master_tour, reordered
from tsptools.solvers.mtsp.problem import Problem
from tsptools.solvers.mtsp.quick_routes import Districts

PICKS = {"preferred": "longest", "f1": "f1", "f2": "f2"}
"""The measure of which each choice takes the least."""

_MASTER_A_CITY, _MASTER_SHARE = 200e-6, 0.1  # Seconds; and the most of a time limit.
# Every route follows the master tour, so until that is a local optimum it gets a larger share.
_DESCENT_A_CITY, _DESCENT_SHARE = 15e-6, 0.7
_POLISH_A_CITY, _POLISH_SHARE = 30e-6, 0.3  # For each member of the front.
_BATCH_A_THREAD = 3  # Children bred at once on several threads. More wait less for one another.


class _Member(NamedTuple):
    network: Network
    routes: Routes
    lengths: tuple[float, ...]

    @property
    def balance(self) -> Balance:
        return Balance.of(self.lengths)

    def fields(self) -> dict[str, Any]:
        return {
            "f1": self.balance.f1,
            "f2": self.balance.f2,
            "route_lengths": list(self.lengths),
            "routes": [(route + 1).tolist() for route in self.routes],
            "network": self.network.fields(),
        }


@dataclass(frozen=True)
class Moead:
    """A Pareto front of the mean route against the spread of the routes."""

    tool: ClassVar[str] = "tsp-mtsp"
    method: ClassVar[str] = "moead"

    salesmen: int
    evaluations: int = 20_000
    pick: str = "preferred"
    effort: float = 1.0
    """Scales the work on the master tour and on the routes of the front."""

    def __call__(self, task: Task) -> Routing:
        instance = task.instance
        if instance.coords is None or instance.metric == "matrix" or instance.open:
            raise DataError("--method moead needs closed routes between points: use search")
        problem = Problem(task, self.salesmen)
        budget = budget_of(task, math.inf)
        master = master_tour(problem, task, budget, self._master_seconds(instance.n, budget))
        judge = _Judge(problem, master, budget, task.seed)
        with thread_pool(task.threads) as threads:
            evaluate = partial(threads.map, judge.estimate)
            evolution = Evolution(judge.founders, LARGEST_WEIGHT, evaluate, task.seed)
            self._evolve(evolution, budget, task.threads)
            waiting = self._by_promise(evolution.archive)
            front = Archive[_Member]()
            while waiting and (budget.left() or not front.members()):
                share = budget.left() * min(task.threads / len(waiting), 1)
                seconds = min(self.effort * _POLISH_A_CITY * instance.n, share)
                wave, waiting = waiting[: task.threads], waiting[task.threads :]
                for member in threads.map(
                    judge.polished, wave, [budget.part(seconds) for _ in wave]
                ):
                    front.offer(_objectives(member.lengths), member)

        members = [member for _, member in front.members()]
        chosen = min(members, key=lambda member: getattr(member.balance, PICKS[self.pick]))
        whole = evolution.evaluations >= self.evaluations and not waiting
        return problem.solution(
            chosen.routes,
            "budget" if whole else task.stop.reason() or "time_limit",
            front=[member.fields() for member in members],
            evaluations=evolution.evaluations,
            hypervolume=front.hypervolume((instance.length(problem.route(master)), 1.0)),
            network=chosen.network.fields(),
        )

    def _master_seconds(self, cities: int, budget: Budget) -> float:
        needed = min(_DESCENT_A_CITY * cities, _DESCENT_SHARE * budget.seconds)
        allowed = max(_MASTER_SHARE * budget.seconds, needed)
        return min(self.effort * _MASTER_A_CITY * cities, allowed)

    def _evolve(self, evolution: Evolution, budget: Budget, threads: int) -> None:
        batch = 1 if threads == 1 else _BATCH_A_THREAD * threads
        reserve = _POLISH_SHARE * budget.seconds if budget.timed else 0
        evolution.advance(1)
        while evolution.evaluations < self.evaluations and budget.left() > reserve:
            evolution.advance(min(batch, self.evaluations - evolution.evaluations))

    def _by_promise(self, archive: Archive[Floats]) -> list[Floats]:
        """The likeliest to be picked come first, in case there is no time for all."""

        def promise(member: tuple[Objectives, Floats]) -> float:
            (f1, f2), _ = member
            return {"f1": f1, "f2": f2}.get(self.pick, f1 * (1 + f2))

        return [weights for _, weights in sorted(archive.members(), key=promise)]


class _Judge:
    """What becomes of a network's weights on one problem."""

    def __init__(self, problem: Problem, master: Cities, budget: Budget, seed: int) -> None:
        self._problem, self._seed = problem, seed
        self._districts = Districts(problem, master, budget.stop)
        instance = problem.instance
        assert instance.coords is not None
        coords = instance.coords[master]
        self._box = coords.min(axis=0), coords.max(axis=0)
        self._inputs = scaled(coords, *self._box)
        depot = (
            None if problem.depot is None else scaled(instance.coords[problem.depot], *self._box)
        )
        legs = instance.distances(master, np.roll(master, 1))
        self.founders = Founders(self._inputs, legs, depot, problem.salesmen, self._lengths)

    def estimate(self, weights: Floats) -> Objectives:
        """By quick routes."""
        return _objectives(self._lengths(weights))

    def polished(self, weights: Floats, budget: Budget) -> _Member:
        network = Network.of_weights(*self._box, weights)
        routes = self._districts.routes(network.salesmen(self._inputs))
        routes = reordered(self._problem, routes, budget, budget.seconds, self._seed)
        return _Member(network, routes, lengths_of(self._problem.instance, routes))

    def _lengths(self, weights: Floats) -> list[float]:
        network = Network.of_weights(*self._box, weights)
        return self._districts.lengths(network.salesmen(self._inputs))


def _objectives(lengths: Sequence[float]) -> Objectives:
    """One salesman who does all the work is as uneven as can be, though his f2 is 0."""
    balance = Balance.of(lengths)
    alone = len(lengths) > 1 and np.count_nonzero(lengths) == 1
    return balance.f1, 1.0 if alone else balance.f2
