"""The Hopfield network and the Boltzmann machine, as Nonaka and Kobayashi published them.

Both return the first stable state that is a tour. If they reach none, they raise NoTourError. A
state that is not a tour is never repaired.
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

_UPDATES = 300_000_000  # The budget of all machines together without a time limit: a few seconds.
_TURN = 4096  # Machines take turns of this many updates, or of one sweep (n^2) if that is more.
_TEMPERATURES = [0.5 * 0.75**k for k in range(9)]  # The choices for the default, in lambdas.
_SAMPLES = 100  # Of the state, at each of these temperatures.
_UPDATES_A_SAMPLE = 20_000  # Or five sweeps, if that is fewer.
_LISTED = 20  # Tours in a table of frequencies.


@dataclass(frozen=True)
class Hopfield:
    """From a random state, switches one neuron at a time for as long as the energy falls."""

    tool: ClassVar[str] = "tsp-hopfield"
    method: ClassVar[str] = "hopfield"

    penalty: float | None = None
    """Lambda, as a length; by default the least at which every tour is stable."""
    starts: int = 10
    """Random initial states."""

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
        return weights.safe_penalty() if self.penalty is None else weights.cost(self.penalty)


@dataclass(frozen=True)
class Boltzmann(Hopfield):
    """Switches neurons by chance at a fixed temperature, from several random states at once."""

    method: ClassVar[str] = "boltzmann"

    temperature: float | None = None
    """As a length; by default the highest that keeps about one neuron on in each row and column."""
    updates: int | None = None
    """The most updates of single neurons. With a time limit, the default is unlimited."""
    observe: int | None = None
    """Runs for this many sweeps, and reports how often a sweep ended in each tour."""

    def __call__(self, task: Task) -> Solution:
        if task.instance.n <= 3:
            return solve_trivial(task.instance)
        weights, stop = Weights(task.instance, task.stop), task.stop
        penalty = self._penalty(weights)
        starts = _random_starts(weights, penalty, task.seed)
        if self.temperature is None:
            temperature = _default_temperature(next(starts), weights.n, penalty, stop)
        else:
            temperature = weights.cost(self.temperature)
        details = {
            "lambda": self.penalty or weights.length(penalty),
            "temperature": self.temperature or weights.length(temperature),
        }
        machines = islice(starts, self.starts)
        search = self._first_tour if self.observe is None else self._observe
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
            stable = machine.run_boltzmann(min(turn, budget), temperature, stop, until_stable=True)
            updates += machine.updates
            if stable and (order := machine.order()) is not None:
                return weights.solution(order, "converged", updates=updates)
        return None

    def _observe(
        self, weights: Weights, starts: Iterator[Network], temperature: float, stop: StopRule
    ) -> Solution | None:
        """Samples the state after every sweep. Returns the commonest tour, and the frequencies."""
        assert self.observe is not None
        states: Counter[bytes] = Counter()
        samples = active = 0
        for index, machine in enumerate(starts):
            for _ in range(index, self.observe, self.starts):
                machine.run_boltzmann(weights.n**2, temperature, stop)
                if stop.reason():
                    break
                samples += 1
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
            neurons_on=active / samples,
            infeasible=1 - states.total() / samples,
            frequencies=[
                {
                    "tour": (tour + 1).tolist(),
                    "length": weights.instance.length(tour),
                    "share": seen / samples,
                }
                for tour, seen in tours
            ],
        )


def _random_starts(weights: Weights, penalty: int, seed: int) -> Iterator[Network]:
    for own_seed in seeds(seed):
        network = Network(weights.costs, penalty, own_seed)
        network.randomise()
        yield network


def _default_temperature(network: Network, n: int, penalty: int, stop: StopRule) -> float:
    """The highest temperature at which about n neurons are on, each in its own row and column.

    The number of neurons on is not enough to tell: it is also n when the network is far too hot. So
    this cools one network, and takes the first temperature with nearly the fewest violations.
    """
    violations = [0] * len(_TEMPERATURES)
    for k, share in enumerate(_TEMPERATURES):
        for _ in range(0 if stop.reason() else _SAMPLES):
            network.run_boltzmann(min(5 * n * n, _UPDATES_A_SAMPLE), share * max(1, penalty), stop)
            violations[k] += network.violations
    tolerated = min(violations) + _SAMPLES * min(3, n / 8)
    return max(1, penalty) * _TEMPERATURES[int(np.argmax(np.array(violations) <= tolerated))]


def _no_tour(weights: Weights, penalty: int, stop: StopRule, advice: str) -> NoTourError:
    safe = weights.safe_penalty()
    if penalty < safe:
        advice = f"raise --lambda (every tour is stable at {weights.length(safe):.3g}); {advice}"
    ended = {"time_limit": " within the time limit", "interrupted": " before the interruption"}
    return NoTourError(
        f"none found: at lambda {weights.length(penalty):.3g} the network reached no stable "
        f"feasible state{ended.get(stop.reason() or '', '')}; {advice}"
    )
