"""Where batches come from. This module has the kind that follows labels."""

from collections.abc import Iterator, Sequence
from typing import Any, Protocol

import numpy as np
import tensorflow as tf
from numpy.typing import NDArray

from tsptools.cnn.design import Design
from tsptools.cnn.store import Arrays
from tsptools.cnn.training.batching import joined
from tsptools.cnn.training.dataset import Corpus
from tsptools.cnn.training.learner import batch_signature
from tsptools.cnn.training.network import Tensors
from tsptools.cnn.training.plan import Plan
from tsptools.cnn.views import view_of

_AHEAD = 4  # Batches that wait for the device.


class Lessons(Protocol):
    @property
    def memory(self) -> Arrays:
        """What later batches depend on. A checkpoint saves these arrays, and fills them again."""

    def batches(self, first: int, replicas: int) -> Iterator[Sequence[Arrays | Tensors]]:
        """Each batch from that one on, as a part for each replica."""


class Supervision:
    """tf.data draws and rasterises ahead of the device. The kernels release the GIL."""

    def __init__(self, design: Design, corpus: Corpus, plan: Plan) -> None:
        self.memory: Arrays = {}
        self._design = design
        self._corpus = corpus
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
        yield from numbers.map(convert, 2 * replicas, deterministic=True).prefetch(_AHEAD)

    def _part(self, batch: int, share: slice) -> Arrays:
        size = self._plan.batch_size
        examples = []
        for index, symmetry in self._corpus.draws(self._plan.seed, batch, size)[share]:
            points, tour = self._corpus.training[index]
            assert tour is not None
            view = view_of(self._design, points)
            examples.append(view.inputs(symmetry) | view.targets(symmetry, tour, 1 / size))
        return joined(examples)
