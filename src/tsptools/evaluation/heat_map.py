"""Judges a heat map as a candidate set: how many edges of a reference tour it misses, and how it
ranks the rest. The baseline gives each city equally many of its nearest neighbours.

Every edge counts at both ends. In an asymmetric problem it is ranked among the edges that leave
its first city, and among those that enter its second. Ties count as in a random order, on average.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tsptools.evaluation.nearest import Nearest
from tsptools.model.arrays import Cities, Floats
from tsptools.model.instance import Instance
from tsptools.model.record import ScoredEdges


class Figures(NamedTuple):
    """The shares are in percent. A mean rank leaves out the edges that are missed."""

    edges_per_city: float | None = None
    missed: float | None = None
    nearest_missed: float | None = None
    mean_rank: float | None = None
    nearest_mean_rank: float | None = None


class _Candidates:
    """For each city, the scored edges that begin there. A repeated edge has its highest score."""

    def __init__(self, n: int, pairs: Cities, scores: Floats) -> None:
        self._n = n
        levels, places = np.unique(-scores, return_inverse=True)
        order = np.argsort(places)
        order = order[pairs[order, 0] != pairs[order, 1]]
        self._keys, firsts = np.unique(self._key(pairs[order]), return_index=True)
        cities = self._keys // n
        self._standings = cities * len(levels) + places[order[firsts]]  # By city, then best first.
        self.sizes = np.bincount(cities, minlength=n)

    def ranks(self, pairs: Cities) -> Floats:
        """The ranks of those edges that are candidates."""
        keys = self._key(pairs)
        listed = np.isin(keys, self._keys)
        own = self._standings[np.searchsorted(self._keys, keys[listed])]
        ordered = np.sort(self._standings)
        first, last = np.searchsorted(ordered, own) + 1, np.searchsorted(ordered, own, "right")
        ranks: Floats = (first + last) / 2 - (self.sizes.cumsum() - self.sizes)[pairs[listed, 0]]
        return ranks

    def _key(self, pairs: Cities) -> NDArray[np.int64]:
        return pairs[:, 0].astype(np.int64) * self._n + pairs[:, 1]


def judge_heat_map(instance: Instance, edges: ScoredEdges, reference: Cities) -> Figures:
    """``reference`` is a valid tour."""
    if instance.n == 1:
        return Figures()
    legs = np.column_stack([reference, np.roll(reference, -1)])[: -1 if instance.open else None]
    pairs, scores = edges
    if instance.symmetric:
        sides = [(_both_ways(pairs), np.tile(scores, 2), _both_ways(legs))]
    else:
        sides = [(pairs, scores, legs), (pairs[:, ::-1], scores, legs[:, ::-1])]
    totals = np.zeros((2, 2))  # For the heat map and the baseline: ends found, and their ranks.
    for side, (pairs, scores, ends) in enumerate(sides):
        candidates = _Candidates(instance.n, pairs, scores)
        ranks = candidates.ranks(ends)
        closer, tied = Nearest(instance, candidates.sizes, entering=side == 1).places(ends)
        room = np.clip(candidates.sizes[ends[:, 0]] - closer, 0, tied)  # For the tied cities.
        chances = room / tied
        totals[0] += len(ranks), ranks.sum()
        totals[1] += chances.sum(), (chances * (closer + (room + 1) / 2)).sum()
    missed = [100 * (2 * len(legs) - found) / (2 * len(legs)) for found, _ in totals.tolist()]
    mean_ranks = [total / found if found else None for found, total in totals.tolist()]
    return Figures(float(candidates.sizes.mean()), *missed, *mean_ranks)


def _both_ways(pairs: Cities) -> Cities:
    return np.concatenate([pairs, pairs[:, ::-1]])
