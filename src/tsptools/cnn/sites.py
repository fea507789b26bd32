"""Merges duplicate cities into one site for scoring.

Otherwise they would fill one another's lists of neighbours.
"""

import numpy as np

from tsptools.kernels.core.point_sets import hilbert_order
from tsptools.model.arrays import Cities, Floats
from tsptools.model.record import ScoredEdges


class Sites:
    """The distinct points in Hilbert order, so that neighbours are close in memory."""

    def __init__(self, points: Floats) -> None:
        places = points.view(np.complex128)[:, 0]
        order = np.argsort(places, kind="stable").astype(np.int32)
        duplicates = places[order[1:]] == places[order[:-1]]
        firsts, lasts = order[np.append(True, ~duplicates)], order[np.append(~duplicates, True)]
        curve = hilbert_order(np.column_stack([points[firsts], np.zeros(len(firsts))]))
        self._ends = np.column_stack([firsts, lasts])[curve]
        self._links = np.column_stack([order[:-1], order[1:]])[duplicates]
        self.points = points[self._ends[:, 0]]

    def in_order_of(self, tour: Cities) -> Cities:
        """The sites in the order in which a tour visits their first cities."""
        places = np.empty_like(tour)
        places[tour] = np.arange(len(tour))
        return np.argsort(places[self._ends[:, 0]]).astype(np.int32)

    def between_cities(self, edges: ScoredEdges) -> ScoredEdges:
        """Turns edges between sites into edges between cities.

        The cities of a site are linked in a chain, by edges of the highest score. Both ends of the
        chain get the site's edges.
        """
        pairs, scores = [self._links], [np.full(len(self._links), edges.scores.max(initial=1))]
        a, b = self._ends[edges.pairs.T]
        for i, j in np.ndindex(2, 2):
            fresh = ((i == 0) | (a[:, 0] != a[:, 1])) & ((j == 0) | (b[:, 0] != b[:, 1]))
            pairs.append(np.sort(np.column_stack([a[fresh, i], b[fresh, j]])))
            scores.append(edges.scores[fresh])
        return ScoredEdges(np.concatenate(pairs), np.concatenate(scores))
