"""Muon, after Jordan and others, "Muon: An optimizer for hidden layers in neural networks".

It steps along the orthogonal matrix nearest to the momentum, so that rare directions are learned
as fast as common ones. Adam updates the weights that are not matrices. With the kind "adam", which
is the choice of Miki and others, Adam updates all weights.
"""

import keras
import tensorflow as tf

_MOMENTUM = 0.9
_SQUARES_MOMENTUM = {"muon": 0.99, "adam": 0.999}  # Adam's beta 2. Less adapts sooner.
_WEIGHT_DECAY = 0.01  # For matrices only. More keeps them smaller, and forgets sooner.
_STEP_SIZE = 0.2  # The root mean square of a step, about that of Adam's.
_NEWTON_SCHULZ = 3.4445, -4.775, 2.0315  # Five iterations bring every singular value near 1.


class Optimiser:
    """Holds the moments under names of its own, since checkpoints outlive versions of Keras."""

    def __init__(self, weights: dict[str, keras.Variable], kind: str) -> None:
        self._weights = weights
        self._muon = kind == "muon"
        self._beta = _SQUARES_MOMENTUM[kind]
        self.state = {"count": tf.Variable(0.0)}
        for name, weight in weights.items():
            self.state[f"mean/{name}"] = tf.Variable(tf.zeros(weight.shape))
            if not self._is_matrix(name):
                self.state[f"square/{name}"] = tf.Variable(tf.zeros(weight.shape))

    def apply(self, gradients: list[tf.Tensor], rate: tf.Tensor) -> None:
        """Takes the gradients of the whole batch. Each replica calls it for its own copy."""
        count = self.state["count"].assign_add(1.0)
        if self._muon:
            gradients, _ = tf.clip_by_global_norm(gradients, 1.0)
        for (name, weight), gradient in zip(self._weights.items(), gradients, strict=True):
            mean = _update_average(self.state[f"mean/{name}"], gradient, _MOMENTUM)
            if self._is_matrix(name):
                nesterov = _MOMENTUM * mean + (1 - _MOMENTUM) * gradient
                step = _orthogonalised(nesterov) + _WEIGHT_DECAY * weight.value
            else:
                beta = self._beta
                square = _update_average(self.state[f"square/{name}"], gradient * gradient, beta)
                size = tf.sqrt(square / (1 - beta**count)) + 1e-8
                step = mean / (1 - _MOMENTUM**count) / size
            weight.value.assign_sub(rate * step)

    def _is_matrix(self, name: str) -> bool:
        return self._muon and not name.endswith(("bias", "embedding", "logit"))


def _update_average(average: tf.Variable, value: tf.Tensor, momentum: float) -> tf.Tensor:
    updated = momentum * average + (1 - momentum) * value
    average.assign(updated)
    return updated


def _orthogonalised(direction: tf.Tensor) -> tf.Tensor:
    """Newton-Schulz iteration on a matrix, a stack of matrices, or a convolution's kernel."""
    x = tf.reshape(direction, [-1, direction.shape[-1]]) if direction.shape.rank == 4 else direction
    rows, columns = x.shape[-2:]
    x = tf.linalg.matrix_transpose(x) if rows > columns else x
    x /= tf.sqrt(tf.reduce_sum(x * x, [-2, -1], keepdims=True)) + 1e-12
    a, b, c = _NEWTON_SCHULZ
    for _ in range(5):
        gram = tf.matmul(x, x, transpose_b=True)
        x = a * x + (b * gram + c * (gram @ gram)) @ x
    x = tf.linalg.matrix_transpose(x) if rows > columns else x
    return _STEP_SIZE * max(rows, columns) ** 0.5 * tf.reshape(x, direction.shape)
