"""The Hopfield network and the Boltzmann machine, as Nonaka and Kobayashi published them.

Both give the first tour in which the network can rest. If there is none they say so: a state that
is not a tour is never mended into one.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import count, islice
from typing import ClassVar

import numpy as np

from tsptools.kernels.core.fixed_paths import seeds
from tsptools.kernels.core.stop import StopRule
from tsptools.kernels.papers.hopfield import Network
from tsptools.model.errors import NoTourError
from tsptools.model.solution import Solution
from tsptools.solvers.base import Task
from tsptools.solvers.common.work import allowed_work
from tsptools.solvers.hopfield.weights import Weights, solve_trivial

MOST_MACHINES = 100
"""The starts of a Boltzmann machine are all in memory at once."""

_UPDATES = 300_000_000  # Of all machines together, without a time limit: a few seconds.
_TURN = 4096  # Updates of one machine, or a sweep if that is more, before the next has its turn.
_LADDER = [0.5 * 0.75**rung for rung in range(9)]  # Temperatures to choose from, in lambdas.
_LOOKS = 100  # At the state, on each rung,
_BETWEEN_LOOKS = 20_000  # with five sweeps between them, or this many updates if that is fewer.
_LISTED = 20  # Tours in a table of frequencies.


@dataclass(frozen=True)
class Hopfield:
    """From a random state, switches one neuron at a time for as long as the energy falls."""

    tool: ClassVar[str] = "tsp-hopfield"
    method: ClassVar[str] = "hopfield"

    penalty: float | None = None
    """Lambda, as a length; by default the least at which every tour is stable."""
    starts: int = 10
    """Random first states."""

    def __call__(self, task: Task) -> Solution:
        if task.instance.n <= 3:
            return solve_trivial(task.instance)
        weights, stop = Weights(task.instance, task.stop), task.stop
        penalty = self._penalty(weights)
        for start, network in zip(count(1), _random_starts(weights, penalty, task.seed)):
            if network.settle(stop) and (order := network.order()) is not None:
                details = {"lambda": self.penalty or weights.length(penalty), "starts": start}
                return weights.solution(order, "converged", **details)
            if start == self.starts or stop.reason():
                break
        raise _no_tour(weights, penalty, stop, "allow more --starts, or use --method boltzmann")

    def _penalty(self, weights: Weights) -> int:
        return weights.lenient_penalty() if self.penalty is None else weights.cost(self.penalty)


@dataclass(frozen=True)
class Boltzmann(Hopfield):
    """Switches neurons by chance at a fixed temperature, from several random states at once."""

    method: ClassVar[str] = "boltzmann"

    temperature: float | None = None
    """As a length; by default the highest that keeps about one neuron on in each row and column."""
    updates: int | None = None
    """Of single neurons, before giving up; by default no limit under a time limit."""
    observe: int | None = None
    """Runs for this many sweeps, and reports how often each tour was the state after one."""

    def __call__(self, task: Task) -> Solution:
        if task.instance.n <= 3:
            return solve_trivial(task.instance)
        weights, stop = Weights(task.instance, task.stop), task.stop
        penalty = self._penalty(weights)
        starts = _random_starts(weights, penalty, task.seed)
        if self.temperature is None:
            temperature = _calm_temperature(next(starts), weights.n, penalty, stop)
        else:
            temperature = weights.cost(self.temperature)
        details = {
            "lambda": self.penalty or weights.length(penalty),
            "temperature": self.temperature or weights.length(temperature),
        }
        machines = islice(starts, self.starts)
        search = self._first_tour if self.observe is None else self._census
        if solution := search(weights, machines, temperature, stop):
            return replace(solution, details={**details, **solution.details})
        advice = f"try longer, or at another --temperature than {details['temperature']:.3g}"
        raise _no_tour(weights, penalty, stop, advice)

    def _first_tour(
        self, weights: Weights, starts: Iterator[Network], temperature: float, stop: StopRule
    ) -> Solution | None:
        budget = allowed_work(self.updates, _UPDATES, stop)
        turn = max(_TURN, weights.n**2)
        machines: list[Network] = []
        updates = 0
        for index in count():
            if updates >= budget or stop.reason():
                break
            machines += islice(starts, 1)
            machine = machines[index % len(machines)]
            updates -= machine.updates
            rests = machine.fluctuate(min(turn, budget), temperature, stop, until_rest=True)
            updates += machine.updates
            if rests and (order := machine.order()) is not None:
                return weights.solution(order, "converged", updates=updates)
        return None

    def _census(
        self, weights: Weights, starts: Iterator[Network], temperature: float, stop: StopRule
    ) -> Solution | None:
        """The tour that was seen most, and the shares of all the looks that found each."""
        assert self.observe is not None
        states: Counter[bytes] = Counter()
        looks = active = 0
        for index, machine in enumerate(starts):
            for _ in range(index, self.observe, self.starts):
                machine.fluctuate(weights.n**2, temperature, stop)
                if stop.reason():
                    break
                looks += 1
                active += machine.active
                if (order := machine.order()) is not None and weights.allows(order):
                    states[weights.tour(order).tobytes()] += 1
            if stop.reason():
                break
        tours = [(np.frombuffer(key, np.int32), seen) for key, seen in states.most_common(_LISTED)]
        if not tours:
            return None
        return weights.solution(
            weights.order(tours[0][0]),
            stop.reason() or "budget",
            neurons_on=active / looks,
            infeasible=1 - states.total() / looks,
            frequencies=[
                {
                    "tour": (tour + 1).tolist(),
                    "length": weights.instance.length(tour),
                    "share": seen / looks,
                }
                for tour, seen in tours
            ],
        )


def _random_starts(weights: Weights, penalty: int, seed: int) -> Iterator[Network]:
    for own_seed in seeds(seed):
        network = Network(weights.costs, penalty, own_seed)
        network.scatter()
        yield network


def _calm_temperature(network: Network, n: int, penalty: int, stop: StopRule) -> float:
    """The highest temperature at which about n neurons are on, each in its own row and column.

    The count alone misleads: it passes through n again where the network is far too hot. So this
    cools one network, and takes the first rung with nearly as few faults as any.
    """
    faults = [0] * len(_LADDER)
    for rung, share in enumerate(_LADDER):
        for _ in range(0 if stop.reason() else _LOOKS):
            network.fluctuate(min(5 * n * n, _BETWEEN_LOOKS), share * max(1, penalty), stop)
            faults[rung] += network.faults
    tolerated = min(faults) + _LOOKS * min(3, n / 8)
    return max(1, penalty) * _LADDER[int(np.argmax(np.array(faults) <= tolerated))]


def _no_tour(weights: Weights, penalty: int, stop: StopRule, advice: str) -> NoTourError:
    lenient = weights.lenient_penalty()
    if penalty < lenient:
        advice = f"raise --lambda (every tour is stable at {weights.length(lenient):.3g}); {advice}"
    ended = {"time_limit": " within the time limit", "interrupted": " before the interruption"}
    return NoTourError(
        f"none found: at lambda {weights.length(penalty):.3g} the network reached no stable "
        f"feasible state{ended.get(stop.reason() or '', '')}; {advice}"
    )
