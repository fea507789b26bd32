"""Batches for supervised learning: each example is labelled with its record's tour."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import tensorflow as tf
from numpy.typing import NDArray

from tsptools.cnn.design import Design
from tsptools.cnn.perturbation import NO_EDGES, perturbed
from tsptools.cnn.store import Arrays
from tsptools.cnn.training.batching import collated
from tsptools.cnn.training.dataset import Dataset
from tsptools.cnn.training.learner import batch_signature
from tsptools.cnn.training.network import Tensors
from tsptools.cnn.training.plan import Plan
from tsptools.cnn.views import view_of

_PERTURBED = 0.5  # The share of examples that show a part of their tour, as a round does.
_FEWEST_FREED = 8  # Cities. Less is too easy to learn from.
_PLACES = 3  # The most that such an example is perturbed in.
_PREFETCH = 4  # Batches that wait for the device.


class SupervisedBatches:
    """tf.data draws and rasterises ahead of the device. The kernels release the GIL."""

    def __init__(self, design: Design, dataset: Dataset, plan: Plan) -> None:
        self.memory: Arrays = {}
        self._design = design
        self._dataset = dataset
        self._plan = plan

    def batches(self, first: int, replicas: int) -> Iterator[Sequence[Tensors]]:
        specs = batch_signature(self._design)
        types = [spec.dtype for spec in specs.values()]

        def arrays(batch: int, replica: int) -> list[NDArray[Any]]:
            part = self._part(int(batch), slice(int(replica), None, replicas))
            return [part[name] for name in specs]

        def parts(batch: tf.Tensor) -> tuple[Tensors, ...]:
            made = (tf.numpy_function(arrays, [batch, k], types, False) for k in range(replicas))
            return tuple(dict(zip(specs, tensors, strict=True)) for tensors in made)

        numbers = tf.data.Dataset.range(first, np.iinfo(np.int64).max)
        convert = tf.autograph.experimental.do_not_convert(parts)
        yield from numbers.map(convert, 2 * replicas, deterministic=True).prefetch(_PREFETCH)

    def _part(self, batch: int, share: slice) -> Arrays:
        size = self._plan.batch_size
        examples = []
        for index, symmetry in self._dataset.draws(self._plan.seed, batch, size)[share]:
            points, tour = self._dataset.training[index]
            assert tour is not None
            rng, fixed = np.random.default_rng([self._plan.seed, batch, index]), NO_EDGES
            if self._design.format > 1 and len(tour) > _FEWEST_FREED and rng.random() < _PERTURBED:
                freed = rng.integers(max(_FEWEST_FREED, len(tour) // 3), len(tour))
                _, cities, fixed = perturbed(points, tour, int(freed), _PLACES, rng)
                points, tour = points[cities], np.arange(len(cities), dtype=np.int32)
            view = view_of(self._design, points, fixed)
            examples.append(view.inputs(symmetry) | view.targets(symmetry, tour, 1 / size))
        return collated(examples)
