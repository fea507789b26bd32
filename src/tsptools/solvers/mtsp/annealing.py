"""One run of simulated annealing on a set of routes."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from random import Random
from typing import NamedTuple

from tsptools.kernels.routes.cross_exchange import Switches
from tsptools.kernels.routes.sisr import Ruin
from tsptools.model.routes import Routes, lengths_of
from tsptools.solvers.common.budget import WORK_A_SECOND, Budget
from tsptools.solvers.mtsp.ordering import reordered
from tsptools.solvers.mtsp.search_data import Terrain

# Temperatures are in typical edges.
_COLD = 0.2  # Where the cooling is headed, until it is quenched.
_QUENCH = 16  # The higher, the later the temperature falls from there to zero.
_LEVELLING_HEAT = 0.1  # Low, since the last stage is to keep the order that the routes have.

# The first softness, in mean routes, is drawn from this range for each run: soft runs find shorter
# totals, but may leave a salesman idle for too long to give him a far cluster.
_SOFT = 0.15, 1.0
_FIRM = 0.001  # At the end of the cooling.
_LEVELLING_SOFTNESS = 3.0, 0.1  # First and last, in typical edges.
_LATENESS = 4  # The higher, the longer the energy stays soft.
_LEARNING = 30  # How often in a stage the handicaps could be renewed. Faster ones overshoot.

# The weight of the total. At last it must be too small to keep a salesman from a long way out that
# takes a little off the longest route.
_THRIFT, _LAST_THRIFT = 0.2, 0.02

_REORDERING = 0.08  # Of a run, each time that the solver of tsp-solve goes over the routes.
_REORDER_AT = 0.75  # Of the cooling, and at its end.
_FEWEST_TO_REORDER = 60  # Cities. Annealing alone puts shorter routes in order.
_LEVELLING = 0.08  # Of a run.

_SWITCHING = 0.3  # The share of the work that goes to switches; the rest goes to ruin.
_SWEEP_A_NODE = 400  # Work between two surveys of the routes, which take some 20 a node.
_FEWEST_SWEEPS, _MOST_SWEEPS = 40, 5000  # In a stage.
_ROUNDING = 1 + 1e-12  # Sums of the same edges in another order may differ by so much.


class _Climate(NamedTuple):
    temperature: float
    softness: float
    thrift: float


class Plan(NamedTuple):
    """Routes, ranked by how far they break the limit on length and then by the objective."""

    excess: float
    value: float
    routes: Routes

    @property
    def rank(self) -> tuple[float, float]:
        return self.excess, self.value


@dataclass(frozen=True)
class Goal:
    """The least longest route if ``balancing``, else the least total with none over ``limit``."""

    terrain: Terrain
    balancing: bool
    limit: float = math.inf
    enough: float = 0.0
    """No value is lower."""

    def judged(self, routes: Routes) -> Plan:
        lengths = lengths_of(self.terrain.problem.instance, routes)
        longest = max(lengths)
        excess = longest if longest > self.limit or longest == math.inf else 0.0
        return Plan(excess, longest if self.balancing else math.fsum(lengths), routes)

    def is_met(self, value: float) -> bool:
        return value <= self.enough * _ROUNDING and not self.terrain.has_forbidden_edge(value)


def anneal(goal: Goal, start: Plan, heat: float, budget: Budget, seed: int) -> Plan:
    """Spends the budget on cooling from that temperature. It never does harm.

    Long routes are put in order on the way and afterwards. That leaves them uneven, so a last
    stage, cold and stiff, levels them.
    """
    if not budget.left():
        return start
    problem = goal.terrain.problem
    run = _Run(goal, start, budget, seed)
    mean_route = max(problem.stops / problem.salesmen, 10)
    soft = math.exp(Random(seed).uniform(*map(math.log, _SOFT)))

    def cooling(progress: float) -> _Climate:
        temperature = heat * min(0.25, _COLD / heat) ** progress * (1 - progress**_QUENCH)
        firmness = progress**_LATENESS
        softness = mean_route * soft * (_FIRM / soft) ** firmness
        return _Climate(temperature, softness, _THRIFT * (_LAST_THRIFT / _THRIFT) ** firmness)

    reordering = _REORDERING * budget.seconds * (mean_route >= _FEWEST_TO_REORDER)
    seconds = (1 - _LEVELLING) * budget.seconds - 2 * reordering
    run.follow(cooling, seconds, 0, _REORDER_AT)
    run.reorder(reordering)
    run.follow(cooling, seconds, _REORDER_AT, 1)
    run.reorder(reordering)
    return run.finish()


def level(goal: Goal, start: Plan, budget: Budget, seed: int) -> Plan:
    """Spends the budget on the last stage alone."""
    return _Run(goal, start, budget, seed).finish() if budget.left() else start


def _levelling(progress: float) -> _Climate:
    first, last = _LEVELLING_SOFTNESS
    return _Climate(_LEVELLING_HEAT * (1 - progress), first * (last / first) ** progress, _THRIFT)


class _Run:
    def __init__(self, goal: Goal, start: Plan, budget: Budget, seed: int) -> None:
        self._goal, self._terrain, self._budget, self._seed = goal, goal.terrain, budget, seed
        self._start = start
        self._fleet = fleet = goal.terrain.fleet(seed)
        self._ruin, self._switches = Ruin(fleet), Switches(fleet)
        fleet.aim(goal.balancing, goal.limit)
        fleet.load(goal.terrain.cycles(start.routes))

    def follow(
        self,
        schedule: Callable[[float], _Climate],
        seconds: float,
        first: float,
        last: float,
    ) -> None:
        """Goes through part of a schedule that takes so long in all."""
        budget, fleet, edge = self._budget, self._fleet, self._terrain.edge
        work = seconds * WORK_A_SECOND
        sweep = max(_SWEEP_A_NODE * self._terrain.problem.stops, work / _MOST_SWEEPS)
        sweep = min(sweep, work / _FEWEST_SWEEPS)
        origin = budget.spent() - first * seconds
        while self._goes_on() and (gone := budget.spent() - origin) < last * seconds:
            before = fleet.work
            temperature, softness, thrift = schedule(max(0.0, gone / seconds))
            fleet.adapt(edge * softness, thrift, _LEARNING * sweep / work)
            self._switches.run(int(_SWITCHING * sweep) + 1, edge * temperature, budget.stop)
            self._ruin.run(int((1 - _SWITCHING) * sweep) + 1, edge * temperature, budget.stop)
            budget.charge(fleet.work - before)

    def reorder(self, seconds: float) -> None:
        if seconds and self._goes_on():
            problem, budget, routes = self._terrain.problem, self._budget, self._routes(best=False)
            routes = reordered(problem, routes, budget, seconds, self._seed, _FEWEST_TO_REORDER)
            self._fleet.load(self._terrain.cycles(routes))

    def finish(self) -> Plan:
        self.follow(_levelling, self._budget.left(), 0, 1)
        found = self._goal.judged(self._routes(best=True))
        return found if found.rank < self._start.rank else self._start

    def _routes(self, *, best: bool) -> Routes:
        """As they are, unless the best are asked for and some were within the limit."""
        return self._terrain.routes(self._fleet.cycles(best and self._fleet.best < math.inf))

    def _goes_on(self) -> bool:
        return bool(self._budget.left()) and not self._goal.is_met(self._fleet.best)
