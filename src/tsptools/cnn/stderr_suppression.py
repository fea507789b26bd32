"""Keeps the chatter of TensorFlow and LiteRT, which no setting stops, off stderr."""

import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

_TURN = threading.RLock()


@contextmanager
def hushed() -> Iterator[None]:
    """What native code writes to stderr in this block is lost. So is any other thread's."""
    with _TURN, Path(os.devnull).open("wb") as nowhere:
        sys.stderr.flush()
        saved = os.dup(2)
        try:
            os.dup2(nowhere.fileno(), 2)
            yield
        finally:
            sys.stderr.flush()
            os.dup2(saved, 2)
            os.close(saved)
