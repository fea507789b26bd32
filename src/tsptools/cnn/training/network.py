"""What training asks of a network."""

from abc import ABC, abstractmethod

import keras
import numpy as np
import tensorflow as tf

from tsptools.cnn.store import Arrays
from tsptools.model.errors import DataError

Tensors = dict[str, tf.Tensor]


class Network(keras.Model, ABC):  # type: ignore[misc]
    """It is called with a view's inputs. The losses also get the targets, and sum over a batch."""

    exporting = False

    def __init__(self) -> None:
        super().__init__(name="network")

    @abstractmethod
    def supervised_loss(self, output: tf.Tensor, batch: Tensors) -> tf.Tensor:
        """Cross-entropy or squared error between the output and the tours."""

    @abstractmethod
    def paper_rule_loss(self, output: tf.Tensor, batch: Tensors) -> tf.Tensor:
        """The sum of the output along each tour, times the weight of that tour."""

    def named_weights(self) -> dict[str, keras.Variable]:
        return {weight.path.removeprefix("network/"): weight for weight in self.weights}


def edge_loss(logits: tf.Tensor, batch: Tensors) -> tf.Tensor:
    losses = tf.nn.sigmoid_cross_entropy_with_logits(batch["labels"], logits)
    return tf.reduce_sum(batch["loss_weights"] * losses)


def signature(arrays: Arrays) -> dict[str, tf.TensorSpec]:
    """The specs of arrays like these, with any length along the first axis."""
    return {
        name: tf.TensorSpec([None, *array.shape[1:]], array.dtype, name)
        for name, array in arrays.items()
    }


def values_of(variables: dict[str, keras.Variable]) -> Arrays:
    return {name: variable.numpy() for name, variable in variables.items()}


def assign(variables: dict[str, keras.Variable], arrays: Arrays) -> None:
    for name, variable in variables.items():
        if name not in arrays or arrays[name].shape != variable.shape:
            raise DataError(f"the stored model is damaged: {name} does not fit its design")
        variable.assign(arrays[name].astype(np.float32))
