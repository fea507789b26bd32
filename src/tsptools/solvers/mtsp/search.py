"""The default method of tsp-mtsp: split a giant tour into routes, and then anneal them."""

import math
from dataclasses import dataclass, replace
from random import Random
from typing import ClassVar

import numpy as np

from tsptools.model.errors import DataError, NoTourError
from tsptools.model.routes import Balance, Routes, depots_of, lengths_of
from tsptools.model.routing import RoutingConstraints
from tsptools.model.schedule import schedule_fault, travel_times
from tsptools.model.solution import Routing
from tsptools.solvers.base import Task, ignore
from tsptools.solvers.common.budget import Budget
from tsptools.solvers.common.threads import Threads, thread_pool
from tsptools.solvers.mtsp.annealing import anneal, rebalance
from tsptools.solvers.mtsp.objective import Objective, Plan
from tsptools.solvers.mtsp.ordering import budget_of, giant_tour
from tsptools.solvers.mtsp.problem import Problem
from tsptools.solvers.mtsp.round_trip import round_trip
from tsptools.solvers.mtsp.search_data import SearchData
from tsptools.solvers.mtsp.splitting import Splitter
from tsptools.solvers.mtsp.successive_halving import Result, SuccessiveHalving

# Each of these two stages gets a share of the budget, but at most so many seconds a city.
_GIANT_TOUR_SHARE, _GIANT_TOUR_A_CITY = 0.4, 100e-6
_POLISH_SHARE, _POLISH_A_CITY = 0.04, 1e-3
_POLISH_TEMPERATURE = 0.3  # In typical edges. Low, so that the routes keep their shapes.
_UNEVEN = 0.01  # If routes differ by more than this share, polishing lowers their total.
_FEASIBILITY_SHARE = 0.5  # The most that minsum spends on getting within --max-length.


@dataclass(frozen=True)
class RouteSearch:
    """The best routes in the time given."""

    tool: ClassVar[str] = "tsp-mtsp"
    method: ClassVar[str] = "search"

    salesmen: int | None = None
    """The total. By default it is the record's, which may also fix a count for each depot."""
    objective: str = "minmax"
    """An objective that the problem itself implies comes before this one."""
    max_length: float | None = None
    min_stops: int = 1
    max_stops: int | None = None
    effort: float = 1.0
    """Scales the work that is done when there is no time limit."""

    def __call__(self, task: Task) -> Routing:
        if not depots_of(task.depot, task.routing) and not self.min_stops:
            raise DataError("--min-stops 0 needs a depot, at which idle salesmen can stay")
        problem = self._problem(task)
        if not problem.customers:
            return problem.solution(problem.with_idle(), "converged")
        routing = problem.routing
        max_length = math.inf if self.max_length is None else self.max_length
        minmax = (problem.objective or self.objective) == "minmax"
        # Our kernels have one matrix, so they cannot limit durations while they add up lengths.
        two_matrices = routing.durations is not None and not minmax and max_length < math.inf
        if routing.windows is not None or two_matrices:
            from tsptools.solvers.windows import routes_in_windows

            routes, stopped = routes_in_windows(problem, task, minmax, max_length, self.effort)
            return problem.solution(_in_order(problem, routes), stopped, by_total=not minmax)

        budget = budget_of(task, self.effort * _usual_seconds(task.instance.n))
        searched = problem
        if routing.durations is not None:
            searched = self._problem(task := _with_one_matrix(task, routing, by_time=minmax))
        with thread_pool(task.threads) as threads:
            search = _Search(searched, task, budget, max_length, threads)
            plan, converged = search.minmax() if minmax else search.minsum()

        if not plan.feasible:
            raise NoTourError(_failure_message(problem, plan, max_length))
        stopped = "converged" if converged else task.stop.reason() or budget.ending
        return problem.solution(
            _in_order(problem, plan.routes),
            stopped,
            by_total=not minmax,
            round_trip=search.round_trip,
        )

    def _problem(self, task: Task) -> Problem:
        return Problem(task, self.salesmen, self.min_stops, self.max_stops, constrained=True)


class _Search:
    """The search on one task."""

    def __init__(
        self, problem: Problem, task: Task, budget: Budget, max_length: float, threads: Threads
    ) -> None:
        self._task, self._budget, self._threads = task, budget, threads
        self._max_length, self._random = max_length, Random(task.seed)
        seconds = min(_GIANT_TOUR_SHARE * budget.seconds, _GIANT_TOUR_A_CITY * task.instance.n)
        giant = giant_tour(problem, task, budget, seconds)
        self._data = SearchData(problem, giant, budget.stop, max_length)
        self._problem = problem = self._data.problem
        self._splitter = Splitter(problem, giant, self._data.forbidden)
        self.round_trip = round_trip(problem, max_length, budget.stop)
        self._given = [] if problem.given is None else [problem.given]

    def minmax(self) -> Result:
        """Minimises the longest route, and then polishes the best plan."""
        budget, seed = self._budget, self._task.seed
        objective = Objective(
            data=self._data, minmax=True, max_length=self._max_length, target=self.round_trip
        )
        polish_seconds = _POLISH_A_CITY * self._problem.customers
        reserve = min(_POLISH_SHARE * budget.seconds, polish_seconds)
        known = [self._splitter.filled(self._max_length)] if self._problem.has_loads else []
        plan, converged = self._optimise(objective, budget.left() - reserve, known)

        sound = plan.value < math.inf and not plan.overload
        lower_the_total = sound and (converged or self._has_slack(objective, plan))
        part = budget.part(min(budget.left(), polish_seconds))
        if not lower_the_total:
            return Result(rebalance(objective, plan, part, seed), converged)
        total = Objective(data=self._data, minmax=False, max_length=plan.value)
        polished = anneal(total, total.evaluate(plan.routes), _POLISH_TEMPERATURE, part, seed)
        return Result(objective.evaluate(polished.routes), converged)

    def minsum(self) -> Result:
        """Minimises the total. Under a limit, minmax first looks for routes that are within it."""
        objective = Objective(data=self._data, minmax=False, max_length=self._max_length)
        known = [self._splitter.cheapest()]
        if self._problem.has_loads or self._problem.on_call:
            known.append(self._splitter.filled(self._max_length))
        if self._max_length < math.inf:
            feasibility = replace(objective, minmax=True, target=self._max_length)
            seconds = _FEASIBILITY_SHARE * self._budget.left()
            known.append(self._optimise(feasibility, seconds, known, report=False).plan.routes)
        return self._optimise(objective, self._budget.left(), known)

    def _has_slack(self, objective: Objective, plan: Plan) -> bool:
        """Whether the routes are uneven, or the longest is too near its bound to get shorter."""
        lengths = lengths_of(self._problem.instance, plan.routes)
        balance = Balance.of(objective.durations(plan.routes, lengths).tolist())
        return balance.f2 > _UNEVEN or plan.value < (1 + _UNEVEN) * self.round_trip

    def _optimise(
        self, objective: Objective, seconds: float, known: list[Routes], *, report: bool = True
    ) -> Result:
        """Successive halving, from the given and the known routes and from random splits."""

        def new_start() -> Plan:
            if objective.minmax or not self._problem.has_loads:
                return objective.evaluate(self._splitter.balanced(self._random))
            first = self._random.randrange(self._problem.customers)
            return objective.evaluate(self._splitter.filled(self._max_length, first))

        part = self._budget.part(max(0.0, seconds))
        plans = [*map(objective.evaluate, self._given + known), new_start()]
        halving = SuccessiveHalving(
            objective, part, self._random, self._threads, self._task.report if report else ignore
        )
        result = halving.run(plans, new_start)
        self._budget.charge(part.work)
        return result


def _with_one_matrix(task: Task, routing: RoutingConstraints, *, by_time: bool) -> Task:
    """The task without `durations`. Its matrix has the times or the lengths of allowed edges."""
    instance, cities = task.instance, np.arange(task.instance.n)
    matrix = travel_times(instance, routing, cities[:, None], cities)
    if not by_time:
        matrix = np.where(np.isinf(matrix), np.inf, instance.distances(cities[:, None], cities))
    instance = instance.replace(coords=None, matrix=matrix, metric="matrix")
    return replace(task, instance=instance, routing=replace(routing, durations=None, speed=1.0))


def _in_order(problem: Problem, routes: Routes) -> Routes:
    """Depot by depot, but with all idle salesmen last."""
    if not problem.depots:
        return routes
    places = {depot: place for place, depot in enumerate(problem.depots)}
    return tuple(sorted(routes, key=lambda route: (len(route) == 1, places[route[0]])))


def _usual_seconds(cities: int) -> float:
    """Two seconds for 1,000 cities. Beyond that each city gets less, to keep runs short."""
    thousands = max(cities, 20) / 1000
    return 2 * min(thousands, math.pow(thousands, 0.6))


def _failure_message(problem: Problem, plan: Plan, limit: float) -> str:
    longest = plan.violation
    if plan.overload and longest < math.inf:
        fault = schedule_fault(problem.instance, problem.routing, plan.routes, problem.depots)
        return f"none found: in the best attempt, {fault}; add salesmen, or allow more time"
    if longest == math.inf:
        return (
            "none found: all routes tried have a forbidden edge, but others may exist; "
            "allow more time"
        )
    return (
        f"none found within --max-length {problem.duration_text(limit)}: "
        f"the best routes have one of {problem.duration_text(longest)}; "
        "add salesmen, or allow more time"
    )
