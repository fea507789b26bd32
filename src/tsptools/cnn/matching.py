"""Our way from edge values to a tour: a likely 2-matching, whose subtours are then patched."""

import numpy as np

from tsptools.cnn.candidates import among_best, incidence, nearest, pairs_of
from tsptools.cnn.features import spacing_of
from tsptools.kernels.core.stop import StopRule
from tsptools.kernels.papers.two_matching import TwoMatching
from tsptools.model.arrays import Cities, Floats
from tsptools.model.record import ScoredEdges

_CANDIDATES = 10  # Edges of each city that the matching may use.
_SUREST = 1e-9  # Scores are clipped to this distance from 0 and 1.
_LIMITS = (0.5, 1, 2, 3, 4, 6, 9, 14, 30)  # On the cost of augmenting paths. Cheap ones come first.
_PATCHES = 2  # The second pass makes up for exchanges that lost an edge to another one.


def matched(points: Floats, edges: ScoredEdges, fixed: Cities, stop: StopRule) -> ScoredEdges:
    """The edges of the patched matching, all with one score. They are a tour, or nearly one."""
    n = len(points)
    partners = np.full(n, -1)
    partners[fixed] = fixed[:, ::-1]
    kept = among_best(*edges, _CANDIDATES) & (partners[edges.pairs[:, 0]] != edges.pairs[:, 1])
    chances = np.clip(edges.scores[kept], _SUREST, 1 - _SUREST)
    pairs = np.vstack([fixed, edges.pairs[kept]])
    logits = np.append(np.full(len(fixed), np.inf), np.log(chances / (1 - chances)))

    ends, starts = incidence(pairs, n)
    matching = TwoMatching(points, starts, pairs.ravel()[ends ^ 1], logits[ends // 2])
    matching.add(pairs[np.argsort(-logits, kind="stable")[: np.count_nonzero(logits > 0)]])
    for limit in _LIMITS:
        matching.augment(limit, stop)
    for _ in range(_PATCHES):
        matching.patch(pairs)
    found = matching.pairs()
    return ScoredEdges(found, np.ones(len(found)))


def by_distance(points: Floats) -> ScoredEdges:
    """Scores without a network. An edge is likely if it is short for the spacing around it."""
    places, table = points.view(np.complex128)[:, 0], nearest(points, _CANDIDATES)
    spacing, pairs = spacing_of(table, np.abs(places[table] - places[:, None])), pairs_of(table)
    relative = np.abs(np.subtract(*places[pairs.T])) / np.sqrt(spacing[pairs].prod(axis=1))
    return ScoredEdges(pairs, (1 + np.tanh(3 * (0.55 - relative))) / 2)
