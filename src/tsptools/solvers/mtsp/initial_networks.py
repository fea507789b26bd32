"""The first networks of an evolution, of which the paper says nothing.

With all weights drawn evenly, most networks give every city to one salesman. The first to employ
them all then takes over the population, however poor its shapes are. So each founder is made to
employ everybody, and the evolution has many shapes to choose from.

Founders come in families of near copies, since the difference of two strangers is noise, and a
population of strangers hardly ever breeds a better child. Each founder of a family moves the
borders by the lengths of the one before, so the last has even routes.
"""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from tsptools.model.arrays import Floats
from tsptools.solvers.mtsp.network import HIDDEN, LARGEST_WEIGHT, hidden_signals, layer

_FAMILY = 5  # Larger families get more even, and leave room for fewer shapes.
_VARIATION = 0.03  # Of a weight within a family. More would upset the evening of the routes.
_SAMPLE = 2000  # Places by which the shares are dealt. More are truer and slower.
_ROUNDS, _SHRINKING = 80, 0.93  # Of the steps that deal them.
_LEAST_SHARE = 0.1  # Of an equal one, for a salesman whose way out is long enough by itself.
_LONGEST_LEG = 0.01  # The most of the tour that one edge counts for, since it cannot be shared.
_BESIDE = 0.02  # How far a border may miss the depot: cities in line with it must still be parted.


class Founders:
    """``inputs`` are the stops along the master tour, and ``legs`` the edges between them.

    ``depot`` is scaled as they are. ``lengths`` is asked only about founders, whose routes the
    evolution needs anyway.
    """

    def __init__(
        self,
        inputs: Floats,
        legs: Floats,
        depot: Floats | None,
        salesmen: int,
        lengths: Callable[[Floats], Sequence[float]],
    ) -> None:
        mileage = np.cumsum(np.minimum(legs, _LONGEST_LEG * legs.sum()))
        self._places = inputs[:, np.searchsorted(mileage, np.linspace(0, mileage[-1], _SAMPLE))]
        self._depot, self._salesmen, self._lengths = depot, salesmen, lengths

    def __call__(self, random: np.random.Generator) -> Iterator[Floats]:
        """The weights of one network after another."""
        while True:
            hidden = np.array([self._neuron(random) for _ in range(HIDDEN)])
            output = random.uniform(-LARGEST_WEIGHT, LARGEST_WEIGHT, (self._salesmen, HIDDEN + 1))
            shares = np.ones(self._salesmen)
            for _ in range(_FAMILY):
                weights = self._dealing(_varied(hidden, random), _varied(output, random), shares)
                yield weights
                lengths = np.array(self._lengths(weights))
                if lengths.any():
                    shares = np.maximum(shares + 1 - lengths / lengths.mean(), _LEAST_SHARE)
                    shares /= shares.mean()

    def _neuron(self, random: np.random.Generator) -> Floats:
        """Its border runs from the depot through a city, since every route must reach the depot."""
        city = self._places[:, random.integers(_SAMPLE)]
        pivot = random.random(len(city))
        if self._depot is not None:
            pivot = self._depot + _BESIDE * (2 * pivot - 1)
        along, across = city - pivot, random.uniform(-1, 1, len(city))
        across -= along * (across * along).sum() / (along * along).sum()
        return _steepest(np.append(across, -(across * city).sum()))

    def _dealing(self, hidden: Floats, output: Floats, shares: Floats) -> Floats:
        """The weights, with biases that give the salesmen these shares of the master tour."""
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
    """As large as the bounds allow, which moves no border."""
    return LARGEST_WEIGHT * (weights / float(np.abs(weights).max()))
