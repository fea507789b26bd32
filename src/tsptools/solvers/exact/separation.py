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

_RUNS = 10  # Of contraction, to sample dominoes. More hardly raise the bound.
_STARTS = 40  # Odd circuits to improve. Four times as many hardly raise the bound.
_NOISE = 0.1
_ITEM_PENALTY = 0.005  # Added to each weight, so that sparse cuts win ties.
_HEAVIEST = 1.2  # An odd set above 1 is not violated, but tightening may make it so.


class CutPool:
    """Cuts that have left an LP, because later rounds and other branches often need them."""

    def __init__(self, cuts: Iterable[bytes] = ()) -> None:
        self.cuts = dict.fromkeys(cuts)

    def add(self, cuts: Iterable[bytes]) -> None:
        """Explicit cuts hold only in their own branch, so they are left out."""
        self.cuts.update((cut, None) for cut in cuts if not native.is_explicit(cut))
        for oldest in list(islice(self.cuts, max(0, len(self.cuts) - _POOL_SIZE))):
            del self.cuts[oldest]


def domino_parity_cuts(
    support: Support, pool: CutPool, rng: np.random.Generator, stop: StopRule
) -> list[bytes]:
    """The best violated cuts, new or from the pool."""
    problem = ParityProblem(support, _RUNS, int(rng.integers(2**63)), stop)
    found = odd_sets(
        problem.vectors,
        problem.weights + _ITEM_PENALTY,
        problem.first_domino,
        noise=_NOISE,
        starts=_STARTS,
        heaviest=_HEAVIEST,
        rng=rng,
        stop=stop,
    )
    cuts = [cut for items in found if (cut := problem.cut(items))]
    return select_cuts(list(pool.cuts | dict.fromkeys(cuts)), support, _MOST_CUTS)
