"""Suppresses the messages that TensorFlow and LiteRT write to stderr. No setting stops them."""

import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

_LOCK = threading.RLock()


@contextmanager
def suppress_stderr() -> Iterator[None]:
    """Discards all that the process writes to stderr in this block, from any thread."""
    with _LOCK, Path(os.devnull).open("wb") as devnull:
        sys.stderr.flush()
        saved = os.dup(2)
        try:
            os.dup2(devnull.fileno(), 2)
            yield
        finally:
            sys.stderr.flush()
            os.dup2(saved, 2)
            os.close(saved)
