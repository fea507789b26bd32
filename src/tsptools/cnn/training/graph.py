"""The graph network: a message-passing neural network with residual connections.

Edges and cities each carry a vector, and update one another in turn.

An edge points from its left end to its right. A city sums the messages of the edges that leave it
and of those that reach it. An edge's next message comes from its own vector and those of its ends.
"""

from collections.abc import Callable

import keras
import tensorflow as tf

from tsptools.cnn.design import GraphDesign
from tsptools.cnn.features import EdgeFeatures
from tsptools.cnn.relaxation import RelaxationFeatures
from tsptools.cnn.training.network import Network, Tensors, edge_loss

# Half precision holds each of these exactly, so that the export changes none.
_MESSAGE_SHARE = 0.3125  # Multiplies each message, to keep an edge's vector near size 1.
_SUM_SHARE = 0.375  # Multiplies the sums of messages, to keep a city's vector near size 1.
_EPSILON = 2**-7  # Added under the square root in the RMS normalisation of a city's vector.
_PRIOR = -1.25  # The logit of an edge of which nothing is known.

# oneDNN compiles its kernels again for each new array length, so arrays are padded to a multiple of
# these. Larger blocks waste more on padding.
_EDGE_BLOCK = 256
_CITY_BLOCK = 64


class GraphNetwork(Network):
    """The layers' weights are stacked, so that the optimiser updates each kind in one call."""

    def __init__(self, design: GraphDesign) -> None:
        super().__init__()
        width, layers = design.width, design.layers
        features = EdgeFeatures if design.format == 1 else RelaxationFeatures
        self.embedding = self._weight("embedding", 1, features.COUNT, width)
        self.embedding_bias = self._weight("embedding_bias", 0, width)
        self.first = self._weight("first", 1, width, width)
        self.stacks = [
            self._weight("city_in", 0.7, layers, 3 * width, 2 * width),
            self._weight("city_bias", 0, layers, 2 * width),
            self._weight("city_out", 0.3, layers, 2 * width, width),
            self._weight("edge_own", 0.7, layers, width, width),
            self._weight("edge_left", 0.5, layers, width, width),
            self._weight("edge_right", 0.5, layers, width, width),
            self._weight("edge_bias", 0, layers, width),
        ]
        self.last = self._weight("last", 1, width, width)
        self.last_bias = self._weight("last_bias", 0, width)
        self.logit = self._weight("logit", 0.1, width, 1)
        self.logit_bias = self._weight("logit_bias", 0, 1)
        self.built = True

    def _weight(self, name: str, gain: float, *shape: int) -> keras.Variable:
        initializer = (
            keras.initializers.RandomNormal(stddev=gain / shape[-2] ** 0.5) if gain else "zeros"
        )
        return self.add_weight(name=name, shape=shape, initializer=initializer)

    def call(self, inputs: Tensors) -> tf.Tensor:
        """In training, pads the arrays with extra cities and with edges between them."""
        features, ends = inputs["features"], (inputs["left"], inputs["right"])
        n, m = tf.shape(inputs["cities"])[0], tf.shape(features)[0]
        if self.exporting:
            return self._logits(features, *ends, n)
        padding = [0, -m % _EDGE_BLOCK]
        left, right = (tf.pad(each, [padding], constant_values=n) for each in ends)
        features = tf.pad(features, [padding, [0, 0]])
        return self._logits(features, left, right, n + _CITY_BLOCK - n % _CITY_BLOCK)[:m]

    def _logits(
        self, features: tf.Tensor, left: tf.Tensor, right: tf.Tensor, n: tf.Tensor
    ) -> tf.Tensor:
        shape = [n, self.first.shape[0]]
        messages = tf.nn.relu(_affine(features, self.embedding, self.embedding_bias))
        edges = tf.matmul(messages, self.first)
        cities = normal = tf.zeros(shape, edges.dtype)
        for weights in zip(*map(tf.unstack, self.stacks), strict=True):
            city_in, city_bias, city_out, own, from_left, from_right, edge_bias = weights
            sums = [_SUM_SHARE * self._summed(messages, ends, shape) for ends in (left, right)]
            hidden = tf.nn.relu(_affine(tf.concat([normal, *sums], 1), city_in, city_bias))
            cities += tf.matmul(hidden, city_out)
            normal = _normalised(cities if self.exporting else _own_gradient_sum(cities))
            parts = [
                tf.matmul(edges, own),
                tf.gather(_affine(normal, from_left, edge_bias), left),
                tf.gather(tf.matmul(normal, from_right), right),
            ]
            messages = tf.nn.relu(tf.add_n(parts))
            edges += _MESSAGE_SHARE * messages
        hidden = tf.nn.relu(_affine(edges, self.last, self.last_bias))
        logits = tf.reshape(_affine(hidden, self.logit, self.logit_bias), [-1])
        return tf.cast(logits, tf.float32) + _PRIOR

    def _summed(self, messages: tf.Tensor, ends: tf.Tensor, shape: list[tf.Tensor]) -> tf.Tensor:
        if self.exporting:  # LiteRT reuses the memory of scatter_nd, but not of a segment sum.
            return tf.scatter_nd(ends[:, None], messages, shape)
        return tf.math.unsorted_segment_sum(messages, ends, shape[0])

    def supervised_loss(self, output: tf.Tensor, batch: Tensors) -> tf.Tensor:
        return edge_loss(output, batch)

    def paper_rule_loss(self, output: tf.Tensor, batch: Tensors) -> tf.Tensor:
        return tf.reduce_sum(batch["loss_weights"] * batch["labels"] * output)


def _normalised(rows: tf.Tensor) -> tf.Tensor:
    return rows * tf.math.rsqrt(tf.reduce_mean(rows * rows, 1, keepdims=True) + _EPSILON)


@tf.custom_gradient  # type: ignore[untyped-decorator]
def _own_gradient_sum(rows: tf.Tensor) -> tuple[tf.Tensor, Callable[[tf.Tensor], tf.Tensor]]:
    """The identity. Its gradient is summed before the residual connection's is added.

    TensorFlow would merge the two sums, and begin with whichever term's buffer is free. That
    changes the rounding from one run to the next.
    """
    return rows, lambda gradient: tf.ensure_shape(gradient, rows.shape)


def _affine(rows: tf.Tensor, kernel: tf.Tensor, bias: tf.Tensor) -> tf.Tensor:
    return tf.nn.bias_add(tf.matmul(rows, kernel), bias)
