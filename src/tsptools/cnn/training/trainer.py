"""A training: batch after batch, with validations, from its start or from a checkpoint."""

import math
import time
from dataclasses import asdict
from typing import Any

import keras
import numpy as np
import tensorflow as tf

from tsptools.cnn.design import Design
from tsptools.cnn.store import Model
from tsptools.cnn.training.dataset import Corpus
from tsptools.cnn.training.export import exported
from tsptools.cnn.training.learner import Learner
from tsptools.cnn.training.plan import Plan
from tsptools.cnn.training.reinforce import BY_RULE
from tsptools.cnn.training.supervised import Lessons, Supervision
from tsptools.cnn.training.validation import Validation
from tsptools.model.errors import DataError
from tsptools.version import VERSION

Entry = dict[str, Any]
"""A line of the log."""


class Trainer:
    """Call `step` until `progress` is 1. A checkpoint between two steps holds all of its state."""

    def __init__(self, learner: Learner, design: Design, corpus: Corpus, plan: Plan) -> None:
        self._learner = learner
        self._design = design
        self._corpus = corpus
        self._plan = plan
        self._lessons: Lessons = Supervision(design, corpus, plan)
        if plan.rule is not None:
            self._lessons = BY_RULE[plan.rule](design, corpus, plan, learner)
        self._validation = Validation(design, corpus.validation)
        self._batches: Any = None
        self._parent: dict[str, Any] | None = None
        self._earlier = 0.0  # The seconds of earlier runs.
        self._began: float | None = None
        self._loss_sum = 0.0  # Since the last entry.
        self.done = 0
        """Batches."""
        self.log: list[Entry] = []

    @property
    def seconds(self) -> float:
        """Of all runs, each from the end of its first step, which compiles the network."""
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
        for name, array in self._lessons.memory.items():
            array[:] = state[f"memory/{name}"]
        self._loss_sum = float(state["loss_sum"])
        self._earlier = provenance["seconds"]
        self._parent = provenance["parent"]
        self.done = provenance["batches"]
        self.log = provenance["log"]

    def step(self) -> float:
        """Learns from one batch, and returns its loss."""
        if self._batches is None:
            self._batches = self._lessons.batches(self.done, self._learner.replicas)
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
        memory = {f"memory/{name}": array for name, array in self._lessons.memory.items()}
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
            "data": self._corpus.description,
            "batches": self.done,
            "seconds": round(self.seconds, 3),
            "log": self.log,
            "parent": self._parent,
        }
