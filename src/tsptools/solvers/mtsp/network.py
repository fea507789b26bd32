"""The network of Katada, Watanabe and Ohkura, which assigns each city to a salesman."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from tsptools.model.arrays import Cities, Floats
from tsptools.model.errors import DataError

HIDDEN = 4
LARGEST_WEIGHT = 4.0
_FARTHEST = 1e100  # Inputs are clipped to this, so that no sum or square of them overflows.


class Network(NamedTuple):
    """One hidden layer of sigmoids. A layer has a row for each neuron, with the bias last."""

    low: Floats
    high: Floats
    """The coordinates that are scaled to 0 and to 1."""
    hidden: Floats
    output: Floats

    @classmethod
    def of_weights(cls, low: Floats, high: Floats, weights: Floats) -> "Network":
        first = HIDDEN * (len(low) + 1)
        hidden, output = weights[:first], weights[first:]
        return cls(low, high, hidden.reshape(HIDDEN, -1), output.reshape(-1, HIDDEN + 1))

    @classmethod
    def of_fields(cls, fields: Mapping[str, Any]) -> "Network":
        try:
            low, high, hidden, output = (np.array(fields[key], np.float64) for key in cls._fields)
            (dimensions,), (neurons, inputs), (_, signals) = low.shape, hidden.shape, output.shape
            sound = (high.shape, inputs, signals) == (low.shape, dimensions + 1, neurons + 1)
        except (KeyError, TypeError, ValueError, OverflowError):
            sound = False
        if not sound or not all(np.isfinite(part).all() for part in (low, high, hidden, output)):
            raise DataError("a network must have low, high, hidden and output, of matching sizes")
        return cls(low, high, hidden, output)

    def fields(self) -> dict[str, Any]:
        return {key: part.tolist() for key, part in self._asdict().items()}

    def salesmen(self, inputs: Floats) -> Cities:
        """Each city's likeliest salesman. The last sigmoid and the softmax would not change it."""
        scores = layer(self.output, hidden_signals(self.hidden, inputs))
        return np.asarray(scores.argmax(axis=0), np.int32)


def crosses_date_line(coords: Floats) -> bool:
    """For latitudes and longitudes: whether all lie in half of the globe, across the date line."""
    return bool(np.ptp(eastward(coords)[:, 1]) < 180 < np.ptp(coords[:, 1]))


def eastward(coords: Floats) -> Floats:
    """With longitudes from 0 to 360, which have no jump at the date line."""
    return np.column_stack([coords[:, 0], coords[:, 1] % 360])


def scaled(coords: Floats, low: Floats, high: Floats) -> Floats:
    """The inputs of a network: a row for each coordinate."""
    with np.errstate(over="ignore"):
        inputs = (coords - low) / np.where(high > low, high - low, 1)
    return np.ascontiguousarray(inputs.T.clip(-_FARTHEST, _FARTHEST))


def hidden_signals(weights: Floats, inputs: Floats) -> Floats:
    with np.errstate(over="ignore"):
        signals: Floats = 1 / (1 + np.exp(-layer(weights, inputs)))
    return signals


def layer(weights: Floats, signals: Floats) -> Floats:
    # Not by BLAS, whose order of summing differs from one processor to the next.
    sums: Floats = np.einsum("ij,jk->ik", weights[:, :-1], signals)
    return sums + weights[:, -1:]
