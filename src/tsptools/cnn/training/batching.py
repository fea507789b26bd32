"""Collates the arrays of several instances into one batch."""

import numpy as np

from tsptools.cnn.store import Arrays
from tsptools.cnn.views import Predictor
from tsptools.model.arrays import Singles

_INDEXES_INTO = {
    "left": "cities",
    "right": "cities",
    "term_edges": "labels",
    "term_pixels": "image",
}
"""The arrays that hold indices, each with the array that it indexes."""


def collated(examples: list[Arrays]) -> Arrays:
    batch = {}
    for name in examples[0]:
        arrays = [example[name] for example in examples]
        if name in _INDEXES_INTO:
            starts = np.cumsum([0, *(example[_INDEXES_INTO[name]].size for example in examples)])
            arrays = [array + int(start) for array, start in zip(arrays, starts, strict=False)]
        batch[name] = np.concatenate(arrays)
    return batch


def outputs_of(network: Predictor, inputs: list[Arrays]) -> list[Singles]:
    """The output for each instance, from one forward pass."""
    rows = [len(each["features" if "features" in each else "image"]) for each in inputs]
    return np.split(network(collated(inputs)), np.cumsum(rows)[:-1])
