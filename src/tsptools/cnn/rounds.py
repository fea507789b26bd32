"""Refines a tour in rounds: perturb it, score what is open, and rebuild it by greedy and 2-opt."""

from collections.abc import Callable

import numpy as np

from tsptools.cnn.perturbation import perturbed
from tsptools.cnn.sites import Sites
from tsptools.cnn.tours import Builder
from tsptools.model.arrays import Cities, Floats
from tsptools.model.record import ScoredEdges
from tsptools.solvers.base import Task
from tsptools.solvers.common.reduction import Reduction

Scorer = Callable[[Floats, Cities], ScoredEdges | None]
"""Scores the edges between points, given the fixed ones. None leaves them to their lengths."""

_FREED = 100, 300  # Cities in a round. With more it can gain more, but it gains less often.
_FEWEST_FREED = 3  # In a tiny instance.
_PLACES = 8  # More let distant parts change together, but each part is then smaller.
_MOST_SHARE = 0.7  # Of the cities. Freeing all would give the first tour again.


class Rounds:
    """Builds the tours of one task from edges between its sites."""

    def __init__(self, task: Task, problem: Reduction, sites: Sites) -> None:
        self._task, self._problem, self._sites = task, problem, sites
        self._builder = Builder(problem, task.stop)

    def built(self, edges: ScoredEdges | None) -> Cities:
        """Greedy, and then 2-opt."""
        cycle = self._builder.greedy(edges and self._sites.between_cities(edges))
        return self._problem.tour(self._builder.two_opt(cycle))

    def refined(self, tour: Cities, rounds: int, score: Scorer) -> Cities:
        """The best tour after that many rounds. They begin with the task's tour if it is better."""
        task, length_of = self._task, self._task.instance.length
        tour = tour if task.tour is None else min(tour, task.tour, key=length_of)
        rng, length = np.random.default_rng(task.seed), length_of(tour)
        most = int(min(_FREED[1], _MOST_SHARE * len(self._sites.points)))
        for _ in range(rounds if most >= _FEWEST_FREED else 0):
            task.report(length, tour)
            if task.stop.reason():
                break
            freed = int(rng.integers(max(_FEWEST_FREED, most * _FREED[0] // _FREED[1]), most + 1))
            found = self.built(self._rescored(tour, freed, rng, score))
            if (new := length_of(found)) <= length:
                tour, length = found, new
        return tour

    def _rescored(
        self, tour: Cities, freed: int, rng: np.random.Generator, score: Scorer
    ) -> ScoredEdges:
        """The edges that stay in the perturbed tour, and below them the scored ones."""
        points, order = self._sites.points, self._sites.in_order_of(tour)
        kept, cities, fixed = perturbed(points, order, freed, _PLACES, rng)
        if self._task.instance.open:  # The network sees a cycle, but a path lacks its last edge.
            kept = kept[kept[:, 0] != order[-1]]
        pairs, scores = score(points[cities], fixed) or (kept[:0], np.empty(0))
        top = np.full(len(kept), scores.max(initial=0) + 1)
        return ScoredEdges(np.vstack([kept, cities[pairs]]), np.append(top, scores))
