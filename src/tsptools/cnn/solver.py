"""tsp-cnn's methods: a network scores the edges, and a rule makes a tour of them."""

import threading
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from tsptools.cnn.candidates import all_pairs, among_best
from tsptools.cnn.lite import LiteNetwork
from tsptools.cnn.matching import by_distance, matched
from tsptools.cnn.perturbation import NO_EDGES
from tsptools.cnn.plane import SYMMETRIES, unit_points
from tsptools.cnn.relaxation import StoppedError
from tsptools.cnn.rounds import Rounds
from tsptools.cnn.sites import Sites
from tsptools.cnn.store import read_model
from tsptools.cnn.tours import Builder
from tsptools.cnn.views import check_size, view_of
from tsptools.kernels.core.stop import StopRule
from tsptools.model.arrays import Cities, Floats
from tsptools.model.errors import DataError, warn
from tsptools.model.record import ScoredEdges
from tsptools.model.solution import HeatMap, Solution
from tsptools.solvers.base import Task, added
from tsptools.solvers.common import tiny
from tsptools.solvers.common.reduction import Reduction

DISTANCE = "distance"
"""The baseline, which uses no model: the shorter an edge, the better."""

_KEPT = 5  # This many of each city's best edges go into the record.
_DECIMALS = 5
_SCORING_SHARE = 0.6  # Of a time limit. The rest is for the tour, and for a tile that runs over.

_loaded = threading.local()
_preloaded: dict[tuple[str, str | None], LiteNetwork] = {}  # By name and digest.


def preload(model: str, threads: int) -> str:
    """Loads a model for the first thread that needs it, and returns its digest."""
    network = LiteNetwork(read_model(model), threads)
    digest = network.model.digest
    _preloaded[model, digest] = network
    return digest


@dataclass(frozen=True)
class Scoring:
    """Scores the edges, and leaves the tour as it is."""

    tool: ClassVar[str] = "tsp-cnn"
    method: ClassVar[str] = "none"

    model: str = "graph"
    digest: str | None = None
    """Identifies the model, so that a record or a resumed run cannot confuse it with another."""
    symmetries: bool = False
    """Whether to average over the 8 symmetries of the square (test-time augmentation)."""

    def __call__(self, task: Task) -> HeatMap | Solution:
        sites = Sites(unit_points(task.instance))
        return HeatMap(self._heat_map(sites, self._first_pass(task, sites)))

    def _first_pass(self, task: Task, sites: Sites) -> ScoredEdges | None:
        edges = self._scored(task, sites.points)
        if self.model != DISTANCE and task.stop.reason():
            outcome = "the record gets no new edges" if edges is None else "edges may be missing"
            warn(f"the scoring was stopped, so {outcome}")
        return edges

    @staticmethod
    def _heat_map(sites: Sites, edges: ScoredEdges | None) -> ScoredEdges | None:
        """For the record: the edges that are among the best at either end, best first."""
        if edges is None:
            return None
        pairs, scores = sites.between_cities(edges)
        kept = np.flatnonzero(among_best(pairs, scores, _KEPT))
        kept = kept[np.argsort(-scores[kept], kind="stable")]
        return ScoredEdges(pairs[kept], scores[kept].round(_DECIMALS))

    def _scored(self, task: Task, points: Floats, fixed: Cities = NO_EDGES) -> ScoredEdges | None:
        """None without a network, or if the stop came before any edge had a score."""
        if self.model == DISTANCE:
            return None
        if len(points) <= 3:
            pairs = all_pairs(len(points))
            return ScoredEdges(pairs, np.ones(len(pairs)))
        network = self._network(task.threads)
        check_size(network.model.design, len(points))
        symmetries = range(SYMMETRIES if self.symmetries else 1)
        try:
            view = view_of(network.model.design, points, fixed, task.stop)
        except StoppedError:
            return None
        edges = view.scored(network, symmetries)
        return edges if len(edges.pairs) else None

    def _network(self, threads: int) -> LiteNetwork:
        """Each thread keeps the network that it used last."""
        key = self.model, self.digest, threads
        if getattr(_loaded, "key", None) != key:
            _loaded.network, _loaded.key = self._load(threads), key
        network: LiteNetwork = _loaded.network
        return network

    def _load(self, threads: int) -> LiteNetwork:
        if network := _preloaded.pop((self.model, self.digest), None):
            return network if network.threads == threads else LiteNetwork(network.model, threads)
        try:
            model = read_model(self.model)
        except DataError as error:
            advice = "each worker reads the model itself, so give a full path that all can read"
            raise DataError(f"{error}; {advice}") from None
        if self.digest not in (None, model.digest):
            raise DataError(f"the model {self.model} has changed since the run began")
        return LiteNetwork(model, threads)


class _TourMethod(Scoring):
    def __call__(self, task: Task) -> Solution:
        instance, stop = task.instance, task.stop
        sites = Sites(unit_points(instance))
        scoring = StopRule(stop.time_limit and _SCORING_SHARE * stop.remaining(), stop)
        edges = self._first_pass(replace(task, stop=scoring), sites)
        cut_short = scoring.reason()
        heat_map = self._heat_map(sites, edges)
        if instance.n <= 4:
            return replace(tiny.solve_tiny(instance), edges=heat_map)
        tour, ending = self._tour(task, Reduction(instance, stop), sites, edges)
        stopped = stop.reason() or cut_short or ending
        return Solution(tour, instance.length(tour), stopped, edges=heat_map)

    def _tour(
        self, task: Task, problem: Reduction, sites: Sites, edges: ScoredEdges | None
    ) -> tuple[Cities, str]:
        """The tour, and why the work on it ended unless it was stopped."""
        start = None if task.tour is None else problem.cycle(task.tour)
        values = edges and sites.between_cities(edges)
        cycle = Builder(problem, task.stop).build(self.method, values, task.seed, start)
        return problem.tour(cycle), "converged"


class EvGreedy(_TourMethod):
    method = "ev-greedy"


class Ev2Opt(_TourMethod):
    method = "ev-2opt"


class Ev2OptThen2Opt(_TourMethod):
    method = "ev-2opt+2opt"


@dataclass(frozen=True)
class EvGreedyThen2Opt(_TourMethod):
    method: ClassVar[str] = "ev-greedy+2opt"

    rounds: int = added(0)

    def _tour(
        self, task: Task, problem: Reduction, sites: Sites, edges: ScoredEdges | None
    ) -> tuple[Cities, str]:
        def rescored(points: Floats, fixed: Cities) -> ScoredEdges | None:
            return self._decoded(task, points, self._scored(task, points, fixed), fixed)

        rounds = Rounds(task, problem, sites)
        tour = rounds.built(self._decoded(task, sites.points, edges, NO_EDGES))
        if not self.rounds:
            return tour, "converged"
        return rounds.refined(tour, self.rounds, rescored), "budget"

    def _decoded(
        self, task: Task, points: Floats, edges: ScoredEdges | None, fixed: Cities
    ) -> ScoredEdges | None:
        """The edges that greedy should take."""
        return edges


class MatchingThen2Opt(EvGreedyThen2Opt):
    method = "matching+2opt"

    def _decoded(
        self, task: Task, points: Floats, edges: ScoredEdges | None, fixed: Cities
    ) -> ScoredEdges | None:
        if len(points) <= 3 or task.stop.reason():
            return edges
        return matched(points, edges or by_distance(points), fixed, task.stop)
