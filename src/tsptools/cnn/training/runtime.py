"""Loads TensorFlow, set up for the cores that we were granted. Call it before any other import."""

import logging
import os
from contextlib import nullcontext

from tsptools.cnn.stderr_suppression import suppress_stderr


def load_tensorflow(threads: int, *, quietly: bool = True) -> None:
    """Raises ModuleNotFoundError if TensorFlow is not installed."""
    os.environ["KERAS_BACKEND"] = "tensorflow"
    os.environ["KERAS_HOME"] = os.devnull  # A user's keras.json could change the networks.
    os.environ.setdefault("TF_ENABLE_ONEDNN_OPTS", "1")  # Off by default on AMD, yet faster there.
    os.environ.setdefault("TF_FORCE_GPU_ALLOW_GROWTH", "true")
    os.environ.setdefault("TF_NUM_INTRAOP_THREADS", str(threads))
    os.environ.setdefault("TF_CPP_MIN_LOG_LEVEL", "3" if quietly else "0")
    with suppress_stderr() if quietly else nullcontext():
        import keras  # noqa: F401
        import tensorflow as tf

        tf.config.list_physical_devices()  # The search for GPUs also writes to stderr.
    if quietly:
        tf.get_logger().setLevel(logging.ERROR)
