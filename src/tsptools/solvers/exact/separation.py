"""Finds violated domino-parity inequalities (combs and blossoms too), and keeps the cut pool."""

from collections.abc import Iterable
from itertools import islice

import numpy as np

from tsptools.kernels.core.stop import StopRule
from tsptools.kernels.exact import cuts as native
from tsptools.kernels.exact.domino_parity import ParityProblem
from tsptools.kernels.exact.support import Support
from tsptools.solvers.exact.cut_selection import odd_sets, select_cuts

_POOL_SIZE = 1000  # Every cut in the pool is checked in every round.
_MOST_CUTS = 60  # In a round.

_RUNS = 20  # Of contraction, to sample dominoes. Four times as many hardly raise the bound.
_STARTS = 40  # Odd circuits to improve. Here too, four times as many hardly raise the bound.
_NOISE = 0.1
_ITEM_PENALTY = 0.005  # Added to each weight, so that sparse cuts win ties.
_HEAVIEST = 1.2  # An odd set above 1 is not violated, but tightening may make it so.


class Separator:
    """Its pool holds cuts that have left the LP, because other branches often need them."""

    def __init__(self, rng: np.random.Generator, stop: StopRule) -> None:
        self._rng, self._stop = rng, stop
        self._pool: dict[bytes, None] = {}

    def add_to_pool(self, cuts: Iterable[bytes]) -> None:
        """Explicit cuts hold only in their own branch, so they are left out."""
        self._pool.update((cut, None) for cut in cuts if not native.is_explicit(cut))
        for oldest in list(islice(self._pool, max(0, len(self._pool) - _POOL_SIZE))):
            del self._pool[oldest]

    def violated(self, support: Support) -> list[bytes]:
        cuts = list(self._pool | dict.fromkeys(self._from_dominoes(support)))
        return select_cuts(cuts, support, _MOST_CUTS)

    def _from_dominoes(self, support: Support) -> list[bytes]:
        problem = ParityProblem(support, _RUNS, int(self._rng.integers(2**63)), self._stop)
        found = odd_sets(
            problem.vectors,
            problem.weights + _ITEM_PENALTY,
            problem.first_domino,
            noise=_NOISE,
            starts=_STARTS,
            heaviest=_HEAVIEST,
            rng=self._rng,
            stop=self._stop,
        )
        return [cut for items in found if (cut := problem.cut(items))]
