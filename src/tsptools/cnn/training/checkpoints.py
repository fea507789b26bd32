"""Finds what an earlier run of the same command left: a checkpoint, or the finished model."""

from contextlib import suppress
from dataclasses import asdict
from pathlib import Path

from tsptools.cnn.design import Design, to_fields
from tsptools.cnn.store import Model, read_model, write_model
from tsptools.cnn.training.dataset import Dataset
from tsptools.cnn.training.plan import Plan
from tsptools.formats.atomic import atomic_file
from tsptools.model.errors import DataError, Source


class Checkpoint:
    def __init__(self, target: str) -> None:
        self._target = Path(target)
        self.path = Path(f"{target}.checkpoint")

    def refuse_if_present(self) -> None:
        if self.path.exists():
            cause = "an earlier training stopped here: go on with --resume, or delete this file"
            raise DataError(cause, Source(str(self.path)))

    def design(self) -> Design | None:
        """The design of the checkpoint, or else of the finished model, if either can be read."""
        with suppress(DataError):
            return read_model(self.path if self.path.exists() else self._target).design
        return None

    def read(self, design: Design, plan: Plan, dataset: Dataset) -> Model | None:
        """The checkpoint or the finished model of this training, or None if there is neither.

        Another training's checkpoint is a DataError. Another training's finished model is ignored.
        """
        if not self.path.exists():
            with suppress(DataError):
                finished = read_model(self._target)
                if finished.network and not _difference(finished, design, plan, dataset):
                    return finished
            return None
        saved = read_model(self.path)
        if what := _difference(saved, design, plan, dataset):
            raise DataError(
                f"this is of another training, which differs in its {what}: "
                "repeat that command, or delete this file",
                Source(str(self.path)),
            )
        return saved

    def write(self, model: Model) -> None:
        with atomic_file(self.path) as file:
            write_model(model, file)

    def remove(self) -> None:
        self.path.unlink(missing_ok=True)


def _difference(saved: Model, design: Design, plan: Plan, dataset: Dataset) -> str | None:
    wanted = {**to_fields(design), **asdict(plan), "records": dataset.description}
    found = {
        **to_fields(saved.design),
        **saved.provenance.get("plan", {}),
        "records": saved.provenance.get("data"),
    }
    differing = (name for name in wanted if found.get(name) != wanted[name])
    return next((name.replace("_", " ") for name in differing), None)
