"""The initial population of moead: `random_networks` as published, or our `InitialNetworks`.

The paper describes no start of its own, and MOEA/D-DE draws its first members uniformly.

With uniformly random weights, most networks give every city to one salesman. The first network that
uses all salesmen then takes over the population, however poor the shapes of its routes are. So
each of our networks is built to use all salesmen, and the evolution has many shapes to choose from.

The networks come in families of near copies. Differential evolution adds the difference of two
members to a third. For unrelated networks that difference is noise, and the child is hardly ever
better. Each network of a family moves the borders to correct the route lengths of the one before,
so the last has even routes.
"""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from tsptools.model.arrays import Floats
from tsptools.solvers.mtsp.network import HIDDEN, LARGEST_WEIGHT, hidden_signals, layer

_FAMILY = 5  # Larger families end with more even routes, but leave room for fewer shapes.
_VARIATION = 0.03  # Of a weight within a family. More would disturb the balancing of the routes.
_SAMPLE = 2000  # Points of the giant tour that measure the shares. More are more exact, but slower.
_ROUNDS, _SHRINKING = 80, 0.93  # How often the biases are adjusted, and how each step shrinks.
_LEAST_SHARE = 0.1  # Of an equal share. It is for a salesman whose cities are far from the depot.
_LONGEST_LEG = 0.01  # An edge counts for at most this share of the tour: it cannot be divided.
_BESIDE = 0.02  # How far a border may miss the depot, to separate cities in line with the depot.


def random_networks(
    dimensions: int, salesmen: int, random: np.random.Generator
) -> Iterator[Floats]:
    """The weights of one network after another, each uniform within its bounds."""
    size = HIDDEN * (dimensions + 1) + salesmen * (HIDDEN + 1)
    while True:
        yield random.uniform(-LARGEST_WEIGHT, LARGEST_WEIGHT, size)


class InitialNetworks:
    """``inputs`` are the customers along the giant tour, and ``legs`` the edges between them.

    ``depot`` is scaled like ``inputs``. ``lengths`` gives the route lengths of a network. It is
    called only for networks that the evolution evaluates anyway.
    """

    def __init__(
        self,
        inputs: Floats,
        legs: Floats,
        depot: Floats | None,
        salesmen: int,
        lengths: Callable[[Floats], Sequence[float]],
    ) -> None:
        prefix = np.cumsum(np.minimum(legs, _LONGEST_LEG * legs.sum()))
        self._places = inputs[:, np.searchsorted(prefix, np.linspace(0, prefix[-1], _SAMPLE))]
        self._depot, self._salesmen, self._lengths = depot, salesmen, lengths

    def __call__(self, random: np.random.Generator) -> Iterator[Floats]:
        """The weights of one network after another."""
        while True:
            hidden = np.array([self._neuron(random) for _ in range(HIDDEN)])
            output = random.uniform(-LARGEST_WEIGHT, LARGEST_WEIGHT, (self._salesmen, HIDDEN + 1))
            shares = np.ones(self._salesmen)
            for _ in range(_FAMILY):
                weights = self._with_shares(
                    _varied(hidden, random), _varied(output, random), shares
                )
                yield weights
                lengths = np.array(self._lengths(weights))
                if lengths.any():
                    shares = np.maximum(shares + 1 - lengths / lengths.mean(), _LEAST_SHARE)
                    shares /= shares.mean()

    def _neuron(self, random: np.random.Generator) -> Floats:
        """A hidden neuron whose border runs through a city and the depot, where routes meet."""
        city = self._places[:, random.integers(_SAMPLE)]
        pivot = random.random(len(city))
        if self._depot is not None:
            pivot = self._depot + _BESIDE * (2 * pivot - 1)
        along, across = city - pivot, random.uniform(-1, 1, len(city))
        across -= along * (across * along).sum() / (along * along).sum()
        return _steepest(np.append(across, -(across * city).sum()))

    def _with_shares(self, hidden: Floats, output: Floats, shares: Floats) -> Floats:
        """The weights, with biases that give the salesmen these shares of the giant tour."""
        scores = layer(output, hidden_signals(hidden, self._places))
        offsets = -scores.mean(axis=1)
        step = (scores + offsets[:, None]).std()
        quotas = shares * _SAMPLE / self._salesmen
        for _ in range(_ROUNDS):
            won = np.bincount((scores.T + offsets).argmax(axis=1), minlength=self._salesmen)
            offsets += step * np.maximum(1 - won / quotas, -1)
            step *= _SHRINKING
        biases = output[:, -1] + offsets
        biases -= (biases.min() + biases.max()) / 2
        return np.append(hidden, _steepest(np.column_stack([output[:, :-1], biases])))


def _varied(weights: Floats, random: np.random.Generator) -> Floats:
    moved = weights + random.uniform(-_VARIATION, _VARIATION, weights.shape)
    return moved.clip(-LARGEST_WEIGHT, LARGEST_WEIGHT)


def _steepest(weights: Floats) -> Floats:
    """Scales the weights up to their bounds. That moves no border."""
    return LARGEST_WEIGHT * (weights / float(np.abs(weights).max()))
