"""Finds the cuts with teeth that a solution violates, and chooses among them."""

from collections.abc import Iterable
from itertools import islice

import numpy as np

from tsptools._native import cuts as native
from tsptools._native.odd_sets import Circuits
from tsptools._native.parity import ParityProblem
from tsptools._native.stop import StopRule
from tsptools._native.support import Support

_LEAST_VIOLATION = 0.01
_POOL_SIZE = 1000  # Every cut in the pool is checked in every round.

# Four times as much of any of these three hardly raises the bound.
_RUNS = 20  # Of contraction, to sample dominoes.
_TRIALS = 4  # Of elimination, each with more noise in the order.
_STARTS = 40  # Odd circuits to improve, in each trial.

_ORDER_NOISE = 0.1
_START_NOISE = 0.5  # Without it, all the starts would lie at the one place most violated.
_ITEM_PRICE = 0.005  # Added to each weight, so that sparse cuts win ties.
_HEAVIEST = 1.2  # An odd set above 1 is not violated, but tightening may still get it there.

_MOST_CUTS = 60  # In a round.
_MOST_COSINE = 0.8  # Of the angle between two cuts of a round.


class Separator:
    """It remembers the cuts that have left the program, since other branches tend to need them."""

    def __init__(self, seed: int, stop: StopRule) -> None:
        self._rng = np.random.default_rng(seed)
        self._stop = stop
        self._pool: dict[bytes, None] = {}

    def remember(self, cuts: Iterable[bytes]) -> None:
        self._pool.update(dict.fromkeys(cuts))
        for oldest in list(islice(self._pool, max(0, len(self._pool) - _POOL_SIZE))):
            del self._pool[oldest]

    def violated(self, support: Support) -> list[bytes]:
        cuts = list(self._pool | dict.fromkeys(self._from_dominoes(support)))
        return _best(cuts, support)

    def _from_dominoes(self, support: Support) -> list[bytes]:
        rng, stop = self._rng, self._stop
        problem = ParityProblem(support, _RUNS, int(rng.integers(2**63)), stop)
        weights = problem.weights + _ITEM_PRICE
        light = np.flatnonzero(weights < 1)
        cuts: dict[tuple[int, ...], bytes | None] = {}
        for trial in range(_TRIALS):
            noise = rng.random(len(light)) * _ORDER_NOISE * (trial + 0.1) / _TRIALS
            order = light[np.argsort(weights[light] + noise)]
            circuits = Circuits(problem.vectors, weights, problem.first_domino, order, stop)
            starts, totals = circuits.odd()
            ranks = totals + rng.random(len(totals)) * _START_NOISE
            for start in starts[np.argsort(ranks)[:_STARTS]].tolist():
                if stop.reason():
                    return []
                items = circuits.lightened(start)
                if items not in cuts:
                    promising = weights[list(items)].sum() < _HEAVIEST
                    cuts[items] = problem.cut(items) if promising else None
        return [cut for cut in cuts.values() if cut]


def _best(cuts: list[bytes], support: Support) -> list[bytes]:
    """The cuts that lie furthest from x, without those that point the same way as a better one."""
    violations = -native.slacks(cuts, support)
    violated = np.flatnonzero(violations > _LEAST_VIOLATION)
    cuts = [cuts[i] for i in violated]
    starts, edges, values = native.rows(cuts, support)
    rows = np.zeros((len(cuts), support.m), np.float32)  # Small whole numbers: all sums are exact.
    rows[np.repeat(np.arange(len(cuts)), np.diff(starts)), edges] = values
    norms = np.sqrt(np.einsum("ij,ij->i", rows, rows)) + 1e-9
    chosen: list[bytes] = []
    free = np.ones(len(cuts), np.bool_)
    for i in np.argsort(-violations[violated] / norms, kind="stable").tolist():
        if free[i] and len(chosen) < _MOST_CUTS:
            chosen.append(cuts[i])
            own = slice(starts[i], starts[i + 1])
            free &= rows[:, edges[own]] @ values[own] < _MOST_COSINE * norms * norms[i]
    return chosen
