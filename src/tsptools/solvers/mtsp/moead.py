"""The method of Katada, Watanabe and Ohkura, "Multi-Objective Evolutionary Artificial Neural
Networks Approach to Multiple TSP": evolve the network that assigns cities to salesmen."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar, NamedTuple

import numpy as np

from tsptools.model.arrays import Cities, Floats
from tsptools.model.errors import DataError
from tsptools.model.metrics import METRICS
from tsptools.model.routes import Balance, Routes, lengths_of
from tsptools.model.solution import Routing
from tsptools.solvers.base import Task, added
from tsptools.solvers.common.budget import Budget
from tsptools.solvers.common.threads import thread_pool
from tsptools.solvers.mtsp.initial_networks import InitialNetworks, random_networks
from tsptools.solvers.mtsp.moead_de import Archive, Evolution, Objectives
from tsptools.solvers.mtsp.network import (
    LARGEST_WEIGHT,
    Network,
    crosses_date_line,
    eastward,
    scaled,
)
from tsptools.solvers.mtsp.ordering import budget_of, giant_tour, reordered
from tsptools.solvers.mtsp.problem import Problem
from tsptools.solvers.mtsp.quick_routes import QuickRoutes

PICKS = {"preferred": "longest", "f1": "f1", "f2": "f2"}
"""The measure that each value of --pick minimises."""

# Each pair is the seconds for each city, and the largest share of a time limit.
_GIANT_TOUR_A_CITY, _GIANT_TOUR_SHARE = 200e-6, 0.1
# Every route follows the giant tour, so until that is a local optimum it gets a larger share.
_DESCENT_A_CITY, _DESCENT_SHARE = 15e-6, 0.7
_POLISH_A_CITY, _POLISH_SHARE = 30e-6, 0.3  # The seconds are for each member of the front.
_BATCH_A_THREAD = 3  # Children bred at once, for each thread. With more, threads wait less.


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

    salesmen: int | None = None
    evaluations: int = 20_000
    pick: str = "preferred"
    effort: float = 1.0
    """Scales the work on the giant tour and on the routes of the front."""
    initial: str = added("balanced")
    """The first networks: ``balanced`` is our start, and ``random`` the published method's."""

    def __call__(self, task: Task) -> Routing:
        instance = task.instance
        if instance.coords is None or instance.metric == "matrix" or instance.open:
            raise DataError("--method moead needs closed routes between points: use search")
        problem = Problem(task, self.salesmen)
        budget = budget_of(task, math.inf)
        giant = giant_tour(problem, task, budget, self._giant_tour_seconds(instance.n, budget))
        evaluator = _Evaluator(problem, giant, budget, task.seed)
        initial: Callable[[np.random.Generator], Iterator[Floats]]
        if self.initial == "random":
            initial = partial(random_networks, instance.coords.shape[1], problem.salesmen)
        else:
            initial = evaluator.initial_networks
        with thread_pool(task.threads) as threads:
            evaluate = partial(threads.map, evaluator.estimate)
            evolution = Evolution(initial, LARGEST_WEIGHT, evaluate, task.seed)
            self._evolve(evolution, budget, task.threads)
            waiting = self._by_promise(evolution.archive)
            front = Archive[_Member]()
            while waiting and (budget.left() or not front.members()):
                share = budget.left() * min(task.threads / len(waiting), 1)
                seconds = min(self.effort * _POLISH_A_CITY * instance.n, share)
                batch, waiting = waiting[: task.threads], waiting[task.threads :]
                for member in threads.map(
                    evaluator.polished, batch, [budget.part(seconds) for _ in batch]
                ):
                    front.offer(_objectives(member.lengths), member)

        members = [member for _, member in front.members()]
        chosen = min(members, key=lambda member: getattr(member.balance, PICKS[self.pick]))
        complete = evolution.evaluations >= self.evaluations and not waiting
        return problem.solution(
            chosen.routes,
            "budget" if complete else task.stop.reason() or "time_limit",
            front=[member.fields() for member in members],
            evaluations=evolution.evaluations,
            hypervolume=front.hypervolume((instance.length(problem.route(giant)), 1.0)),
            network=chosen.network.fields(),
        )

    def _giant_tour_seconds(self, cities: int, budget: Budget) -> float:
        needed = min(_DESCENT_A_CITY * cities, _DESCENT_SHARE * budget.seconds)
        allowed = max(_GIANT_TOUR_SHARE * budget.seconds, needed)
        return min(self.effort * _GIANT_TOUR_A_CITY * cities, allowed)

    def _evolve(self, evolution: Evolution, budget: Budget, threads: int) -> None:
        batch = 1 if threads == 1 else _BATCH_A_THREAD * threads
        reserve = _POLISH_SHARE * budget.seconds if budget.timed else 0
        evolution.advance(1)
        while evolution.evaluations < self.evaluations and budget.left() > reserve:
            evolution.advance(min(batch, self.evaluations - evolution.evaluations))

    def _by_promise(self, archive: Archive[Floats]) -> list[Floats]:
        """The members most likely to be picked come first, in case time runs out."""

        def promise(member: tuple[Objectives, Floats]) -> float:
            (f1, f2), _ = member
            return {"f1": f1, "f2": f2}.get(self.pick, f1 * (1 + f2))

        return [weights for _, weights in sorted(archive.members(), key=promise)]


class _Evaluator:
    """Turns a network's weights into routes and objectives, for one problem."""

    def __init__(self, problem: Problem, giant: Cities, budget: Budget, seed: int) -> None:
        self._problem, self._seed = problem, seed
        self._quick_routes = QuickRoutes(problem, giant, budget.stop)
        instance, coords = problem.instance, problem.instance.coords
        assert coords is not None
        if METRICS[instance.metric].spherical and crosses_date_line(coords):
            coords = eastward(coords)
        self._box = coords[giant].min(axis=0), coords[giant].max(axis=0)
        self._inputs = scaled(coords[giant], *self._box)
        depot = None if problem.depot is None else scaled(coords[problem.depot], *self._box)
        legs = instance.distances(giant, np.roll(giant, 1))
        self.initial_networks = InitialNetworks(
            self._inputs, legs, depot, problem.salesmen, self._lengths
        )

    def estimate(self, weights: Floats) -> Objectives:
        """The objectives of its quick routes."""
        return _objectives(self._lengths(weights))

    def polished(self, weights: Floats, budget: Budget) -> _Member:
        """The network with its routes, after the tour solver has reordered them."""
        network = Network.of_weights(*self._box, weights)
        routes = self._quick_routes.routes(network.salesmen(self._inputs))
        routes = reordered(self._problem, routes, budget, budget.seconds, self._seed)
        return _Member(network, routes, lengths_of(self._problem.instance, routes))

    def _lengths(self, weights: Floats) -> list[float]:
        network = Network.of_weights(*self._box, weights)
        return self._quick_routes.lengths(network.salesmen(self._inputs))


def _objectives(lengths: Sequence[float]) -> Objectives:
    """f1 and f2. If one salesman does all the work, f2 counts as 1 instead of 0."""
    balance = Balance.of(lengths)
    alone = len(lengths) > 1 and np.count_nonzero(lengths) == 1
    return balance.f1, 1.0 if alone else balance.f2
