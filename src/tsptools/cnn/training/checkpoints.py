"""Finds what an earlier run of the same command left: a checkpoint, or the finished model."""

from contextlib import suppress
from dataclasses import asdict, replace
from pathlib import Path

from tsptools.cnn.design import Design, to_fields
from tsptools.cnn.store import Model, read_model, write_model
from tsptools.cnn.training.dataset import Dataset
from tsptools.cnn.training.plan import Plan
from tsptools.formats.atomic import atomic_file
from tsptools.model.errors import DataError, Source, warn
from tsptools.version import VERSION

_FORMER_MODELS = {"d8953be8d0803280": "graph", "a870d3b0e166fffa": "unet"}
"""The digests of models that were shipped once. `--init NAME` goes on with their trainings."""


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
        if self.path.exists():
            saved = read_model(self.path)
            if what := _difference(saved, design, plan, dataset):
                raise DataError(
                    f"this is of another training, which differs in its {what}: "
                    "repeat that command, or delete this file",
                    Source(str(self.path)),
                )
        else:
            try:
                saved = read_model(self._target)
            except DataError:
                return None
            if not saved.network or _difference(saved, design, plan, dataset):
                return None
        if saved.provenance["data"] != dataset.description:
            warn(
                "this is from another version of tsptools, and its records or their tours differ "
                "from these: it is used all the same; delete it to train anew",
                Source(saved.name),
            )
        return saved

    def write(self, model: Model) -> None:
        with atomic_file(self.path) as file:
            write_model(model, file)

    def remove(self) -> None:
        self.path.unlink(missing_ok=True)


def _difference(saved: Model, design: Design, plan: Plan, dataset: Dataset) -> str | None:
    then = saved.provenance
    former = _FORMER_MODELS.get(then.get("plan", {}).get("init"))
    if former and plan.init == read_model(former).digest:
        design, plan = saved.design, replace(plan, init=then["plan"]["init"])
    data = then.get("data", {})
    if then.get("versions", {}).get("tsptools") != VERSION:  # Its solver may give other labels.
        data = {**data, "digest": dataset.description["digest"]}
    wanted = {**to_fields(design), **asdict(plan), "records": dataset.description}
    found = {**to_fields(saved.design), **then.get("plan", {}), "records": data}
    differing = (name for name in wanted if found.get(name) != wanted[name])
    return next((name.replace("_", " ") for name in differing), None)
