"""Sampling light odd sets and selecting cuts, for both domino-parity and zero-half separation."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from tsptools.kernels.core.stop import StopRule
from tsptools.kernels.exact import cuts as native
from tsptools.kernels.exact.odd_sets import Circuits
from tsptools.kernels.exact.support import Support
from tsptools.model.arrays import Floats

_TRIALS = 4  # Of elimination, each with more noise in its order. More hardly raise the bound.
_START_NOISE = 0.5  # Without it, all the starts would lie in the most violated region.

_LEAST_VIOLATION = 0.01
_MOST_COSINE = 0.8  # Of the angle between two cuts of a round.


def odd_sets(
    vectors: NDArray[np.uint64],
    weights: Floats,
    first_marked: int,
    *,
    noise: float | Floats,
    starts: int,
    heaviest: float,
    rng: np.random.Generator,
    stop: StopRule,
) -> Iterator[list[int]]:
    """Distinct light sets of items whose vectors cancel, each with an odd number of marked ones.

    Args:
        noise: The most that is added to each weight, to vary the order of elimination.
        starts: How many odd circuits are improved in each trial.
    """
    seen = set()
    for trial in range(_TRIALS):
        ranks = weights + noise * rng.random(len(weights)) * (trial + 0.1) / _TRIALS
        order = np.argsort(ranks, kind="stable")
        circuits = Circuits(vectors, weights, first_marked, order[weights[order] < 1], stop)
        odd, totals = circuits.odd()
        for start in odd[np.argsort(totals + rng.random(len(odd)) * _START_NOISE)[:starts]]:
            if stop.reason():
                return
            items = circuits.improved(start)
            if items not in seen and weights.take(items).sum() < heaviest:
                yield list(items)
            seen.add(items)


def select_cuts(cuts: list[bytes], support: Support, most: int) -> list[bytes]:
    """The cuts with the highest efficacy (violation / norm), without nearly parallel ones."""
    violations = -native.slacks(cuts, support)
    violated = np.flatnonzero(violations > _LEAST_VIOLATION)
    cuts = [cuts[i] for i in violated]
    starts, edges, values = native.rows(cuts, support)
    rows = np.zeros((len(cuts), support.m), np.float32)  # Small integers: all sums are exact.
    rows[np.repeat(np.arange(len(cuts)), np.diff(starts)), edges] = values
    norms = np.sqrt(np.einsum("ij,ij->i", rows, rows)) + 1e-9
    chosen: list[bytes] = []
    free = np.ones(len(cuts), np.bool_)
    for i in np.argsort(-violations[violated] / norms, kind="stable").tolist():
        if free[i] and len(chosen) < most:
            chosen.append(cuts[i])
            own = slice(starts[i], starts[i + 1])
            free &= rows[:, edges[own]] @ values[own] < _MOST_COSINE * norms * norms[i]
    return chosen
