"""Writes the training log as TensorBoard events."""

from pathlib import Path

import tensorflow as tf

from tsptools.cnn.tours import METHODS
from tsptools.cnn.training.trainer import Entry


class TensorBoardLog:
    def __init__(self, folder: str) -> None:
        Path(folder).mkdir(parents=True, exist_ok=True)
        self._writer = tf.summary.create_file_writer(str(Path(folder).resolve()))

    def write(self, entry: Entry) -> None:
        with self._writer.as_default(step=entry["batches"]):
            if entry["loss"] is not None:
                tf.summary.scalar("loss", entry["loss"])
            for method in METHODS:
                tf.summary.scalar(f"gap/{method}", entry[method])
        self._writer.flush()
