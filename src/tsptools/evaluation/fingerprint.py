"""Tells whether two instances are the same problem, whatever their names and file formats."""

import hashlib

import numpy as np

from tsptools.formats.numbers import blocks
from tsptools.model.instance import Instance


def fingerprint(instance: Instance) -> str:
    """A hash of all that the optimum depends on: distances, fixed edges and the kind of tour.

    The points are sorted first, so their order in the file makes no difference.
    """
    digest = hashlib.blake2b(digest_size=12)
    rank = np.arange(instance.n)
    # Adding zero turns -0.0, which has other bytes, into 0.0.
    if instance.metric == "matrix":
        assert instance.matrix is not None
        for first, block in blocks(instance.matrix):
            rows = block + 0.0
            np.fill_diagonal(rows[:, first:], 0)
            digest.update(rows.astype("<f8", copy=False).data)
    else:
        assert instance.coords is not None
        order = np.lexsort(instance.coords.T)
        rank[order] = rank.copy()
        digest.update((instance.coords[order] + 0.0).astype("<f8", copy=False).data)

    edges = rank[instance.fixed_edges]
    if len(edges) and instance.symmetric:
        edges.sort(axis=1)
    fixed = sorted(set(map(tuple, edges.tolist())))
    ends = [None if city is None else int(rank[city]) for city in (instance.start, instance.end)]
    digest.update(repr((instance.metric, instance.n, fixed, instance.open and ends)).encode())
    return digest.hexdigest()
