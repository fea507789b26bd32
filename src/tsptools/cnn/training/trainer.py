"""A training: batch after batch, with validations, from its start or from a checkpoint."""

import math
import time
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import Any, Protocol

import keras
import numpy as np
import tensorflow as tf

from tsptools.cnn.design import Design
from tsptools.cnn.store import Arrays, Model
from tsptools.cnn.training.dataset import Dataset
from tsptools.cnn.training.export import exported
from tsptools.cnn.training.learner import Learner
from tsptools.cnn.training.network import Tensors
from tsptools.cnn.training.plan import Plan
from tsptools.cnn.training.reinforce import BY_RULE
from tsptools.cnn.training.supervised import SupervisedBatches
from tsptools.cnn.training.validation import Validation
from tsptools.model.errors import DataError
from tsptools.version import VERSION

Entry = dict[str, Any]
"""A line of the log."""


class BatchSource(Protocol):
    @property
    def memory(self) -> Arrays:
        """The state that later batches depend on. Resuming overwrites these arrays in place."""

    def batches(self, first: int, replicas: int) -> Iterator[Sequence[Arrays | Tensors]]:
        """The batches from number `first` on, each split into a part for each replica."""


class Trainer:
    """Call `step` until `progress` is 1. A checkpoint between two steps holds all of its state."""

    def __init__(self, learner: Learner, design: Design, dataset: Dataset, plan: Plan) -> None:
        self._learner = learner
        self._design = design
        self._dataset = dataset
        self._plan = plan
        self._source: BatchSource = SupervisedBatches(design, dataset, plan)
        if plan.rule is not None:
            self._source = BY_RULE[plan.rule](design, dataset, plan, learner)
        self._validation = Validation(design, dataset.validation)
        self._batches: Any = None
        self._parent: dict[str, Any] | None = None
        self._earlier = 0.0  # The seconds of earlier runs.
        self._began: float | None = None
        self._loss_sum = 0.0  # Since the last entry.
        self.done = 0
        """The number of batches so far."""
        self.log: list[Entry] = []

    @property
    def seconds(self) -> float:
        """The time of all runs, without the first step of each, which compiles the network."""
        return self._earlier + (0 if self._began is None else time.monotonic() - self._began)

    @property
    def progress(self) -> float:
        """The share of the batches or of the time that is spent, whichever is greater."""
        spent = [(self.done, self._plan.batches), (self.seconds, self._plan.time_limit)]
        shares = [used / limit if limit else 1 for used, limit in spent if limit is not None]
        return min(1, max(shares))

    def start_from(self, model: Model) -> None:
        self._learner.load(model.weights)
        self._parent = dict(model.provenance)

    def resume(self, checkpoint: Model) -> None:
        state, provenance = checkpoint.state, checkpoint.provenance
        self._learner.load(checkpoint.weights, state)
        for name, array in self._source.memory.items():
            array[:] = state[f"memory/{name}"]
        self._loss_sum = float(state["loss_sum"])
        self._earlier = provenance["seconds"]
        self._parent = provenance["parent"]
        self.done = provenance["batches"]
        self.log = provenance["log"]

    def step(self) -> float:
        """Learns from one batch, and returns its loss."""
        if self._batches is None:
            self._batches = self._source.batches(self.done, self._learner.replicas)
        middle = (self.done + 0.5) / (self._plan.batches or math.inf)
        rate = self._plan.rate(max(self.progress, middle))
        loss = self._learner.learn(next(self._batches), rate)
        if not math.isfinite(loss):
            raise DataError(f"the loss is {loss} at batch {self.done + 1}: lower --learning-rate")
        self._began = self._began or time.monotonic()
        self._loss_sum += loss
        self.done += 1
        return loss

    def validate(self) -> Entry:
        """Adds to the log: the mean loss since the last entry, and the gaps."""
        since = self.done - (self.log[-1]["batches"] if self.log else 0)
        gaps = self._validation.gaps(self._learner)
        entry = {
            "batches": self.done,
            "samples": self.done * self._plan.batch_size,
            "seconds": round(self.seconds, 1),
            "loss": float(f"{self._loss_sum / since:.6g}") if since else None,
            **gaps,
        }
        self._loss_sum = 0.0
        self.log.append(entry)
        return entry

    def checkpoint(self) -> Model:
        memory = {f"memory/{name}": array for name, array in self._source.memory.items()}
        state = self._learner.state() | memory | {"loss_sum": np.array(self._loss_sum)}
        return Model(self._design, self._provenance(), self._learner.weights(), state=state)

    def model(self) -> Model:
        return exported(self._design, self._learner.weights(), self._provenance())

    def _provenance(self) -> dict[str, Any]:
        return {
            "versions": {
                "tsptools": VERSION,
                "tensorflow": tf.__version__,
                "keras": keras.version(),
            },
            "plan": asdict(self._plan),
            "data": self._dataset.description,
            "batches": self.done,
            "seconds": round(self.seconds, 3),
            "log": self.log,
            "parent": self._parent,
        }
