"""One run of simulated annealing on a set of routes."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from tsptools._native.ruin import Ruin
from tsptools._native.switches import Switches
from tsptools.model.routes import Routes, lengths_of
from tsptools.solvers.auto.budget import WORK_A_SECOND, Budget
from tsptools.solvers.mtsp.ordering import reordered
from tsptools.solvers.mtsp.terrain import Terrain

_COLD = 0.035  # The last temperature, in typical edges.
_SOFT, _HARD = 0.3, 0.0006  # The first and last softness, in mean routes.
_SWITCHING = 0.3  # The share of the work that goes to switches; the rest goes to ruin.
_SWEEP_A_NODE = 400  # Work between two surveys of the routes, which take some 20 a node.
_FEWEST_SWEEPS, _MOST_SWEEPS = 100, 5000
_REORDERING = 0.1  # Of a run, each time that the solver of tsp-solve goes over the routes.
_REORDER_AT = 0.75  # Of the cooling, and at its end.
_FEWEST_TO_REORDER = 60  # Cities. Annealing alone puts shorter routes in order.
_ROUNDING = 1 + 1e-12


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
        return value <= self.enough * _ROUNDING


def anneal(goal: Goal, start: Plan, heat: float, budget: Budget, seed: int) -> Plan:
    """Spends the budget on cooling from a temperature in typical edges. It never does harm."""
    if not budget.left():
        return start
    terrain, problem = goal.terrain, goal.terrain.problem
    fleet = terrain.fleet(seed)
    ruin, switches = Ruin(fleet), Switches(fleet)
    fleet.aim(goal.balancing, goal.limit)
    fleet.load(terrain.cycles(start.routes))

    long_routes = problem.stops >= _FEWEST_TO_REORDER * problem.salesmen
    reordering = _REORDERING * budget.seconds * long_routes
    cooling = budget.seconds - 2 * reordering
    work = cooling * WORK_A_SECOND
    sweep = min(max(_SWEEP_A_NODE * problem.stops, work / _MOST_SWEEPS), work / _FEWEST_SWEEPS)
    mean_route = terrain.edge * max(problem.stops / problem.salesmen, 10)

    def cool(until: float, paused: float) -> None:
        while budget.left() and (progress := (budget.spent() - paused) / cooling) < until:
            if goal.is_met(fleet.best):
                return
            before = fleet.work
            temperature = terrain.edge * heat * (_COLD / heat) ** progress
            fleet.adapt(mean_route * _SOFT * (_HARD / _SOFT) ** progress)
            switches.run(int(_SWITCHING * sweep) + 1, temperature, budget.stop)
            ruin.run(int((1 - _SWITCHING) * sweep) + 1, temperature, budget.stop)
            budget.charge(fleet.work - before)

    def reorder(best: bool) -> None:
        if long_routes and not goal.is_met(fleet.best) and not budget.stop.reason():
            routes = terrain.routes(fleet.cycles(best and fleet.best < math.inf))
            routes = reordered(problem, routes, budget, reordering, seed, _FEWEST_TO_REORDER)
            fleet.load(terrain.cycles(routes))

    cool(_REORDER_AT, 0)
    reorder(best=False)
    cool(1, max(0.0, budget.spent() - _REORDER_AT * cooling))
    reorder(best=True)
    found = goal.judged(terrain.routes(fleet.cycles(fleet.best < math.inf)))
    return found if found.rank < start.rank else start
