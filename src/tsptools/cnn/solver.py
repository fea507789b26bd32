"""tsp-cnn's methods: a network scores the edges, and one of the paper's rules makes a tour."""

import threading
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from tsptools.cnn.candidates import all_pairs
from tsptools.cnn.lite import LiteNetwork
from tsptools.cnn.plane import SYMMETRIES, unit_points
from tsptools.cnn.sites import Sites
from tsptools.cnn.store import read_model
from tsptools.cnn.tours import Builder
from tsptools.cnn.views import check_size, view_of
from tsptools.model.arrays import Floats
from tsptools.model.errors import DataError
from tsptools.model.record import ScoredEdges
from tsptools.model.solution import HeatMap, Solution
from tsptools.solvers.base import Task
from tsptools.solvers.common import tiny
from tsptools.solvers.common.reduction import Reduction

DISTANCE = "distance"
"""The baseline, which uses no model: the shorter an edge, the better."""

_KEPT = 5  # This many of each city's best edges go into the record.
_DECIMALS = 5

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
        edges = self._edges(task)
        return HeatMap(None if edges is None else _best_edges(edges))

    def _edges(self, task: Task) -> ScoredEdges | None:
        points = unit_points(task.instance)
        if self.model == DISTANCE:
            return None
        sites = Sites(points)
        return sites.between_cities(self._scored(sites.points, task.threads))

    def _scored(self, points: Floats, threads: int) -> ScoredEdges:
        if len(points) <= 3:
            pairs = all_pairs(len(points))
            return ScoredEdges(pairs, np.ones(len(pairs)))
        network = self._network(threads)
        check_size(network.model.design, len(points))
        symmetries = range(SYMMETRIES if self.symmetries else 1)
        return view_of(network.model.design, points).scored(network, symmetries)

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
        edges = self._edges(task)
        solution = self._solved(task, edges)
        return replace(solution, edges=None if edges is None else _best_edges(edges))

    def _solved(self, task: Task, edges: ScoredEdges | None) -> Solution:
        instance, stop = task.instance, task.stop
        if instance.n <= 4:
            return tiny.solve_tiny(instance)
        problem = Reduction(instance, stop)
        start = None if task.tour is None else problem.cycle(task.tour)
        tour = problem.tour(Builder(problem, stop).build(self.method, edges, task.seed, start))
        return Solution(tour, instance.length(tour), stop.reason() or "converged")


class EvGreedy(_TourMethod):
    method = "ev-greedy"


class EvGreedyThen2Opt(_TourMethod):
    method = "ev-greedy+2opt"


class Ev2Opt(_TourMethod):
    method = "ev-2opt"


class Ev2OptThen2Opt(_TourMethod):
    method = "ev-2opt+2opt"


def _best_edges(edges: ScoredEdges) -> ScoredEdges:
    """The edges that are among the best at either end, best first."""
    order = np.argsort(-edges.scores, kind="stable")
    ends = edges.pairs[order].ravel()
    by_city = np.argsort(ends, kind="stable")
    ranks = np.empty(len(ends), np.intp)
    ranks[by_city] = np.arange(len(ends)) - np.searchsorted(ends[by_city], ends[by_city])
    kept = order[(ranks.reshape(-1, 2) < _KEPT).any(axis=1)]
    return ScoredEdges(edges.pairs[kept], edges.scores[kept].round(_DECIMALS))
