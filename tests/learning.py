"""Small trainings in this process. Importing this loads TensorFlow, with two logical CPUs."""

import tensorflow as tf

from tsptools.cnn.training.dataset import Dataset
from tsptools.cnn.training.devices import Devices
from tsptools.cnn.training.learner import Learner, new_network
from tsptools.cnn.training.plan import Plan
from tsptools.cnn.training.trainer import Trainer

__all__ = ["Devices", "Learner", "new_network", "started"]

tf.config.set_logical_device_configuration(
    tf.config.list_physical_devices("CPU")[0], [tf.config.LogicalDeviceConfiguration()] * 2
)

ONE = Devices()
TWO = ("CPU:0", "CPU:1")


def started(design, records, devices=ONE, **changes):
    """A trainer and its learner."""
    usual = {"batches": 6, "batch_size": 4, "optimiser": "muon", "learning_rate": 0.02}
    plan = Plan(**usual | {"seed": 0, "validation": 10} | changes)
    dataset = Dataset(records, design, plan.validation, labelled=plan.rule is None)
    learner = Learner(design, plan, devices)
    return Trainer(learner, design, dataset, plan), learner


def finished(trainer):
    """The losses of its remaining batches."""
    losses = []
    while trainer.progress < 1:
        losses.append(trainer.step())
    return losses
