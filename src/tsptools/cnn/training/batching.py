"""Several instances' arrays as one batch."""

import numpy as np

from tsptools.cnn.store import Arrays
from tsptools.cnn.views import Predictor
from tsptools.model.arrays import Singles

_COUNTED = {"left": "cities", "right": "cities", "owners": "labels", "places": "image"}
"""The arrays that number the entries of another."""


def joined(examples: list[Arrays]) -> Arrays:
    batch = {}
    for name in examples[0]:
        arrays = [example[name] for example in examples]
        if name in _COUNTED:
            starts = np.cumsum([0, *(example[_COUNTED[name]].size for example in examples)])
            arrays = [array + int(start) for array, start in zip(arrays, starts, strict=False)]
        batch[name] = np.concatenate(arrays)
    return batch


def outputs_of(network: Predictor, inputs: list[Arrays]) -> list[Singles]:
    """For each instance, from one pass."""
    rows = [len(each["features" if "features" in each else "image"]) for each in inputs]
    return np.split(network(joined(inputs)), np.cumsum(rows)[:-1])
