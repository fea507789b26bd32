"""Sets of edges as arrays of keys. For a < b, the key of the edge ab is a << 32 | b."""

import numpy as np
from numpy.typing import NDArray

from tsptools.model.arrays import Nodes

Keys = NDArray[np.int64]


def edge_keys(a: Nodes, b: Nodes) -> Keys:
    keys: Keys = np.minimum(a, b).astype(np.int64) << 32 | np.maximum(a, b)
    return keys


def ends(keys: Keys) -> tuple[Nodes, Nodes]:
    return (keys >> 32).astype(np.int32), (keys & 0xFFFFFFFF).astype(np.int32)


def distinct(*groups: Keys) -> Keys:
    """The union, in rising order. Sorting is many times quicker than numpy's `unique`."""
    keys = np.sort(np.concatenate(groups))
    return keys.compress(np.diff(keys, prepend=-1) != 0)


def without(keys: Keys, others: Keys) -> Keys:
    """The keys that are not among the others."""
    others = np.sort(np.append(others, -1))
    return keys.compress(others.take(np.searchsorted(others, keys), mode="clip") != keys)
