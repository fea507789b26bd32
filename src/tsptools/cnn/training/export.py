"""From trained weights to a model that runs without TensorFlow."""

from collections.abc import Mapping
from typing import Any

import keras
import numpy as np
import tensorflow as tf

from tsptools.cnn.design import Design
from tsptools.cnn.stderr_suppression import suppress_stderr
from tsptools.cnn.store import Arrays, Model
from tsptools.cnn.training.learner import input_signature, new_network
from tsptools.cnn.training.network import assign
from tsptools.model.errors import DataError

_EXPORTS = "2.22"  # The newest TensorFlow whose converter we have tested.


def exported(design: Design, weights: Arrays, provenance: Mapping[str, Any]) -> Model:
    """Stores the weights as float16, which halves the file. The network computes in float32."""
    halves = {name: array.astype(np.float16) for name, array in weights.items()}
    keras.mixed_precision.set_global_policy("float32")
    network = new_network(design)
    network.exporting = True
    assign(network.named_weights(), halves)
    module = tf.Module()  # The converter finds the variables only here.
    module.weights = [weight.value for weight in network.weights]
    function = tf.function(lambda **inputs: network(inputs), autograph=False)
    with suppress_stderr():
        traced = function.get_concrete_function(**input_signature(design))
        try:
            converter = tf.lite.TFLiteConverter.from_concrete_functions([traced], module)
            converter.optimizations = [tf.lite.Optimize.DEFAULT]
            converter.target_spec.supported_types = [tf.float16]
            return Model(design, provenance, halves, converter.convert())
        except Exception as error:  # tf.lite is due to leave TensorFlow, in a way not yet known.
            cause = str(error).partition("\n")[0]
            raise DataError(
                f"TensorFlow {tf.__version__} cannot export the model ({cause}): "
                f"pip install 'tensorflow=={_EXPORTS}.*'"
            ) from error
