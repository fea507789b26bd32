"""A network on its devices, with the gradient step. Several devices train data-parallel."""

from collections.abc import Sequence
from functools import cache

import keras
import numpy as np
import tensorflow as tf

from tsptools.cnn.design import Design, GraphDesign
from tsptools.cnn.store import Arrays
from tsptools.cnn.training.batching import collated
from tsptools.cnn.training.devices import Devices
from tsptools.cnn.training.graph import GraphNetwork
from tsptools.cnn.training.network import Network, Tensors, assign, signature, values_of
from tsptools.cnn.training.optimiser import Optimiser
from tsptools.cnn.training.plan import Plan
from tsptools.cnn.training.unet import UNet
from tsptools.cnn.views import view_of
from tsptools.model.arrays import Singles

# This executor runs one operation at a time. Otherwise operations race for a buffer, and gradients
# are summed in a different order in each run. Each operation still uses all cores. The executor
# supports only one device.
_IN_ORDER = "SINGLE_THREADED_EXECUTOR"
_ANY_POINTS = np.random.default_rng(0).random((12, 2))  # Only for the arrays' shapes and types.


def new_network(design: Design) -> Network:
    return GraphNetwork(design) if isinstance(design, GraphDesign) else UNet(design)


def input_signature(design: Design) -> dict[str, tf.TensorSpec]:
    return signature(view_of(design, _ANY_POINTS).inputs(0))


def batch_signature(design: Design) -> dict[str, tf.TensorSpec]:
    tour = np.arange(len(_ANY_POINTS), dtype=np.int32)
    targets = view_of(design, _ANY_POINTS).targets(0, tour, 1)
    return input_signature(design) | signature(targets)


@cache
def _strategy_for(names: tuple[str, ...]) -> tf.distribute.Strategy:
    """Cached, because two strategies would give their all-reduces the same keys, and clash."""
    return tf.distribute.MirroredStrategy(names) if names[1:] else tf.distribute.get_strategy()


class Learner:
    def __init__(self, design: Design, plan: Plan, devices: Devices) -> None:
        names = devices.names[: plan.batch_size]
        self._strategy = _strategy_for(names)
        self.replicas = max(1, len(names))
        self._executor = "" if names else _IN_ORDER
        keras.mixed_precision.set_global_policy("mixed_bfloat16" if devices.mixed else "float32")
        keras.utils.set_random_seed(int(np.random.default_rng(plan.seed).integers(2**31)))
        with self._strategy.scope():
            network = self._network = new_network(design)
            self._weights = network.named_weights()
            self._optimiser = Optimiser(self._weights, plan.optimiser)
        self._loss = network.paper_rule_loss if plan.rule == "paper" else network.supervised_loss
        self._inputs = input_signature(design)
        parts = [batch_signature(design)] * self.replicas
        self._step = tf.function(self._update, [parts, tf.TensorSpec([])], autograph=False)
        self._forward = tf.function(network, [self._inputs], autograph=False)

    def __call__(self, inputs: Arrays) -> Singles:
        # oneDNN is very slow on a batch of one image.
        copies = 2 if len(inputs.get("image", ())) == 1 else 1
        output: Singles = self._forward(collated([inputs] * copies)).numpy()
        return output[: len(output) // copies]

    def learn(self, parts: Sequence[Arrays | Tensors], rate: float) -> float:
        """Takes one step on a batch, given as a part for each replica. Returns its loss."""
        with tf.experimental.function_executor_type(self._executor):
            return float(self._step(list(parts), np.float32(rate)))

    def weights(self) -> Arrays:
        return values_of(self._weights)

    def state(self) -> Arrays:
        return values_of(self._optimiser.state)

    def load(self, weights: Arrays, state: Arrays | None = None) -> None:
        assign(self._weights, weights)
        if state is not None:
            assign(self._optimiser.state, state)

    def _update(self, parts: list[Tensors], rate: tf.Tensor) -> tf.Tensor:
        strategy = self._strategy
        per_replica = strategy.experimental_distribute_values_from_function(
            lambda context: parts[context.replica_id_in_sync_group]
        )
        losses = strategy.run(self._update_replica, (per_replica, rate))
        return strategy.experimental_local_results(losses)[0]

    def _update_replica(self, part: Tensors, rate: tf.Tensor) -> tf.Tensor:
        """Updates this replica's copy of the weights. Returns the loss of the whole batch."""
        with tf.GradientTape() as tape:
            loss = self._loss(self._network({name: part[name] for name in self._inputs}), part)
        gradients = tape.gradient(loss, [weight.value for weight in self._weights.values()])
        # All are packed into one all-reduce, which NCCL runs from GPU to GPU.
        loss, *gradients = tf.distribute.get_replica_context().all_reduce(
            "SUM", [loss, *map(tf.convert_to_tensor, gradients)]
        )
        self._optimiser.apply(gradients, rate)
        return loss
