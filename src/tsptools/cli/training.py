"""The run of tsp-train-cnn, from records to a model: signals, checkpoints, progress and the log."""

from __future__ import annotations

import json
import os
import sys
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from importlib.util import find_spec
from typing import TYPE_CHECKING

import click

from tsptools.batch.signals import deferred_signals
from tsptools.cli import messages
from tsptools.cli.inputs import Input
from tsptools.cli.messages import message_state
from tsptools.cli.outputs import STDOUT, is_terminal
from tsptools.cli.progress import StatusLine
from tsptools.cnn.design import Design
from tsptools.cnn.store import Model, write_model
from tsptools.cnn.tours import METHODS
from tsptools.cnn.training.checkpoints import Checkpoint
from tsptools.cnn.training.dataset import Dataset
from tsptools.cnn.training.plan import Plan
from tsptools.cnn.training.runtime import load_tensorflow
from tsptools.formats.atomic import atomic_file, replaceable
from tsptools.model.words import counted

if TYPE_CHECKING:
    from tsptools.cnn.training.devices import Devices
    from tsptools.cnn.training.trainer import Entry, Trainer

_CHECKPOINT_SECONDS = 60


@dataclass(frozen=True)
class Session:
    """The options of a training that may change when it is resumed."""

    output: str
    resume: bool
    validate_every: int
    tensorboard: str | None
    cores: int
    device: str

    def run(self, source: Input, design: Design, plan: Plan, parent: Model | None) -> None:
        if self.output in ("", STDOUT) or self.output.endswith("/") or not replaceable(self.output):
            raise click.UsageError("-o needs a regular file")
        for package in ["tensorflow", *(["tensorboard"] if self.tensorboard else [])]:
            if find_spec(package) is None:
                raise click.ClickException(
                    f"training needs {package}, which the extra cnn brings: in a checkout of "
                    "tsptools, pip install '.[cnn]', or '.[gpu]' for NVIDIA's GPUs"
                )
        checkpoint = Checkpoint(self.output)
        # Opened first, so that a bad path fails early and a second training is locked out.
        with atomic_file(self.output, keep=True) as file:
            if not self.resume:
                checkpoint.refuse_if_present()
            dataset = Dataset(source, design, plan.validation, labelled=plan.rule is None)
            model = checkpoint.read(design, plan, dataset) if self.resume else None
            if model:  # It may have begun with a shipped model that has since been replaced.
                design, plan = model.design, replace(plan, init=model.provenance["plan"]["init"])
            if model and model.network:
                _Log(None).write(*model.provenance["log"])
            else:
                model = self._trained(design, dataset, plan, checkpoint, model, parent)
            write_model(model, file)
        checkpoint.remove()
        if is_terminal(STDOUT):
            _print(f"The model is in {messages.printable(self.output)}.")

    def _trained(
        self,
        design: Design,
        dataset: Dataset,
        plan: Plan,
        checkpoint: Checkpoint,
        saved: Model | None,
        parent: Model | None,
    ) -> Model:
        StatusLine().announce("is loading TensorFlow")
        with deferred_signals(lambda: None):  # An import would disguise or swallow the exception.
            load_tensorflow(self.cores, quietly=not message_state.debug)
            from tsptools.cnn.training.devices import as_device_errors, best_devices
            from tsptools.cnn.training.learner import Learner
            from tsptools.cnn.training.trainer import Trainer

        with as_device_errors():
            devices = best_devices(self.device)
            learner = Learner(design, plan, devices)
            messages.inform(f"training on {self._described(devices, learner.replicas)}")
            held = len(dataset.validation)
            messages.note(f"{len(dataset.training):,} records and {held:,} held out")
            StatusLine().announce(f"is preparing {counted(held, 'held-out record')}")
            trainer = Trainer(learner, design, dataset, plan)
            if saved:
                trainer.resume(saved)
            elif parent:
                trainer.start_from(parent)
            if trainer.progress < 1:
                StatusLine().announce("is checking the export")
                trainer.model()  # If this fails, it should not be after hours of training.
            self._train(trainer, checkpoint)
            StatusLine().announce("is exporting the model")
            return trainer.model()

    def _described(self, devices: Devices, replicas: int) -> str:
        where = f"the CPU ({counted(self.cores, 'core')})"
        if devices.names:
            where = f"{counted(replicas, 'GPU')} ({', '.join(devices.models[:replicas])})"
        return where + (", in mixed precision" if devices.mixed else "")

    def _train(self, trainer: Trainer, checkpoint: Checkpoint) -> None:
        """Trains until the end or until a signal, and then writes a checkpoint."""
        signalled = threading.Event()
        try:
            with deferred_signals(signalled.set):
                self._steps(trainer, checkpoint, signalled.is_set)
                checkpoint.write(trainer.checkpoint())
        except BaseException as error:
            if signalled.is_set() and checkpoint.path.exists():
                error.add_note(f"--resume goes on from {checkpoint.path}")
            raise

    def _steps(self, trainer: Trainer, checkpoint: Checkpoint, stopped: Callable[[], bool]) -> None:
        log, line = _Log(self.tensorboard), StatusLine()
        log.write(*trainer.log or [trainer.validate()])
        line.announce("is compiling the network")
        due = time.monotonic() + _CHECKPOINT_SECONDS
        while trainer.progress < 1 and not stopped():
            loss = trainer.step()
            if trainer.done % self.validate_every == 0:
                log.write(trainer.validate())
            if time.monotonic() >= due:
                checkpoint.write(trainer.checkpoint())
                due = time.monotonic() + _CHECKPOINT_SECONDS
            if line.is_due():
                facts = [f"batch {trainer.done:,}", f"loss {loss:.4g}"]
                line.show(trainer.seconds, trainer.progress, facts)
        if not stopped() and trainer.log[-1]["batches"] < trainer.done:
            log.write(trainer.validate())


class _Log:
    """JSON Lines on stdout, or a table if that is a terminal."""

    def __init__(self, tensorboard: str | None) -> None:
        self._tensorboard = None
        if tensorboard:
            from tsptools.cnn.training.tensorboard_log import TensorBoardLog

            self._tensorboard = TensorBoardLog(tensorboard)
        self._table = is_terminal(STDOUT)
        if self._table:
            gaps = "".join(f"{method:>15}" for method in METHODS)
            _print(
                f"{'':17}{'percent over the held-out tours':>60}\n{'batches':>8}{'loss':>9}{gaps}"
            )

    def write(self, *entries: Entry) -> None:
        for entry in entries:
            if self._tensorboard:
                self._tensorboard.write(entry)
            _print(_row(entry) if self._table else json.dumps(entry, separators=(",", ":")))


def _row(entry: Entry) -> str:
    loss = "" if entry["loss"] is None else f"{entry['loss']:.4g}"
    return f"{entry['batches']:8,} {loss:>8}" + "".join(f"{entry[each]:15.2f}" for each in METHODS)


def _print(text: str) -> None:
    """Ignores a closed pipe: the user waits for the model, even if nobody reads the log."""
    messages.clear_status()
    try:
        print(text, flush=True)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
