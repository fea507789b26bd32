"""Runs an exported network on LiteRT, which loads in a fraction of TensorFlow's time."""

import threading
from contextlib import nullcontext
from importlib.util import find_spec

from tsptools.cnn.stderr_suppression import suppress_stderr
from tsptools.cnn.store import Arrays, Model, as_model_errors
from tsptools.model.arrays import Singles
from tsptools.model.errors import DataError, Source

_started = threading.Event()  # LiteRT writes to stderr as it loads, and for its first network.


class LiteNetwork:
    """Only one thread may call it at a time. It runs only LiteRT's built-in operations."""

    def __init__(self, model: Model, threads: int = 1) -> None:
        if find_spec("ai_edge_litert") is None:
            raise DataError(
                "running a model needs ai-edge-litert: run 'pip install ai-edge-litert'. If pip "
                "finds none, use Python 3.11 to 3.14 on Linux with glibc (x86-64 or ARM64) or on "
                "Apple silicon. --model distance needs no network"
            )
        if model.network is None:
            cause = "this is a checkpoint: finish its training with tsp-train-cnn --resume"
            raise DataError(cause, Source(model.name))
        self.model = model
        self.threads = threads
        with as_model_errors(model.name), nullcontext() if _started.is_set() else suppress_stderr():
            from ai_edge_litert.interpreter import Interpreter

            interpreter = Interpreter(model_content=model.network, num_threads=threads)
            interpreter.allocate_tensors()
            self._run = interpreter.get_signature_runner()
        _started.set()

    def __call__(self, inputs: Arrays) -> Singles:
        output: Singles
        with as_model_errors(self.model.name):
            (output,) = self._run(**inputs).values()
        return output
