"""An instance as a network sees it: the inputs, the training targets, and the edge values."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property

import numpy as np

from tsptools.cnn import rasters
from tsptools.cnn.candidates import all_pairs, nearest, pairs_of
from tsptools.cnn.design import Design, GraphDesign, UNetDesign
from tsptools.cnn.features import EdgeFeatures
from tsptools.cnn.perturbation import NO_EDGES
from tsptools.cnn.plane import transformed
from tsptools.cnn.relaxation import RelaxationFeatures
from tsptools.cnn.store import Arrays
from tsptools.cnn.tiles import tiled
from tsptools.kernels.core.stop import StopRule
from tsptools.kernels.io import rasteriser
from tsptools.model.arrays import Cities, Floats, Singles
from tsptools.model.errors import DataError
from tsptools.model.record import ScoredEdges

Predictor = Callable[[Arrays], Singles]

_LOSS_NEIGHBOURS = 12  # A U-Net's loss covers the edges to this many neighbours. More is slower.


class View(ABC):
    """A view of three points or more in the unit square."""

    def __init__(self, design: Design, points: Floats) -> None:
        self.design = design
        self.points = points

    @property
    @abstractmethod
    def pairs(self) -> Cities:
        """The edges that get a value."""

    @abstractmethod
    def inputs(self, symmetry: int) -> Arrays: ...

    @abstractmethod
    def targets(self, symmetry: int, tour: Cities, weight: float) -> Arrays:
        """What a loss needs to compare the output with a tour. `weight` multiplies that loss."""

    @abstractmethod
    def values(self, symmetry: int, output: Singles) -> Floats:
        """The output for each pair."""

    def scored(self, network: Predictor, symmetries: Iterable[int] = (0,)) -> ScoredEdges:
        return self.edges({symmetry: network(self.inputs(symmetry)) for symmetry in symmetries})

    def edges(self, outputs: Mapping[int, Singles]) -> ScoredEdges:
        """Averages the outputs of several symmetries. Logits then become probabilities."""
        mean = np.mean([self.values(*output) for output in outputs.items()], axis=0)
        if not np.isfinite(mean).all():
            raise DataError("the network's output is not finite: train it at a lower rate")
        return ScoredEdges(self.pairs, (1 + np.tanh(mean / 2)) / 2 if self.design.logits else mean)


class GraphView(View):
    def __init__(self, design: GraphDesign, points: Floats, fixed: Cities, stop: StopRule) -> None:
        super().__init__(design, points)
        self._reach, self._stop = design.layers, stop
        self._features = (
            EdgeFeatures(points, design.neighbours)
            if design.format == 1
            else RelaxationFeatures(points, design.neighbours, fixed, stop)
        )

    @property
    def pairs(self) -> Cities:
        return self._features.pairs

    def scored(self, network: Predictor, symmetries: Iterable[int] = (0,)) -> ScoredEdges:
        """After a stop, it leaves out the edges and the symmetries that it has not finished."""
        outputs, done = {}, 0
        for symmetry in symmetries:
            output, cities = tiled(network, self.inputs(symmetry), self._reach, self._stop)
            if cities >= done:
                outputs[symmetry], done = output, cities
            if self._stop.reason():
                break
        pairs, scores = self.edges(outputs)
        count = np.searchsorted(pairs[:, 0], done)
        return ScoredEdges(pairs[:count], scores[:count])

    def inputs(self, symmetry: int) -> Arrays:
        features, ends = self._features.for_symmetry(symmetry)
        left, right = np.ascontiguousarray(ends.T)
        cities = np.zeros((len(self.points), 1), np.float32)
        return {"cities": cities, "features": features, "left": left, "right": right}

    def targets(self, symmetry: int, tour: Cities, weight: float) -> Arrays:
        return _edge_targets(self.pairs, tour, weight)

    def values(self, symmetry: int, output: Singles) -> Floats:
        return output.astype(np.float64)


class ImageView(View):
    @cached_property
    def pairs(self) -> Cities:
        return all_pairs(len(self.points))

    def inputs(self, symmetry: int) -> Arrays:
        return {"image": rasters.city_image(self._pixels(symmetry))[None, ..., None]}

    def targets(self, symmetry: int, tour: Cities, weight: float) -> Arrays:
        pixels = self._pixels(symmetry)
        targets: Arrays = {
            "target_image": rasters.tour_image(pixels, tour)[None, ..., None],
            "weight": np.full(1, weight, np.float32),
        }
        if self.design.logits:
            near = pairs_of(nearest(self.points, _LOSS_NEIGHBOURS))
            edges, indices, weights = rasteriser.terms(pixels, near, rasters.SIDE)
            targets |= {"term_edges": edges, "term_pixels": indices, "term_weights": weights}
            targets |= _edge_targets(near, tour, weight)
        return targets

    def values(self, symmetry: int, output: Singles) -> Floats:
        return rasteriser.means(self._pixels(symmetry), self.pairs, output.ravel(), rasters.SIDE)

    def _pixels(self, symmetry: int) -> Floats:
        return rasters.placed(transformed(self.points, symmetry))


def view_of(
    design: Design, points: Floats, fixed: Cities = NO_EDGES, stop: StopRule | None = None
) -> View:
    """Only designs of format 2 see the fixed edges, of which no two may meet."""
    if isinstance(design, GraphDesign):
        return GraphView(design, points, fixed, stop or StopRule())
    return ImageView(design, points)


def check_size(design: Design, n: int) -> None:
    if isinstance(design, UNetDesign) and n > design.most_cities:
        raise DataError(
            f"the unet network takes up to {design.most_cities:,} cities, not {n:,}: "
            "use the graph network"
        )


def _edge_targets(pairs: Cities, tour: Cities, weight: float) -> Arrays:
    following = np.empty_like(tour)
    following[tour] = np.roll(tour, -1)
    a, b = pairs.T
    labels = (following[a] == b) | (following[b] == a)
    weights = np.full(len(pairs), weight / len(pairs), np.float32)
    return {"labels": labels.astype(np.float32), "loss_weights": weights}
