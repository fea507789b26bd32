"""Models and checkpoints on disk: a zip file of JSON and plain arrays. Reading runs no code."""

import hashlib
import io
import json
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from tsptools.cnn.design import DESIGNS, Design, from_fields, to_fields
from tsptools.model.errors import DataError, Source

FORMAT = 2
"""The newest. A model is written in the oldest format that holds its design."""

Arrays = dict[str, NDArray[Any]]

_SHIPPED = Path(__file__).with_name("models")
_MANIFEST = "model.json"
_NETWORK = "network.tflite"
_ARCHIVE_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError)
_CONTENT_ERRORS = (AttributeError, KeyError, TypeError, ValueError)


@dataclass(frozen=True, eq=False)
class Model:
    """A finished model has the exported `network`. A checkpoint has the trainer's `state`."""

    design: Design
    provenance: Mapping[str, Any]
    """How it was trained, on what, and with what results."""
    weights: Arrays
    network: bytes | None = None
    state: Arrays = field(default_factory=dict)
    name: str = ""
    """The name or path that it was read from."""

    @property
    def digest(self) -> str:
        """A hash of the design and the weights. Repeating a training gives the same digest."""
        digest = hashlib.sha256(json.dumps(to_fields(self.design)).encode())
        for name in sorted(self.weights):
            digest.update(self.weights[name].tobytes())
        return digest.hexdigest()[:16]


def read_model(name: str | Path) -> Model:
    """The shipped model of that name, or else the file."""
    path = _SHIPPED / f"{name}.model" if name in DESIGNS else Path(name)
    if not path.is_file():
        raise DataError(
            "this is neither a file nor a shipped model: graph or unet", Source(str(name))
        )
    with as_model_errors(str(name)), zipfile.ZipFile(io.BytesIO(path.read_bytes())) as archive:
        manifest = json.loads(archive.read(_MANIFEST))
        if manifest["format"] > FORMAT:
            raise DataError(
                f"this is a model of format {manifest['format']}, and this release reads up to "
                f"{FORMAT}: update tsptools"
            )
        return Model(
            from_fields(manifest["design"]),
            dict(manifest["provenance"]),
            _arrays(archive, "weights/"),
            archive.read(_NETWORK) if _NETWORK in archive.namelist() else None,
            _arrays(archive, "state/"),
            str(name),
        )


def write_model(model: Model, file: BinaryIO) -> None:
    design = model.design
    manifest = {
        "format": design.format,
        "design": to_fields(design),
        "provenance": model.provenance,
    }
    members = {_MANIFEST: json.dumps(manifest, indent=1).encode()}
    if model.network is not None:
        members[_NETWORK] = model.network
    for folder, arrays in (("weights/", model.weights), ("state/", model.state)):
        for name, array in arrays.items():
            np.save(buffer := io.BytesIO(), array, allow_pickle=False)
            members[f"{folder}{name}.npy"] = buffer.getvalue()
    with zipfile.ZipFile(file, "w") as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content)


def _arrays(archive: zipfile.ZipFile, folder: str) -> Arrays:
    return {
        name.removeprefix(folder).removesuffix(".npy"): np.load(
            io.BytesIO(archive.read(name)), allow_pickle=False
        )
        for name in archive.namelist()
        if name.startswith(folder) and name.endswith(".npy")
    }


@contextmanager
def as_model_errors(name: str) -> Iterator[None]:
    """Reports what goes wrong in this block as a DataError that names the model."""
    source = Source(name)
    try:
        yield
    except DataError as error:
        raise DataError(error.cause, source) from None
    except (*_ARCHIVE_ERRORS, *_CONTENT_ERRORS) as error:
        cause = f"this is not a model of tsp-train-cnn, or it is damaged ({error})"
        raise DataError(cause, source) from None
