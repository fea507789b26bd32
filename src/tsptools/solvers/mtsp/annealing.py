"""One run of simulated annealing on a set of routes.

A run cools the routes, and then balances them in a short last stage. It works in sweeps. Each sweep
sets the temperature and the energy from a schedule, and runs CROSS exchange and then SISR.
With several depots, it first tries to give routes other depots.
kernels/routes/fleet.pyx explains the energy: its softness, multipliers, weight and penalties.
"""

import math
from collections.abc import Callable
from random import Random
from typing import NamedTuple

from tsptools.kernels.routes.cross_exchange import CrossExchange
from tsptools.kernels.routes.depot_exchange import DepotExchange
from tsptools.kernels.routes.sisr import Sisr
from tsptools.model.routes import Routes
from tsptools.solvers.common.budget import WORK_A_SECOND, Budget
from tsptools.solvers.mtsp.objective import Objective, Plan
from tsptools.solvers.mtsp.ordering import reordered

# Temperatures are measured in typical edges.
_COLD = 0.2  # Geometric cooling heads for this temperature. A quench then takes it to zero.
_QUENCH_POWER = 16  # A higher power makes the quench later.
_BALANCING_TEMPERATURE = 0.1  # Low, so that the last stage keeps the order within the routes.

# The softness of the cooling is measured in mean routes. Each run draws its first softness from a
# range. Softer runs find shorter totals, but may leave a salesman idle until it is too late to give
# him a distant cluster.
_FIRST_SOFTNESS = 0.15, 1.0
_LAST_SOFTNESS = 0.001
_HARDENING_POWER = 4  # A higher power keeps the energy soft for longer.
_BALANCING_SOFTNESS = 3.0, 0.1  # The first and the last, in typical edges.
_LEARNING_RATE = 30  # Of the multipliers, summed over a stage. A higher rate overshoots.

# The weight of the total length in the energy. It must end low, so that a salesman will make a long
# detour that shortens the longest route only a little.
_FIRST_LENGTH_WEIGHT, _LAST_LENGTH_WEIGHT = 0.2, 0.02

# Overloads let customers change routes, but many at once take long to repair.
_FIRST_OVERLOADED = 0.08
_LOAD_RATE = 3  # The load penalties learn so many times as fast as the multipliers.

_REORDER_SHARE = 0.08  # Of a run, for each of the tour solver's two passes over the routes.
_REORDER_AT = 0.75  # The progress of the cooling at the first pass. The second comes at its end.
_FEWEST_TO_REORDER = 60  # Cities in a route. Annealing alone orders smaller routes well.
_BALANCING_SHARE = 0.08  # Of a run.

_CROSS_SHARE = 0.3  # Of a sweep. The rest goes to SISR.
_LOADED_CROSS_SHARE = 0.15  # Under a capacity, few long segments fit into another route.
_DEPOT_SHARE = 0.03  # Added to a sweep if there are several depots. Few of these moves succeed.
_SWEEP_A_CUSTOMER = 400  # The work of a sweep. Setting one up takes about 20 for each node.
_FEWEST_SWEEPS, _MOST_SWEEPS = 40, 5000  # In a stage.


class _Parameters(NamedTuple):
    temperature: float  # In typical edges.
    softness: float  # In typical edges.
    length_weight: float
    overloaded: float  # The share of the time for which a route should be over the capacity.


_Schedule = Callable[[float], _Parameters]
"""The parameters at each progress of a stage, from 0 to 1."""


def anneal(
    objective: Objective, start: Plan, temperature: float, budget: Budget, seed: int
) -> Plan:
    """Spends the budget on cooling from that temperature. The result is no worse than ``start``.

    The tour solver reorders long routes during and after the cooling. That leaves them uneven, so
    the last stage balances them.
    """
    if not budget.left():
        return start
    problem = objective.data.problem
    route_size = max(problem.customers / problem.salesmen, 10)
    cooling = _cooling(temperature, route_size, seed)
    reorder_seconds = _REORDER_SHARE * budget.seconds if route_size >= _FEWEST_TO_REORDER else 0.0
    cooling_seconds = (1 - _BALANCING_SHARE) * budget.seconds - 2 * reorder_seconds

    run = _Run(objective, start, budget, seed)
    run.follow(cooling, cooling_seconds, 0, _REORDER_AT)
    run.reorder(reorder_seconds)
    run.follow(cooling, cooling_seconds, _REORDER_AT, 1)
    run.reorder(reorder_seconds)
    return run.finish()


def rebalance(objective: Objective, start: Plan, budget: Budget, seed: int) -> Plan:
    """Spends the budget on the last stage alone."""
    return _Run(objective, start, budget, seed).finish() if budget.left() else start


def _cooling(hot: float, route_size: float, seed: int) -> _Schedule:
    """The temperature falls from ``hot`` to zero. The energy hardens towards the end."""
    soft = math.exp(Random(seed).uniform(*map(math.log, _FIRST_SOFTNESS)))

    def schedule(progress: float) -> _Parameters:
        quench = 1 - progress**_QUENCH_POWER
        hardness = progress**_HARDENING_POWER
        weight_ratio = _LAST_LENGTH_WEIGHT / _FIRST_LENGTH_WEIGHT
        return _Parameters(
            temperature=hot * min(0.25, _COLD / hot) ** progress * quench,
            softness=route_size * soft * (_LAST_SOFTNESS / soft) ** hardness,
            length_weight=_FIRST_LENGTH_WEIGHT * weight_ratio**hardness,
            overloaded=_FIRST_OVERLOADED * (1 - progress**1.5),
        )

    return schedule


def _balancing(progress: float) -> _Parameters:
    """The schedule of the last stage: a low temperature and a hard energy."""
    first, last = _BALANCING_SOFTNESS
    return _Parameters(
        temperature=_BALANCING_TEMPERATURE * (1 - progress),
        softness=first * (last / first) ** progress,
        length_weight=_FIRST_LENGTH_WEIGHT,
        overloaded=0,
    )


class _Run:
    """The kernels of one run, and the routes that they share."""

    def __init__(self, objective: Objective, start: Plan, budget: Budget, seed: int) -> None:
        self._objective, self._start, self._budget, self._seed = objective, start, budget, seed
        self._data = objective.data
        self._fleet = fleet = self._data.fleet(seed)
        self._sisr, self._cross_exchange = Sisr(fleet), CrossExchange(fleet)
        self._depot_exchange = DepotExchange(fleet)
        fleet.set_objective(objective.minmax, objective.limit() * self._data.problem.speed)
        fleet.load(self._data.cycles(start.routes))

    def follow(self, schedule: _Schedule, seconds: float, first: float, last: float) -> None:
        """Runs a schedule from progress ``first`` to ``last``. All of it takes ``seconds``."""
        work = seconds * WORK_A_SECOND
        sweep = max(_SWEEP_A_CUSTOMER * self._data.problem.customers, work / _MOST_SWEEPS)
        sweep = min(sweep, work / _FEWEST_SWEEPS)
        origin = self._budget.spent() - first * seconds
        while self._goes_on() and (elapsed := self._budget.spent() - origin) < last * seconds:
            self._sweep(schedule(max(0.0, elapsed / seconds)), sweep, _LEARNING_RATE * sweep / work)

    def reorder(self, seconds: float) -> None:
        """Has the tour solver shorten each long route."""
        if seconds and self._goes_on():
            problem, budget, routes = self._data.problem, self._budget, self._routes(best=False)
            routes = reordered(problem, routes, budget, seconds, self._seed, _FEWEST_TO_REORDER)
            self._fleet.load(self._data.cycles(routes))

    def finish(self) -> Plan:
        """Spends the rest of the budget on balancing, and returns the best plan."""
        self.follow(_balancing, self._budget.left(), 0, 1)
        # There is no incumbent if the routes were never within the limit.
        found = self._objective.evaluate(self._routes(best=self._fleet.best_value < math.inf))
        return found if found.rank < self._start.rank else self._start

    def _sweep(self, parameters: _Parameters, work: float, learning_rate: float) -> None:
        fleet, edge, stop = self._fleet, self._data.typical_edge, self._budget.stop
        before = fleet.work
        temperature = edge * parameters.temperature
        fleet.adapt(edge * parameters.softness, parameters.length_weight, learning_rate)
        cross_share = _CROSS_SHARE
        if self._data.problem.has_loads:
            cross_share = _LOADED_CROSS_SHARE
            fleet.adapt_to_loads(parameters.overloaded, min(1, _LOAD_RATE * learning_rate), edge)
        if len(self._data.problem.homes) > 1:
            self._depot_exchange.run(int(_DEPOT_SHARE * work) + 1, temperature, stop)
        self._cross_exchange.run(int(cross_share * work) + 1, temperature, stop)
        self._sisr.run(int((1 - cross_share) * work) + 1, temperature, stop)
        self._budget.charge(fleet.work - before)

    def _routes(self, *, best: bool) -> Routes:
        return self._data.routes(self._fleet.cycles(best))

    def _goes_on(self) -> bool:
        value = self._fleet.best_value / (self._data.problem.speed if self._objective.minmax else 1)
        return bool(self._budget.left()) and not self._objective.is_reached(value)
